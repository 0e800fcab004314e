/* Checks a host's ::ltea_link_format and SINRs, and resolves the format's MCS and defaults. */
#ifndef LTEA_ABSTRACTION_FORMAT_H
#define LTEA_ABSTRACTION_FORMAT_H

#include <lteaphy/abstraction.h>

enum {
    MAX_LINK_LAYERS = 2,
    /* No block of the standard is larger on two layers and 100 PRB, or has more code blocks. */
    MAX_LINK_BITS = 211936,
    MAX_CODE_BLOCKS = 35,
    /* A transmission's SINRs are kept at up to this many places. */
    MAX_SAMPLES = 200
};

/*
 * SC-FDMA's noise comes mostly from the subcarriers in fades. If those are few, its power varies
 * more than in AWGN. These are the added variances of that power, over its square.
 */
typedef struct noise_spread {
    float whole; /* From one transport block to the next. */
    /*
     * The same if each resource block had its subcarriers' mean noise. One of C code blocks has C
     * times this, since with 1 / C of each symbol it resolves only groups of about C subcarriers.
     */
    float by_prb;
} noise_spread;

/* The SINRs of a transmission's modulation symbols, with the format's offset. */
typedef struct symbol_sinrs {
    size_t n_values;
    float values[MAX_SAMPLES];
    noise_spread spread;
} symbol_sinrs;

/* Checks the fields that describe the allocation, and gives the SINRs of its symbols. */
ltea_status ltea_link_read(const ltea_link_format *format, const float *sinr, size_t n_sinr,
                           ltea_link_format *copy, symbol_sinrs *symbols);

/*
 * Checks the other fields, and sets `modulation`, `n_bits` and `n_elements`. A retransmission keeps
 * the size `earlier_bits`.
 */
ltea_status ltea_link_resolve(ltea_link_format *format, size_t earlier_bits);

#endif
