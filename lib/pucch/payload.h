/*
 * Converts between a payload and a message: a number whose bits are the block codes' inputs.
 * Format 3 with 12 to 22 bits has two code words: the even bits of the payload go to the first, and
 * the odd bits to the second (TS 36.212, 5.2.3.1).
 */
#ifndef LTEA_PUCCH_PAYLOAD_H
#define LTEA_PUCCH_PAYLOAD_H

#include "pucch/message.h"

/* The bit of the message that holds bit i of the payload. */
static inline size_t message_position(const message_plan *plan, size_t i)
{
    return plan->n_low_bits == plan->n_bits ? i : i % 2 * plan->n_low_bits + i / 2;
}

static inline uint32_t message_from_payload(const message_plan *plan, const uint8_t *bits)
{
    uint32_t message = 0;
    for (size_t i = 0; i < plan->n_bits; i++) {
        message |= (bits[i] & 1U) << message_position(plan, i);
    }
    return message;
}

static inline void message_to_payload(const message_plan *plan, uint32_t message, uint8_t *bits)
{
    for (size_t i = 0; i < plan->n_bits; i++) {
        bits[i] = message >> message_position(plan, i) & 1;
    }
}

#endif
