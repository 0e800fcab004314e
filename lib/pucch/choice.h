/*
 * How a UE turns its HARQ-ACK responses and its scheduling request (SR) into one of the candidate
 * resources and a message on it (TS 36.213, 7.3 and 10.1).
 *
 *     LTEA_TRY(ltea_pucch_choose(&candidates, bits, &choice));
 *
 * `acks` is the mask of the responses that are ACK.
 */
#ifndef LTEA_PUCCH_CHOICE_H
#define LTEA_PUCCH_CHOICE_H

#include "pucch/candidates.h"

typedef struct pucch_choice {
    const pucch_candidate *candidate; /* NULL if nothing is sent. */
    uint32_t message;
} pucch_choice;

/* Chooses as a UE does. Refuses responses that do not fit the grant. */
ltea_status ltea_pucch_choose(const pucch_candidates *candidates, const uint8_t *bits,
                              pucch_choice *choice);

/* The messages that go on the SR resource with a positive SR. */
uint32_t ltea_pucch_fdd_sr_message(const pucch_candidates *self, uint32_t acks);
uint32_t ltea_pucch_tdd_sr_message(size_t n_acks);

/* Counts the TDD subframes all of whose codewords have an ACK. */
size_t ltea_pucch_count_acked_subframes(const pucch_candidates *self, uint32_t acks);

#endif
