/*
 * A config and a grant, checked, with all that the transmitter and the receiver derive from them.
 *
 *     LTEA_TRY(ltea_pucch_setup(config, &setup));                              once
 *     LTEA_TRY(ltea_pucch_read_grant(&setup, host_grant, &grant));             in each subframe
 *     LTEA_TRY(ltea_pucch_plan(&setup, &grant, "resource", n_bits, &plan));    for each resource
 *
 * A pilot is a symbol of the demodulation reference signal (DMRS), and a port a transmit antenna.
 */
#ifndef LTEA_PUCCH_PLAN_H
#define LTEA_PUCCH_PLAN_H

#include "base/scalar.h"
#include "standard/carrier.h"

#include <lteaphy/pucch.h>
#include <lteaphy/waveform.h>

enum {
    WIDTH = LTEA_PRB_SUBCARRIERS, /* Also the number of cyclic shifts. */
    MAX_PORTS = 2,
    SLOT_SYMBOLS = LTEA_MAX_SYMBOLS / LTEA_SLOTS,
    N_PAIRS = 5,         /* Data symbols in a slot of format 2. */
    MAX_ROWS = WIDTH + 1 /* Of a message_plan. */
};

/* Formats 1, 1a and 1b are one family, and so are 2, 2a and 2b. */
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
    size_t offset;  /* Of its first element in a grid. */
    unsigned group; /* The base sequence's, 0 to 29. */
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
    unsigned n_low_bits;                    /* The bits of the first or only code word. */
    uint8_t pair_rows[N_PAIRS];             /* Format 2: the data symbols of a slot. */
    uint8_t order[LTEA_PUCCH_2_CODED_BITS]; /* Format 2: the coded bit behind each sent one. */
    bool precoded; /* Format 2 with complex-field coding (CFC), which is not standard. */
    ltea_cf32 precoder[LTEA_SLOTS][LTEA_SLOTS];
} message_plan;

typedef struct pucch_plan {
    ltea_pucch_grant grant;
    const char *resource_name; /* The field of the host's grant that `grant.resource` came from. */
    pucch_family family;
    slot_resource resources[MAX_PORTS][LTEA_SLOTS];
    message_plan message;
} pucch_plan;

ltea_status ltea_pucch_setup(const ltea_pucch_config *config, pucch_setup *setup);

/* Gives a full-sized copy of the host's grant, and checks its format and its subframe. */
ltea_status ltea_pucch_read_grant(const pucch_setup *setup, const ltea_pucch_grant *grant,
                                  ltea_pucch_grant *copy);

/* Plans `n_bits` in the grant's `format` on its `resource`, and checks the other fields. */
ltea_status ltea_pucch_plan(const pucch_setup *setup, const ltea_pucch_grant *grant,
                            const char *resource_name, size_t n_bits, pucch_plan *plan);

/* Counts a slot's pilot symbols, or its data symbols. */
static inline unsigned count_symbols(const slot_resource *resource, bool pilots)
{
    unsigned count = 0;
    for (unsigned symbol = 0; symbol < resource->n_symbols; symbol++) {
        count += resource->symbols[symbol].is_pilot == pilots;
    }
    return count;
}

#endif
