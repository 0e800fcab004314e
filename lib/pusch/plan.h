/* A config and a grant, checked, with all that both ends derive from them. */
#ifndef LTEA_PUSCH_PLAN_H
#define LTEA_PUSCH_PLAN_H

#include "core/carrier.h"

#include <lteaphy/precoding.h>
#include <lteaphy/pusch.h>
#include <lteaphy/waveform.h>

enum {
    MAX_DATA_SYMBOLS = LTEA_MAX_SYMBOLS - LTEA_SLOTS,
    DIVERSITY_SYMBOLS = 4 /* The longest space-time code word. */
};

typedef struct pusch_setup {
    ltea_pusch_config config;
    ltea_numerology carrier;
    ltea_transport_config transport;
    ltea_dft_config dft;
    ltea_ofdm_config ofdm;
} pusch_setup;

/* Adjacent subcarriers of an allocation. */
typedef struct cluster {
    size_t first; /* In the allocation. */
    size_t shift; /* In a grid, from the start of the first cluster. */
    size_t width;
} cluster;

typedef struct codeword_plan {
    ltea_transport_format format;
    bool scrambled;
    uint32_t scrambling_seed;
    size_t first_layer;
    size_t first_byte, n_bytes; /* In the payload. */
} codeword_plan;

typedef struct pusch_plan {
    ltea_pusch_grant grant;
    ltea_pusch_grant partner; /* If the grant has one. */
    size_t width;             /* Subcarriers. */
    cluster clusters[LTEA_MAX_CLUSTERS];
    size_t n_clusters;
    bool hopping;
    size_t offsets[LTEA_MAX_SYMBOLS]; /* Where the allocation starts in a grid, by symbol. */
    unsigned pilot_symbols[LTEA_SLOTS];
    unsigned data_symbols[MAX_DATA_SYMBOLS];
    unsigned n_data_symbols;
    size_t dft_size;   /* 0 for OFDM. */
    unsigned n_layers; /* With the partner's. */
    codeword_plan codewords[LTEA_MAX_CODEWORDS];
    unsigned n_codewords;
    size_t payload_bytes;
} pusch_plan;

ltea_status ltea_pusch_setup(const ltea_pusch_config *config, pusch_setup *setup);
/* Sets where the subcarriers and symbols of plan->grant lie. */
ltea_status ltea_pusch_place(const pusch_setup *setup, pusch_plan *plan);
ltea_status ltea_pusch_plan(const pusch_setup *setup, const ltea_pusch_grant *grant,
                            pusch_plan *plan);

/* The same without codewords, for a grant that need not have block sizes yet. */
ltea_status ltea_pusch_plan_layers(const pusch_setup *setup, const ltea_pusch_grant *grant,
                                   pusch_plan *plan);

/* The same for sounding: the grant's place and pilots, on every antenna and with no partner. */
ltea_status ltea_pusch_plan_sounding(const pusch_setup *setup, const ltea_pusch_grant *grant,
                                     pusch_plan *plan);

extern const ltea_pusch_grant ltea_pusch_default_grant;

ltea_status ltea_pusch_check_modulation(ltea_modulation modulation);

static inline unsigned count_codewords(const ltea_pusch_grant *grant)
{
    return grant->n_layers > 1 && !grant->single_codeword ? 2 : 1;
}

/* TS 36.211, Table 5.3.2A.2-1. An unused second codeword counts as one layer. */
static inline unsigned layers_of(const ltea_pusch_grant *grant, unsigned index)
{
    return index < count_codewords(grant) && (grant->n_layers + index) / count_codewords(grant) > 1
               ? 2
               : 1;
}

/* The slot of a data symbol. The first has as many as there are symbols between the two DMRS. */
static inline size_t slot_of(const pusch_plan *plan, size_t index)
{
    return index + 1 >= plan->pilot_symbols[1] - plan->pilot_symbols[0];
}

static inline bool is_iterative(const ltea_pusch_config *config)
{
    return config->detection == LTEA_DETECTION_PIC || config->detection == LTEA_DETECTION_SIC;
}

static inline bool pilots_are_per_antenna(const pusch_plan *plan)
{
    return plan->grant.antenna_pilots || plan->grant.diversity != LTEA_DIVERSITY_NONE;
}

static inline unsigned count_pilot_layers(const pusch_setup *setup, const pusch_plan *plan)
{
    return pilots_are_per_antenna(plan) ? setup->config.n_tx : plan->n_layers;
}

/* The precoders of a grant. The default ones are kept in `identity`. */
typedef struct precoding {
    ltea_precoding_config shape;
    const ltea_cf32 *matrices;
    size_t n_values;
    ltea_cf32 identity[LTEA_MAX_TX * LTEA_MAX_LAYERS];
} precoding;

/* Checks the rank, precoders and diversity code of a plan that has been placed. */
ltea_status ltea_pusch_check_antennas(const pusch_setup *setup, const pusch_plan *plan);

ltea_status ltea_pusch_check_covariances(const pusch_setup *setup, const pusch_plan *plan,
                                         const ltea_cf32 *covariances, size_t n_covariances);

void ltea_pusch_precoding(const pusch_setup *setup, const pusch_plan *plan, precoding *how);

/* The diversity code's shape, for the data symbols from `first` on that are coded together. */
ltea_diversity_config ltea_pusch_diversity(const pusch_setup *setup, const pusch_plan *plan,
                                           size_t first);

/* Gives the reference signals, [layer][slot][subcarrier]. */
ltea_status ltea_pusch_pilots(const pusch_setup *setup, const pusch_plan *plan, ltea_cf32 *pilots);

#endif
