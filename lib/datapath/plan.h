/*
 * How a data channel's codewords lie on its layers. This folder holds what the data channels have
 * in common: the way from transport blocks to layers and back, and the passes of the iterative
 * receivers.
 */
#ifndef LTEA_DATAPATH_PLAN_H
#define LTEA_DATAPATH_PLAN_H

#include <lteaphy/coding.h>

enum {
    MAX_DATA_SYMBOLS = LTEA_MAX_SYMBOLS - LTEA_SLOTS,
    MAX_WORDS = LTEA_MAX_LAYERS /* The codewords of all users that are received together. */
};

/* The control information that PUSCH multiplexes with a codeword's data; see multiplexer.h. */
typedef enum control_field {
    CONTROL_ACK,
    CONTROL_RI,
    CONTROL_CQI,
    CONTROL_FIELDS
} control_field;

enum {
    CONTROL_COLUMNS = 4 /* The data symbols that HARQ-ACK may use, and likewise RI. */
};

typedef struct codeword_plan {
    ltea_transport_format format; /* Up to rate matching. Its n_bits is 0 if there is no block. */
    size_t n_sent_bits;           /* Its coded bits, and those of CQI and RI. */
    size_t n_control[CONTROL_FIELDS]; /* Each field's modulation symbols on one layer: Q'. */
    bool ack_is_absent;               /* The receiver has found data in the places of HARQ-ACK. */
    unsigned n_columns;               /* Of the channel interleaver; 1 if there is none. */
    bool has_diversity; /* It has one row of symbols, though rate matching counts two layers. */
    bool systematic_priority; /* These two are not in the standard; see bit_remapper.h. */
    unsigned rearrangement;
    bool scrambled;
    uint32_t scrambling_seed;
    size_t first_layer;
    size_t first_bit;       /* In the coded bits or LLRs of all codewords. */
    size_t n_bytes;         /* Of its transport block. */
    size_t n_control_bytes; /* What follows that in the payload. */
} codeword_plan;

typedef struct layer_plan {
    /* The data symbols of the subframe. PDSCH's differ in width, so it counts them all as one. */
    size_t n_symbols;
    size_t n_layers;
    size_t width;    /* The modulation symbols of one layer in one data symbol, which make a row. */
    size_t dft_size; /* Of the transform precoder; 0 for OFDM. */
    codeword_plan codewords[MAX_WORDS];
    size_t n_codewords;
    size_t n_coded_bits; /* Of all codewords. */
} layer_plan;

/* The most that a handle has to hold. */
typedef struct layer_capacity {
    size_t n_symbols, width, n_layers, n_codewords;
    ltea_transport_config transport; /* For one codeword. */
} layer_capacity;

/* Modulation symbols that are known with some error: an equaliser's estimates, or a decoder's. */
typedef struct symbol_array {
    ltea_cf32 *values; /* [data symbol][layer][subcarrier] */
    float *variances;  /* [data symbol][layer][per_row] */
    size_t per_row;    /* 1 if a row's symbols share their variance, and otherwise the width. */
} symbol_array;

/* Where one codeword's transport block goes, and what became of it. */
typedef struct transport_block {
    uint8_t *payload;
    ltea_harq_buffer *harq; /* May be NULL. */
    bool crc_ok;
    unsigned half_iterations;
} transport_block;

/* The bits of one modulation symbol on all of a codeword's layers. */
static inline size_t group_bits(const codeword_plan *word)
{
    return (size_t)word->format.modulation * word->format.n_layers;
}

/* The rows that a codeword has in each data symbol. */
static inline size_t rows_of(const codeword_plan *word)
{
    return word->has_diversity ? 1 : word->format.n_layers;
}

static inline bool has_block(const codeword_plan *word)
{
    return word->format.n_bits > 0;
}

static inline bool has_control(const codeword_plan *word)
{
    return word->n_control[CONTROL_ACK] > 0 || word->format.n_coded_bits < word->n_sent_bits;
}

static inline size_t count_rows(const layer_plan *plan)
{
    return plan->n_symbols * plan->n_layers;
}

static inline size_t count_values(const layer_plan *plan)
{
    return count_rows(plan) * plan->width;
}

static inline size_t most_values(const layer_capacity *capacity)
{
    return capacity->n_symbols * capacity->n_layers * capacity->width;
}

/* The first of a codeword's rows in one data symbol. */
static inline size_t first_row(const layer_plan *plan, const codeword_plan *word, size_t symbol)
{
    return symbol * plan->n_layers + word->first_layer;
}

/* Reserves an array for any plan. `self` starts zeroed, and the status is sticky. */
void ltea_symbols_prepare(symbol_array *self, const layer_capacity *capacity, ltea_status *status);
void ltea_symbols_release(symbol_array *self);

#endif
