/* A config and the grants of a subframe, checked, with all that both ends derive from them. */
#ifndef LTEA_PUSCH_PLAN_H
#define LTEA_PUSCH_PLAN_H

#include "datapath/plan.h"
#include "standard/carrier.h"

#include <lteaphy/uci.h>
#include <lteaphy/waveform.h>

enum {
    MAX_USERS = LTEA_MAX_LAYERS,
    DIVERSITY_SYMBOLS = 4 /* The data symbols of the longest space-time code word. */
};

/* What a config says, in the forms that the modules take. */
typedef struct pusch_setup {
    ltea_pusch_config config;
    ltea_numerology carrier;
    size_t max_users;
    layer_capacity capacity; /* Of a receiver: for all users together. */
    ltea_dft_config dft;
    ltea_ofdm_config ofdm;
} pusch_setup;

/* Adjacent subcarriers of an allocation. */
typedef struct cluster {
    size_t first; /* In the allocation. */
    size_t shift; /* In a grid, from the start of the first cluster. */
    size_t width;
} cluster;

/* One user, and where its layers, antennas and codewords start among those of all. */
typedef struct user_plan {
    ltea_pusch_grant grant;
    unsigned n_tx;
    size_t first_layer, first_antenna, first_codeword;
    ltea_uci_format uci; /* All zeros if the grant has none. */
    unsigned n_cqi_bits; /* The length that is planned, of those that the RI may choose. */
} user_plan;

typedef struct pusch_plan {
    const pusch_setup *setup;

    /* The allocation, which all users share. */
    size_t width; /* In subcarriers. */
    cluster clusters[LTEA_MAX_CLUSTERS];
    size_t n_clusters;
    size_t
        spacing; /* From one subcarrier to the next: 1, or more on a comb, which is one cluster. */
    bool hopping;
    size_t offsets[LTEA_MAX_SYMBOLS]; /* Where the allocation starts in a grid, by symbol. */
    unsigned pilot_symbols[LTEA_SLOTS];
    unsigned data_symbols[MAX_DATA_SYMBOLS];
    unsigned n_data_symbols;

    /* A grant's partner is the second user. Only a lone user has diversity or antenna pilots. */
    user_plan users[MAX_USERS];
    size_t n_users;
    size_t n_antennas; /* The transmit antennas of all users. */
    layer_plan layers;
} pusch_plan;

extern const ltea_pusch_grant ltea_pusch_default_grant;

ltea_status ltea_pusch_setup(const ltea_pusch_config *config, pusch_setup *setup);

/* Plans a grant and its partner. The plan keeps a pointer to the setup. */
ltea_status ltea_pusch_plan(const pusch_setup *setup, const ltea_pusch_grant *grant,
                            pusch_plan *plan);

/* The same without codewords, for a grant that need not have block sizes yet. */
ltea_status ltea_pusch_plan_layers(const pusch_setup *setup, const ltea_pusch_grant *grant,
                                   pusch_plan *plan);

/* The same for sounding: the grant's place and pilots, on every antenna and with no partner. */
ltea_status ltea_pusch_plan_sounding(const pusch_setup *setup, const ltea_pusch_grant *grant,
                                     pusch_plan *plan);

/* Plans several users, each with the antennas that `n_tx` gives it. */
ltea_status ltea_pusch_plan_users(const pusch_setup *setup, const ltea_pusch_grant *const *grants,
                                  const unsigned *n_tx, size_t n_users, pusch_plan *plan);

/* The same without codewords. */
ltea_status ltea_pusch_plan_user_layers(const pusch_setup *setup,
                                        const ltea_pusch_grant *const *grants, const unsigned *n_tx,
                                        size_t n_users, pusch_plan *plan);

/* Sets only the allocation of a plan whose setup is set. */
ltea_status ltea_pusch_place(const ltea_pusch_grant *grant, pusch_plan *plan);

ltea_status ltea_pusch_check_modulation(ltea_modulation modulation);

static inline unsigned count_codewords(const ltea_pusch_grant *grant)
{
    return grant->n_layers > 1 && !grant->single_codeword ? 2 : 1;
}

static inline size_t end_codeword(const user_plan *user)
{
    return user->first_codeword + count_codewords(&user->grant);
}

static inline bool has_uci(const user_plan *user)
{
    return user->uci.n_ack_bits > 0 || user->uci.n_ri_bits > 0 || user->n_cqi_bits > 0;
}

static inline bool carries_uci(const pusch_plan *plan)
{
    bool any = false;
    for (size_t user = 0; user < plan->n_users; user++) {
        any = any || has_uci(&plan->users[user]);
    }
    return any;
}

/* TS 36.211, Table 5.3.2A.2-1. An unused second codeword counts as one layer. */
static inline unsigned layers_of(const ltea_pusch_grant *grant, unsigned index)
{
    return index < count_codewords(grant) && (grant->n_layers + index) / count_codewords(grant) > 1
               ? 2
               : 1;
}

/* The bytes of some codewords' transport blocks, and of the control bits among them. */
static inline size_t count_bytes(const pusch_plan *plan, size_t first_codeword, size_t end_codeword)
{
    size_t n_bytes = 0;
    for (size_t i = first_codeword; i < end_codeword; i++) {
        n_bytes += plan->layers.codewords[i].n_bytes + plan->layers.codewords[i].n_control_bytes;
    }
    return n_bytes;
}

static inline size_t count_payload_bytes(const pusch_plan *plan)
{
    return count_bytes(plan, 0, plan->layers.n_codewords);
}

/* The slot of a data symbol. The first has as many as there are symbols between the two DMRS. */
static inline size_t slot_of(const pusch_plan *plan, size_t index)
{
    return index + 1 >= plan->pilot_symbols[1] - plan->pilot_symbols[0];
}

static inline size_t count_rx(const pusch_plan *plan)
{
    return plan->setup->config.n_rx;
}

static inline bool is_iterative(const ltea_pusch_config *config)
{
    return config->detection == LTEA_DETECTION_PIC || config->detection == LTEA_DETECTION_SIC;
}

static inline bool has_diversity(const pusch_plan *plan)
{
    return plan->users->grant.diversity != LTEA_DIVERSITY_NONE;
}

static inline bool pilots_are_per_antenna(const pusch_plan *plan)
{
    return plan->users->grant.antenna_pilots || has_diversity(plan);
}

static inline size_t count_pilot_layers(const pusch_plan *plan)
{
    return pilots_are_per_antenna(plan) ? plan->n_antennas : plan->layers.n_layers;
}

/* The columns of the channel that the equaliser takes. */
static inline size_t count_columns(const pusch_plan *plan)
{
    return has_diversity(plan) ? plan->n_antennas : plan->layers.n_layers;
}

#endif
