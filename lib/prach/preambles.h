/* A cell's 64 preambles: cyclic shifts of Zadoff-Chu (ZC) root sequences (TS 36.211, 5.7.2). */
#ifndef LTEA_PRACH_PREAMBLES_H
#define LTEA_PRACH_PREAMBLES_H

#include <lteaphy/prach.h>

typedef struct prach_root {
    unsigned u; /* The physical root. */
    /* p, the inverse of u modulo N_ZC. An offset of one subcarrier looks like a delay of p lags. */
    unsigned inverse;
} prach_root;

typedef struct preamble_set {
    unsigned n_zc, n_cs, n_roots;
    prach_root roots[LTEA_PRACH_PREAMBLES];
    unsigned root_of[LTEA_PRACH_PREAMBLES];  /* Each preamble's index into `roots`. */
    unsigned shift_of[LTEA_PRACH_PREAMBLES]; /* Each preamble's cyclic shift, C_v. */
} preamble_set;

/* `n_cs` must be one that the set has, as those all give 64 preambles. */
void ltea_prach_list_preambles(unsigned n_zc, unsigned n_cs, ltea_prach_set set,
                               unsigned logical_root, preamble_set *preambles);

/* Writes the `n_zc` values of the unitary DFT of a root sequence with a cyclic shift. */
void ltea_prach_spectrum(unsigned n_zc, prach_root root, unsigned shift, ltea_cf32 *spectrum);

/* Puts scaled subcarriers into an FFT's bins, from `first_bin` on and wrapping, and clears the
 * rest. */
void ltea_prach_map(const ltea_cf32 *subcarriers, size_t n_zc, float scale, size_t first_bin,
                    ltea_cf32 *bins, size_t n_bins);

#endif
