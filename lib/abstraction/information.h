/*
 * The mutual information (MI) between a coded bit and its LLR, against the SNR of its symbol.
 *
 * The bits of a QAM symbol come in pairs, called levels here, from the strongest to the weakest. A
 * level's "bit SNR" is the SNR at which a bit of QPSK has the same MI. Bit SNRs add when the LLRs
 * of a repeated bit do. `make curves` computes both, into information_table.c.
 */
#ifndef LTEA_ABSTRACTION_INFORMATION_H
#define LTEA_ABSTRACTION_INFORMATION_H

#include "base/scalar.h"

#include <lteaphy/numerology.h>

enum {
    MAX_LEVELS = 4,
    /* The rows are at 1, 1.25, 1.5 and 1.75 times the powers of two, from 2^-10 to 2^13. */
    N_INFORMATION_ROWS = 93,
    ROW_SHIFT = 21, /* So a float's exponent and next two bits number its row. */
    N_SYSTEMATIC_SHARES = 9
};

#define LOWEST_SNR 0x1p-10F
#define HIGHEST_SNR 0x1.fffffep12F

typedef struct information_row {
    float per_bit;               /* The MI in bits, averaged over the levels. */
    float per_level[MAX_LEVELS]; /* The MI of each; 0 for levels that the modulation lacks. */
    float bit_snr[MAX_LEVELS];   /* Linear; likewise. */
} information_row;

/* `[modulation][row]`, from QPSK to 256QAM. */
extern const information_row ltea_information_rows[MAX_LEVELS * N_INFORMATION_ROWS];

/*
 * The MI for each information bit at which half of all code blocks decode, when the systematic bits
 * bring a share of it that rises evenly from 0 to 1/3.
 */
extern const float ltea_needed_information[N_SYSTEMATIC_SHARES];

static inline unsigned count_levels(ltea_modulation modulation)
{
    return (unsigned)modulation / 2;
}

static inline const information_row *rows_of(ltea_modulation modulation)
{
    return ltea_information_rows + (size_t)(count_levels(modulation) - 1) * N_INFORMATION_ROWS;
}

/*
 * Returns the row at or below an SNR, and gives its weight and the next row's for a linear
 * interpolation. Below the table, all is proportional to the SNR. Loops over this vectorise.
 */
static inline int32_t weigh_rows(float snr, float *own, float *next)
{
    const int32_t above =
        (int32_t)float_to_bits(LTEA_MIN(snr, HIGHEST_SNR)) - (int32_t)float_to_bits(LOWEST_SNR);
    const int32_t place = snr > LOWEST_SNR ? above : 0;
    *next = (float)(place & ((1 << ROW_SHIFT) - 1)) / (1 << ROW_SHIFT);
    *own = LTEA_MIN(snr / LOWEST_SNR, 1) - *next;
    return place >> ROW_SHIFT;
}

static inline float information_per_bit(ltea_modulation modulation, float snr)
{
    float own = 0;
    float next = 0;
    const information_row *const row = rows_of(modulation) + weigh_rows(snr, &own, &next);
    return own * row[0].per_bit + next * row[1].per_bit;
}

/* The inverse of information_per_bit(). It gives HIGHEST_SNR at the most. */
static inline float snr_for_information(ltea_modulation modulation, float per_bit)
{
    const information_row *const rows = rows_of(modulation);
    if (per_bit <= rows[0].per_bit) {
        return LOWEST_SNR * LTEA_MAX(per_bit, 0) / rows[0].per_bit;
    }
    if (per_bit >= rows[N_INFORMATION_ROWS - 1].per_bit) {
        return HIGHEST_SNR;
    }
    uint32_t low = 0;
    for (uint32_t n_left = N_INFORMATION_ROWS - 1; n_left > 1; n_left -= n_left / 2) {
        low += rows[low + n_left / 2].per_bit <= per_bit ? n_left / 2 : 0;
    }
    const float next = (per_bit - rows[low].per_bit) / (rows[low + 1].per_bit - rows[low].per_bit);
    return bits_to_float(float_to_bits(LOWEST_SNR) + (low << ROW_SHIFT) +
                         (uint32_t)(next * (1U << ROW_SHIFT)));
}

#endif
