/* A config and a grant, checked, with all that both ends derive from them. */
#ifndef LTEA_PUCCH_PLAN_H
#define LTEA_PUCCH_PLAN_H

#include "base/scalar.h"
#include "standard/carrier.h"

#include <lteaphy/pucch.h>
#include <lteaphy/waveform.h>

enum {
    WIDTH = LTEA_PRB_SUBCARRIERS,
    MAX_PORTS = 2,
    SLOT_SYMBOLS = LTEA_MAX_SYMBOLS / LTEA_SLOTS,
    N_PAIRS = 5, /* Data symbols in a slot of format 2. */
    MAX_ROWS = WIDTH + 1
};

typedef enum pucch_family {
    FAMILY_1,
    FAMILY_2,
    FAMILY_3
} pucch_family;

typedef struct pucch_setup {
    ltea_pucch_config config;
    ltea_numerology carrier;
    ltea_ofdm_config ofdm;
    ltea_cf32 bases[30][WIDTH];    /* By sequence group. */
    ltea_cf32 ramps[WIDTH][WIDTH]; /* By cyclic shift; also the matrix of the inverse DFT. */
} pucch_setup;

/* How one symbol is spread: cover * ramp[shift] * base sequence, which format 3's data lack. */
typedef struct spreading {
    ltea_cf32 cover;
    uint8_t shift;
    bool is_pilot;
} spreading;

typedef struct slot_resource {
    size_t offset; /* Of its first element in a grid. */
    unsigned group;
    unsigned n_symbols;
    spreading symbols[SLOT_SYMBOLS];
} slot_resource;

/*
 * A value that carries the message: the sum of two terms, each of which changes sign with the
 * parity of the message under its mask. A pilot has masks of 0.
 */
typedef struct carrier_row {
    ltea_cf32 terms[2];
    uint32_t masks[2];
} carrier_row;

/*
 * In format 2 each symbol is a row. In format 1, row 0 is all the pilots and row 1 all the data;
 * in format 3, rows 1 to 12 are the data before the DFT. Their terms grow with the root of the
 * number of symbols that repeat them.
 */
typedef struct message_plan {
    unsigned n_bits;
    unsigned n_rows;
    carrier_row rows[LTEA_SLOTS][MAX_ROWS];
    unsigned n_low_bits;                    /* Those of the first code word, if format 3 has two. */
    uint8_t pair_rows[N_PAIRS];             /* Format 2: the data symbols of a slot. */
    uint8_t order[LTEA_PUCCH_2_CODED_BITS]; /* Format 2: the coded bit behind each sent one. */
    bool precoded;
    ltea_cf32 precoder[LTEA_SLOTS][LTEA_SLOTS];
} message_plan;

typedef struct pucch_plan {
    ltea_pucch_grant grant;
    pucch_family family;
    slot_resource resources[MAX_PORTS][LTEA_SLOTS];
    message_plan message;
} pucch_plan;

/* Who may send at a cyclic shift with our cover code. Shifts count from ours. */
typedef enum shift_owner {
    OWNER_NOBODY,
    OWNER_US, /* On this transmit antenna or the other. */
    OWNER_NEIGHBOUR
} shift_owner;

typedef struct shift_use {
    shift_owner owner;
    bool hop_is_known;      /* The owner has our format, so the next two are valid. */
    uint8_t hopped_shift;   /* Where the owner is in the other slot... */
    bool hops_to_our_cover; /* ...and whether it has our cover code there too. */
} shift_use;

typedef struct block_map {
    shift_use at[LTEA_SLOTS][WIDTH];
} block_map;

ltea_status ltea_pucch_setup(const ltea_pucch_config *config, pucch_setup *setup);
ltea_status ltea_pucch_plan(const pucch_setup *setup, const ltea_pucch_grant *grant, size_t n_bits,
                            pucch_plan *plan);
ltea_status ltea_pucch_place(const pucch_setup *setup, pucch_plan *plan);
ltea_status ltea_pucch_plan_message(size_t n_bits, pucch_plan *plan);

/* Lists the resources that share a port's block, and that only their cyclic shift tells from it. */
void ltea_pucch_map_block(const pucch_setup *setup, const pucch_plan *plan, size_t port,
                          block_map *map);

/* Element m of a cover code: a Walsh code at length 4, and otherwise a row of the DFT. */
ltea_cf32 ltea_pucch_cover(pucch_family family, unsigned length, unsigned code, unsigned m);

/*
 * Gives the unit-energy weights of a combination of a slot's symbols that no user sends, and
 * returns the number of symbols in it, which is 0 if there is none.
 */
unsigned ltea_pucch_spare_signs(pucch_family family, const slot_resource *resource,
                                ltea_cf32 signs[SLOT_SYMBOLS]);

/* The value of every row for a message, after complex-field coding. */
void ltea_pucch_modulate(const message_plan *plan, uint32_t message,
                         ltea_cf32 values[LTEA_SLOTS][MAX_ROWS]);

/* Format 3's transform precoding: from the values of a slot's rows to its data's subcarriers. */
void ltea_pucch_precode_format_3(const pucch_setup *setup, const ltea_cf32 *values,
                                 ltea_cf32 subcarriers[WIDTH]);

/*
 * Maximum-likelihood decoding from the LLR of each term. `metrics` has room for every value of the
 * first code word, and holds what else is known of each parity of it, or zeros.
 */
uint32_t ltea_pucch_decode(const message_plan *plan, float llr[LTEA_SLOTS][MAX_ROWS][2],
                           float *metrics);

static inline bool is_pilot_row(const carrier_row *row)
{
    return (row->masks[0] | row->masks[1]) == 0;
}

static inline ltea_cf32 row_value(const carrier_row *row, bool first_negated, bool second_negated)
{
    return cf_add(cf_scale(row->terms[0], first_negated ? -1 : 1),
                  cf_scale(row->terms[1], second_negated ? -1 : 1));
}

static inline ltea_cf32 precode(const message_plan *plan, size_t slot, ltea_cf32 first,
                                ltea_cf32 second)
{
    return cf_add(cf_mul(plan->precoder[slot][0], first), cf_mul(plan->precoder[slot][1], second));
}

static inline unsigned count_symbols(const slot_resource *resource, bool pilots)
{
    unsigned count = 0;
    for (unsigned symbol = 0; symbol < resource->n_symbols; symbol++) {
        count += resource->symbols[symbol].is_pilot == pilots;
    }
    return count;
}

#endif
