/* A carrier's dimensions, and the timing of its symbols (TS 36.211, 5.2 and 5.6). */
#ifndef LTEA_STANDARD_CARRIER_H
#define LTEA_STANDARD_CARRIER_H

#include <lteaphy/numerology.h>

enum {
    LTEA_MAX_SUBCARRIERS = LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS,
    /* The length of the CRC of a transport block, and of each of several code blocks. */
    CRC24_BITS = 24,
    LTEA_MAX_CELL_ID = 503, /* The physical cell identities are 0 to 503 (6.11). */
    /* The demodulator corrects a carrier frequency offset of up to half a subcarrier. */
    LTEA_MAX_OFFSET_HZ = LTEA_SUBCARRIER_SPACING_HZ / 2
};

/* The durations of a symbol without its cyclic prefix, and of a slot. */
#define LTEA_SYMBOL_NS (1e9 / LTEA_SUBCARRIER_SPACING_HZ)
#define LTEA_SLOT_SECONDS 0.5e-3

/* Does the work of ltea_numerology_get_for_fft() on a struct that needs no _init call. */
ltea_status ltea_carrier(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix,
                         size_t fft_size, ltea_numerology *carrier);

/* Refuses a value that is not one of the five constellations. */
ltea_status ltea_check_modulation(ltea_modulation modulation);
/* Refuses an allocation that transform precoding does not allow, and names the nearest widths. */
ltea_status ltea_check_prb_count(unsigned n_prb);

static inline unsigned symbols_per_slot(ltea_cyclic_prefix cyclic_prefix)
{
    return cyclic_prefix == LTEA_CP_NORMAL ? 7 : 6;
}

/* Returns the duration of a slot's shorter cyclic prefixes (Table 5.6-1, in 1/2048 symbol). */
static inline double prefix_ns(ltea_cyclic_prefix cyclic_prefix)
{
    return LTEA_SYMBOL_NS * (cyclic_prefix == LTEA_CP_NORMAL ? 144 : 512) / 2048;
}

/*
 * Returns the symbol of each slot that carries the PUSCH demodulation reference signal (DMRS): 3
 * with the normal cyclic prefix and 2 with the extended one (5.5.2.1.2).
 */
static inline unsigned pilot_symbol(ltea_cyclic_prefix cyclic_prefix)
{
    return symbols_per_slot(cyclic_prefix) - 4;
}

/* Returns the number of samples in the cyclic prefix of a symbol of the subframe. */
static inline unsigned prefix_length(const ltea_numerology *carrier, unsigned symbol)
{
    return symbol % (carrier->n_symbols / LTEA_SLOTS) == 0 ? carrier->first_prefix_length
                                                           : carrier->prefix_length;
}

/* Returns the position in the subframe of a symbol's first sample after its cyclic prefix. */
static inline size_t symbol_start(const ltea_numerology *carrier, unsigned symbol)
{
    const unsigned per_slot = carrier->n_symbols / LTEA_SLOTS;
    return symbol / per_slot * (carrier->n_samples / LTEA_SLOTS) + carrier->first_prefix_length +
           symbol % per_slot * (size_t)(carrier->fft_size + carrier->prefix_length);
}

#endif
