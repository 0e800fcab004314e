/* How many modulation symbols each field of a user's control information (UCI) takes. */
#ifndef LTEA_PUSCH_UCI_PLAN_H
#define LTEA_PUSCH_UCI_PLAN_H

#include "coding/block_code.h"
#include "pusch/plan.h"

enum {
    CQI_CRC_BITS = 8
};

/* Reads and checks the UCI of a user's grant. It comes before the user's codewords are planned. */
ltea_status ltea_uci_read(user_plan *user);

/* After them: gives the fields their symbols, with the longest report. */
ltea_status ltea_uci_plan(pusch_plan *plan, user_plan *user);

/* The length of the report that goes with an RI. */
unsigned ltea_uci_cqi_length(const user_plan *user, uint32_t ri);

/* Plans a report of another of the user's lengths, which moves the data behind it. */
void ltea_uci_set_cqi_length(pusch_plan *plan, user_plan *user, unsigned n_bits);

/* A report that is too long for the block code has a CRC and the convolutional code. */
static inline size_t cqi_bits_with_crc(size_t n_bits)
{
    return n_bits > MAX_BITS_32 ? n_bits + CQI_CRC_BITS : n_bits;
}

/* The RI's bits as a number. The first is the most significant (TS 36.212, Table 5.2.2.6-6). */
static inline uint32_t ri_value(const uint8_t *bits, size_t n_bits)
{
    uint32_t value = 0;
    for (size_t i = 0; i < n_bits; i++) {
        value = value << 1 | (bits[i] & 1U);
    }
    return value;
}

/* Where a lone user's blocks end in the payload. */
static inline size_t first_control_byte(const pusch_plan *plan)
{
    return count_payload_bytes(plan) -
           plan->layers.codewords[plan->layers.n_codewords - 1].n_control_bytes;
}

/* Where a field starts in the user's part of a payload, counted from the end of its blocks. */
static inline size_t field_start(const user_plan *user, control_field field)
{
    return (field > CONTROL_ACK ? user->uci.n_ack_bits : 0) +
           (field > CONTROL_RI ? user->uci.n_ri_bits : 0);
}

#endif
