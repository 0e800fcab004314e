/* The Gold sequence of TS 36.211, 7.2, 64 bits at a time with the first bit lowest. */
#ifndef LTEA_SEQUENCE_GOLD_H
#define LTEA_SEQUENCE_GOLD_H

#include "base/dispatch.h"

#include <stddef.h>
#include <stdint.h>

/* The next 128 bits of one m-sequence. */
typedef struct m_sequence {
    uint64_t low, high;
} m_sequence;

typedef struct gold_generator {
    m_sequence x1, x2;
} gold_generator;

gold_generator ltea_gold_start(uint32_t c_init);

/* Byte i is the bits c(8 i) to c(8 i + 7) as a number, as the hopping patterns use them. */
void ltea_gold_bytes(uint32_t c_init, size_t first, uint8_t *bytes, size_t n_bytes);

static inline unsigned ltea_gold_byte(uint32_t c_init, size_t index)
{
    uint8_t byte = 0;
    ltea_gold_bytes(c_init, index, &byte, 1);
    return byte;
}

static inline uint64_t bits_from(m_sequence x, unsigned offset)
{
    return x.low >> offset | x.high << (64 - offset);
}

/* Squaring a recursion twice spreads its taps by four: x1(n + 124) = x1(n + 12) + x1(n). */
static inline uint64_t gold_next(gold_generator *gold)
{
    const m_sequence x1 = gold->x1;
    const m_sequence x2 = gold->x2;
    gold->x1 = (m_sequence){x1.high, bits_from(x1, 4) ^ bits_from(x1, 16)};
    gold->x2 = (m_sequence){x2.high, bits_from(x2, 4) ^ bits_from(x2, 8) ^ bits_from(x2, 12) ^
                                         bits_from(x2, 16)};
    return x1.low ^ x2.low;
}

struct ltea_scrambler_kernels {
    void (*bits)(gold_generator gold, uint8_t *bits, size_t n_bits);
    void (*llr)(gold_generator gold, float *llr, size_t n_llr);
};

LTEA_DECLARE_KERNELS(ltea_scrambler)

#endif
