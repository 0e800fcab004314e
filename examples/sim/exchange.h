/* One PUSCH subframe, from its payload to what the receiver makes of it. */
#ifndef LTEA_SIM_EXCHANGE_H
#define LTEA_SIM_EXCHANGE_H

#include "sim/air.h"
#include "sim/feedback.h"

typedef struct exchange_settings {
    ltea_pusch_config config;
    ltea_pusch_grant grant;
    air_settings air;
    feedback_settings feedback;
    bool perfect_csi;
} exchange_settings;

/* A transport block in flight. */
typedef struct block {
    ltea_harq_buffer *buffer; /* NULL without HARQ. */
    uint8_t *payload;
    size_t n_bits;
    ltea_modulation modulation;
    unsigned rv;
    bool acknowledged; /* These two tell of the latest transmission. */
    unsigned wrong_bits;
} block;

typedef struct exchange {
    const exchange_settings *settings;
    ltea_random *random;
    ltea_pusch_transmitter *transmitter;
    ltea_pusch_receiver *receiver;
    air air;
    feedback loops[2]; /* The transmitter's, and a blind receiver's. */
    uint8_t *sent, *decoded;
} exchange;

/* The settings start as zeros, and must stay where they are. */
void read_exchange(command_line *line, exchange_settings *settings);

/* The blocks in one subframe, of all users. */
unsigned count_blocks(const exchange_settings *settings);
size_t most_payload_bytes(const exchange_settings *settings);

exchange exchange_create(const exchange_settings *settings);
void exchange_destroy(exchange *self);
void exchange_reset(exchange *self, const struct drop *drop);

/* Sends the blocks in a subframe of the drop. Subframes must rise from call to call. */
void exchange_run(exchange *self, const struct drop *drop, uint32_t subframe, block *blocks);

#endif
