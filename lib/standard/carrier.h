/* Numerology for the library's own use. */
#ifndef LTEA_STANDARD_CARRIER_H
#define LTEA_STANDARD_CARRIER_H

#include <lteaphy/numerology.h>

enum {
    LTEA_MAX_SUBCARRIERS = LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS,
    CRC24_BITS = 24, /* Of a transport block, and of each of several code blocks. */
    LTEA_MAX_CELL_ID = 503,
    LTEA_MAX_OFFSET_HZ = LTEA_SUBCARRIER_SPACING_HZ / 2
};

/* The length of a symbol without its prefix, and of a slot. */
#define LTEA_SYMBOL_NS (1e9 / LTEA_SUBCARRIER_SPACING_HZ)
#define LTEA_SLOT_SECONDS 0.5e-3

/* ltea_numerology_get_for_fft() for a struct that needs no preparing. */
ltea_status ltea_carrier(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix,
                         size_t fft_size, ltea_numerology *carrier);

ltea_status ltea_check_modulation(ltea_modulation modulation);
ltea_status ltea_check_prb_count(unsigned n_prb);

static inline unsigned symbols_per_slot(ltea_cyclic_prefix cyclic_prefix)
{
    return cyclic_prefix == LTEA_CP_NORMAL ? 7 : 6;
}

/* The shorter prefix of a slot. */
static inline double prefix_ns(ltea_cyclic_prefix cyclic_prefix)
{
    return LTEA_SYMBOL_NS * (cyclic_prefix == LTEA_CP_NORMAL ? 144 : 512) / 2048;
}

/* The place of the PUSCH reference signal in each slot. */
static inline unsigned pilot_symbol(ltea_cyclic_prefix cyclic_prefix)
{
    return symbols_per_slot(cyclic_prefix) - 4;
}

static inline unsigned prefix_length(const ltea_numerology *carrier, unsigned symbol)
{
    return symbol % (carrier->n_symbols / LTEA_SLOTS) == 0 ? carrier->first_prefix_length
                                                           : carrier->prefix_length;
}

/* The position in the subframe of a symbol's first sample after its prefix. */
static inline size_t symbol_start(const ltea_numerology *carrier, unsigned symbol)
{
    const unsigned per_slot = carrier->n_symbols / LTEA_SLOTS;
    return symbol / per_slot * (carrier->n_samples / LTEA_SLOTS) + carrier->first_prefix_length +
           symbol % per_slot * (size_t)(carrier->fft_size + carrier->prefix_length);
}

#endif
