/*
 * The resources among which a UE chooses in one subframe, and what its choice means: channel
 * selection, TDD bundling, and a scheduling request (SR) with HARQ-ACK (TS 36.213, 7.3 and 10.1).
 * A grant with none of these has one candidate, whose message is the payload.
 *
 *     LTEA_TRY(ltea_pucch_list_candidates(setup, grant, n_bits, &candidates));
 *     ltea_pucch_read_message(&candidates, candidate, message, bits, &result);
 *
 * In a mask of a payload, bit i stands for its byte i. In a message of format 1b, bit 0 is b(0).
 */
#ifndef LTEA_PUCCH_CANDIDATES_H
#define LTEA_PUCCH_CANDIDATES_H

#include "pucch/plan.h"

enum {
    ACK_MESSAGES = 4, /* Of format 1b. */
    MAX_CANDIDATES = LTEA_PUCCH_MAX_SELECTION + 1
};

typedef struct pucch_candidate {
    pucch_plan plan;
    /* Bit m is set if message m may be sent here. 0 if any may, and is itself the payload. */
    unsigned usable;
    uint32_t meanings[ACK_MESSAGES]; /* The mask of the ACKs and the SR that each makes certain. */
} pucch_candidate;

typedef struct pucch_candidates {
    ltea_pucch_grant grant; /* The host's. */
    bool is_tdd;
    size_t n_bits, n_responses; /* The payload's length, with and without the SR. */
    size_t count;
    pucch_candidate at[MAX_CANDIDATES]; /* That of the SR is the last. */
} pucch_candidates;

/* Checks the host's grant and the payload's length, and plans at least one candidate. */
ltea_status ltea_pucch_list_candidates(const pucch_setup *setup, const ltea_pucch_grant *grant,
                                       size_t n_bits, pucch_candidates *candidates);

/* Gives the payload that a candidate's message stands for, its `resource` and its `ack_symbol`. */
void ltea_pucch_read_message(const pucch_candidates *candidates, const pucch_candidate *candidate,
                             uint32_t message, uint8_t *bits, ltea_pucch_result *result);

static inline uint32_t lowest_bits(size_t count)
{
    return (1U << count) - 1;
}

static inline bool selects(const pucch_candidates *self)
{
    return self->grant.selection != LTEA_PUCCH_SELECTION_NONE;
}

static inline bool is_format_1a_or_1b(const pucch_candidates *self)
{
    return self->grant.format == LTEA_PUCCH_1A || self->grant.format == LTEA_PUCCH_1B;
}

/* Whether the payload is sent as it is. */
static inline bool is_plain(const pucch_candidates *self)
{
    return !selects(self) && !self->grant.sr_occasion &&
           !(self->is_tdd && is_format_1a_or_1b(self));
}

/* The responses for one downlink subframe. Those of channel selection are spatially bundled. */
static inline size_t count_codewords(const pucch_candidates *self)
{
    return self->grant.format == LTEA_PUCCH_1B && !selects(self) ? 2 : 1;
}

static inline bool is_scheduled(const pucch_candidates *self, size_t j)
{
    return !selects(self) || self->grant.selection_resource[j][0] != LTEA_PUCCH_NO_RESOURCE;
}

static inline unsigned count_messages(const pucch_candidate *candidate)
{
    return candidate->usable != 0 ? (unsigned)__builtin_popcount(candidate->usable)
                                  : 1U << candidate->plan.message.n_bits;
}

#endif
