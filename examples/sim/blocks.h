/* Transport blocks on their way through HARQ, and what the data channels count of them. */
#ifndef LTEA_SIM_BLOCKS_H
#define LTEA_SIM_BLOCKS_H

#include "sim/experiment.h"

#include <lteaphy/harq.h>
#include <lteaphy/random.h>

enum {
    MAX_PROCESSES = 16,
    OUTER_LOOP_SETTLING = 200 /* Uncounted subframes at the start of a drop. */
};

/* The first of a scenario's sums. */
enum {
    SUBFRAMES, /* Left to the scenario. */
    BIT_ERRORS,
    BITS_SENT,
    BITS_DELIVERED,
    DELIVERED,
    ENDED,
    LOST,
    STARTED,
    FAILED_FIRST,
    N_BLOCK_SUMS
};

/* A transport block in flight. */
typedef struct block {
    ltea_harq_buffer *buffer; /* NULL without HARQ. */
    uint8_t *payload;
    size_t n_bits;
    ltea_modulation modulation;
    unsigned rv, n_earlier; /* The latter counts its transmissions before this one. */
    /* These tell of the latest transmission. */
    bool crc_ok;
    unsigned wrong_bits;
} block;

static inline bool has_failed(const block *own)
{
    return !own->crc_ok || own->wrong_bits > 0;
}

/* Fills a new block, whose size is set, with random bits. */
void draw_payload(ltea_random *random, block *fresh);

ltea_harq_transmission next_transmission(const ltea_harq_entity *harq, uint32_t turn,
                                         unsigned index);
bool has_block_to_repeat(const ltea_harq_entity *harq, uint32_t turn, unsigned n_blocks);

/*
 * A drop starts with turns that are not counted. In them the processes join one after another, so
 * that they do not all send new data at the same time.
 */
uint32_t count_joining_turns(const ltea_harq_entity_config *harq);
bool has_joined(const ltea_harq_entity_config *harq, const struct drop *drop, uint32_t turn);

/* The counted turns of a drop whose subframes depend on each other. */
unsigned usual_drop_length(const ltea_harq_entity_config *harq, bool adapts);

/* Counts one transmission. `before` is what HARQ asked for, and `ended` tells that it was the last.
 */
void count_block(const block *own, const ltea_harq_transmission *before, bool ended,
                 struct counts *counts);

/* Fills ber, throughput_fraction, spectral_efficiency, residual_bler and first_bler. */
void fill_block_columns(const struct counts *total, size_t n_prb, double *values);

#endif
