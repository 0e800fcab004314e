/* Chooses each new block's MCS from the measured channel, or predicts the BLER of a fixed one. */
#ifndef LTEA_SIM_ADAPTER_H
#define LTEA_SIM_ADAPTER_H

#include "sim/exchange.h"

#include <lteaphy/adaptation.h>

extern const option adapter_options[];

typedef enum adaptation {
    FIXED_MCS,
    PREDICTED_MCS,
    FAST_ADAPTATION,
    LONG_TERM_ADAPTATION
} adaptation;

typedef struct adapter_settings {
    adaptation mode;
    ltea_mcs_family family;
    ltea_outer_loop loop;
    ltea_bundling bundling;
    unsigned bundled_codewords; /* 2 if a bundle spans a user's antennas too, and otherwise 1. */
} adapter_settings;

typedef struct adapter {
    const adapter_settings *settings;
    exchange *link;
    ltea_mcs_set *sets[2]; /* For a codeword on one layer, and on two. */
    ltea_cf32 *channel;    /* One carrier's, [rx][user][tx][subcarrier]. */
    float *layers;         /* Its SINRs, [user][layer][subcarrier]. */
    /* For each codeword of each user: [snapshot][carrier][layer][subcarrier]. Codewords that
     * are judged together lie in the first one's array, [snapshot][codeword][carrier] and so on. */
    float *sinr[LTEA_MAX_LAYERS];
    size_t long_term[LTEA_MAX_LAYERS];
    ltea_outer_loop loops[MAX_SUBFRAME_BLOCKS];
    bool is_lowest[MAX_SUBFRAME_BLOCKS]; /* The latest choice was the set's first MCS. */
} adapter;

/* Reads before the exchange, and tells it what adapts. */
void read_adapter(command_line *line, adapter_settings *settings, exchange_settings *link);

/* Reads after the exchange. Returns the blocks that share one HARQ-ACK. */
unsigned read_bundling(command_line *line, adapter_settings *settings,
                       const exchange_settings *link);

adapter adapter_create(const adapter_settings *settings, exchange *link);
void adapter_destroy(adapter *self);

/* Call it before exchange_reset(), as it may use the link to sample the channel's statistics. */
void adapter_reset(adapter *self, const struct drop *drop);

/* Takes in what exchange_plan() has measured. */
void adapter_observe(adapter *self);

/* Sets a new block's size and modulation. Returns its predicted BLER, if that is asked for. */
double adapter_choose(adapter *self, size_t index, block *fresh);

/* Takes in the outcome of a block's first transmission. */
void adapter_learn(adapter *self, size_t index, bool crc_ok);

#endif
