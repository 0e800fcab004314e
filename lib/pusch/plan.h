/* A config and a grant, checked, with all that both ends derive from them. */
#ifndef LTEA_PUSCH_PLAN_H
#define LTEA_PUSCH_PLAN_H

#include "core/carrier.h"

#include <lteaphy/pusch.h>
#include <lteaphy/waveform.h>

enum {
    MAX_DATA_SYMBOLS = LTEA_MAX_SYMBOLS - LTEA_SLOTS
};

typedef struct pusch_setup {
    ltea_pusch_config config;
    ltea_numerology carrier;
    ltea_transport_config transport;
    ltea_ofdm_config ofdm;
} pusch_setup;

typedef struct pusch_plan {
    ltea_pusch_grant grant;
    size_t width; /* Subcarriers. */
    bool hopping;
    size_t offsets[LTEA_MAX_SYMBOLS]; /* Where the allocation starts in a grid, by symbol. */
    unsigned pilot_symbols[LTEA_SLOTS];
    unsigned data_symbols[MAX_DATA_SYMBOLS];
    unsigned n_data_symbols;
    ltea_transport_format format;
    uint32_t scrambling_seed;
    size_t payload_bytes;
} pusch_plan;

ltea_status ltea_pusch_setup(const ltea_pusch_config *config, pusch_setup *setup);
ltea_status ltea_pusch_plan(const pusch_setup *setup, const ltea_pusch_grant *grant,
                            pusch_plan *plan);

/* Gives the reference signals, [slot][subcarrier]. */
ltea_status ltea_pusch_pilots(const pusch_setup *setup, const pusch_plan *plan, ltea_cf32 *pilots);

#endif
