/**
 * @file
 * The sequences of TS 36.211: scrambling (7.2) and uplink reference signals (5.5).
 */
#ifndef LTEA_SEQUENCE_H
#define LTEA_SEQUENCE_H

#include <lteaphy/core.h>
#include <lteaphy/numerology.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Gives the first bits of the Gold sequence c(n), one per byte. `c_init` is below 2^31. */
LTEA_API ltea_status ltea_gold_sequence(uint32_t c_init, uint8_t *bits, size_t n_bits);

/** Adds the Gold sequence to bits, modulo 2 and in place. Doing it twice undoes it. */
LTEA_API ltea_status ltea_scramble_bits(uint32_t c_init, uint8_t *bits, size_t n_bits);

/** Negates, in place, each LLR at which the Gold sequence is 1. This descrambles too. */
LTEA_API ltea_status ltea_scramble_llr(uint32_t c_init, float *llr, size_t n_llr);

/**
 * Gives the Zadoff-Chu sequence exp(-j pi root m (m + 1) / length), repeated as often as it fits.
 *
 * @param root        1 to length - 1.
 * @param length      Its period: odd, 3 to 65535, and for zero autocorrelation coprime to the root.
 * @param sequence    Receives the values.
 * @param n_sequence  How many.
 */
LTEA_API ltea_status ltea_zadoff_chu(unsigned root, unsigned length, ltea_cf32 *sequence,
                                     size_t n_sequence);

/**
 * Gives a reference signal sequence (5.5.1): a base sequence with a cyclic shift.
 *
 * @param group           u, 0 to 29.
 * @param number          v: 0, or from 72 subcarriers up also 1.
 * @param shift_twelfths  0 to 11. Subcarrier n is turned by 2 pi n shift_twelfths / 12.
 * @param sequence        Receives the values.
 * @param n_sequence      How many: a multiple of 12, up to 1320.
 */
LTEA_API ltea_status ltea_base_sequence(unsigned group, unsigned number, unsigned shift_twelfths,
                                        ltea_cf32 *sequence, size_t n_sequence);

/**
 * Finds the sequence group of a slot (5.5.1.3).
 *
 * @param cell_id        0 to 503.
 * @param slot           In the radio frame, 0 to 19.
 * @param delta_ss       The PUSCH group assignment, 0 to 29; 0 for PUCCH.
 * @param group_hopping  Whether the group changes from slot to slot.
 * @param group          Receives u.
 */
LTEA_API ltea_status ltea_sequence_group(unsigned cell_id, unsigned slot, unsigned delta_ss,
                                         bool group_hopping, unsigned *group);

/** What selects the PUSCH demodulation reference signals of a subframe (5.5.2.1). */
typedef struct ltea_dmrs_config {
    size_t size;                      /**< Set by ltea_dmrs_config_init(). */
    ltea_cyclic_prefix cyclic_prefix; /**< Default normal. */
    unsigned cell_id;                 /**< 0 to 503. Default 0. */
    unsigned subframe;                /**< 0 to 9. Default 0. */
    unsigned n_prb;                   /**< 1 to 110. Default 1. */
    unsigned n_layers;                /**< 1 to 4. Default 1. */
    unsigned cyclic_shift;            /**< The higher-layer index, 0 to 7. Default 0. */
    unsigned dci_cyclic_shift;        /**< The DCI field, 0 to 7. Default 0. */
    unsigned delta_ss;                /**< The group assignment, 0 to 29. Default 0. */
    bool group_hopping;               /**< Default false. */
    bool sequence_hopping;            /**< Has no effect with group hopping. Default false. */
    /**
     * Apply the orthogonal cover code (OCC) to a single layer too; several always have it. Set it
     * for a layer that is sent from 2 or 4 ports, or with Activate-DMRS-with-OCC. Default false.
     */
    bool cover_code;
} ltea_dmrs_config;

/** Sets the defaults. */
LTEA_API ltea_status ltea_dmrs_config_init(ltea_dmrs_config *config, size_t size);

/** Gives the reference signals as `[layer][slot][subcarrier]`: n_layers * 24 * n_prb values. */
LTEA_API ltea_status ltea_dmrs_generate(const ltea_dmrs_config *config, ltea_cf32 *pilots,
                                        size_t n_pilots);

#ifdef __cplusplus
}
#endif

#endif
