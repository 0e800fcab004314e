/* Clause and table numbers are those of TS 36.213. */
#include "pucch/choice.h"

#include "base/check.h"
#include "pucch/payload.h"
#include "pucch/selection.h"

/* 7.3.2.1: the logical AND of each codeword's responses over the subframes, of which FDD has one.
 */
static uint32_t bundled_message(const pucch_candidates *self, uint32_t acks)
{
    uint32_t message = lowest_bits(count_codewords(self));
    for (size_t first = 0; first < self->n_responses; first += count_codewords(self)) {
        message &= acks >> first;
    }
    return message;
}

/* 7.3.1: what goes with a positive SR in FDD. Channel selection has one bit for each cell. */
uint32_t ltea_pucch_fdd_sr_message(const pucch_candidates *self, uint32_t acks)
{
    if (!selects(self)) {
        return acks;
    }
    const uint32_t of_first = lowest_bits((self->n_responses + 1) / 2); /* Table 10.1.2.2.1-1. */
    const uint32_t of_second = lowest_bits(self->n_responses) & ~of_first;
    const uint32_t first = (acks & of_first) == of_first;
    const uint32_t second = (acks & of_second) == of_second;
    return self->n_responses == 3 && self->grant.secondary_first ? second | first << 1
                                                                 : first | second << 1;
}

/* Table 7.3-1: what goes with a positive SR in TDD. */
uint32_t ltea_pucch_tdd_sr_message(size_t n_acks)
{
    static const uint32_t by_remainder[3] = {2, 3, 1}; /* b(0) b(1) are 01, 11 and 10. */
    return n_acks > 0 ? by_remainder[n_acks % 3] : 0;
}

size_t ltea_pucch_count_acked_subframes(const pucch_candidates *self, uint32_t acks)
{
    const uint32_t all = lowest_bits(count_codewords(self));
    size_t count = 0;
    for (size_t first = 0; first < self->n_responses; first += count_codewords(self)) {
        count += (acks >> first & all) == all;
    }
    return count;
}

/* A UE's payload. */
typedef struct feedback {
    uint32_t acks;  /* The mask of the responses that are ACK. */
    bool is_absent; /* There is no HARQ-ACK to send. */
    bool has_sr;
} feedback;

static ltea_status read_feedback(const pucch_candidates *self, const uint8_t *bits, feedback *read)
{
    size_t n_dtx = 0;
    *read = (feedback){.has_sr = self->grant.sr_occasion && bits[self->n_responses] > 0};
    for (size_t j = 0; j < self->n_responses; j++) {
        LTEA_REQUIRE(bits[j] <= LTEA_PUCCH_DTX,
                     "bits[%zu] is %u; it must be 0 for NACK, 1 for ACK or 2 for DTX", j, bits[j]);
        LTEA_REQUIRE(is_scheduled(self, j) || bits[j] == LTEA_PUCCH_DTX,
                     "bits[%zu] is not DTX, but selection_resource[%zu] has no resource", j, j);
        read->acks |= (uint32_t)(bits[j] == LTEA_PUCCH_ACK) << j;
        n_dtx += bits[j] == LTEA_PUCCH_DTX;
    }
    LTEA_REQUIRE(!read->has_sr || bits[self->n_responses] == 1,
                 "bits[%zu] is %u; as the SR it must be 0 or 1", self->n_responses,
                 bits[self->n_responses]);
    const bool bundles = self->is_tdd && is_format_1a_or_1b(self) && !selects(self);
    read->is_absent = bundles ? n_dtx > 0 : n_dtx == self->n_responses;
    return LTEA_OK;
}

static bool row_matches(const selection_row *row, const uint8_t *responses, size_t n_responses)
{
    for (size_t j = 0; j < n_responses; j++) {
        if (!row_allows(row, j, (ltea_pucch_response)responses[j])) {
            return false;
        }
    }
    return true;
}

static ltea_status select_channel(const pucch_candidates *self, const uint8_t *responses,
                                  pucch_choice *choice)
{
    const selection_row *row = ltea_pucch_selection_table(self->grant.selection, self->n_responses);
    while (row->responses != NULL && !row_matches(row, responses, self->n_responses)) {
        row++;
    }
    if (row->responses == NULL) {
        return LTEA_OK;
    }
    LTEA_REQUIRE(is_scheduled(self, row->resource),
                 "selection_resource[%u] has no resource, but these responses select it",
                 row->resource);
    for (size_t i = 0; i < self->count; i++) {
        if (self->at[i].plan.grant.resource[0] ==
            self->grant.selection_resource[row->resource][0]) {
            *choice = (pucch_choice){&self->at[i], row_message(row)};
        }
    }
    return LTEA_OK;
}

ltea_status ltea_pucch_choose(const pucch_candidates *candidates, const uint8_t *bits,
                              pucch_choice *choice)
{
    const pucch_candidate *const first = &candidates->at[0];
    const pucch_candidate *const of_sr = &candidates->at[candidates->count - 1];
    if (is_plain(candidates)) {
        *choice = (pucch_choice){first, message_from_payload(&first->plan.message, bits)};
        return LTEA_OK;
    }
    feedback sent;
    LTEA_TRY(read_feedback(candidates, bits, &sent));
    *choice = (pucch_choice){NULL, 0};
    if (sent.is_absent) {
        choice->candidate = sent.has_sr ? of_sr : NULL;
    } else if (first->plan.family == FAMILY_3) {
        /* TS 36.212, 5.2.3.1: DTX, whose lowest bit is 0, is sent as NACK. The SR comes last. */
        *choice = (pucch_choice){first, message_from_payload(&first->plan.message, bits)};
    } else if (sent.has_sr) {
        *choice = (pucch_choice){
            of_sr, candidates->is_tdd ? ltea_pucch_tdd_sr_message(
                                            ltea_pucch_count_acked_subframes(candidates, sent.acks))
                                      : ltea_pucch_fdd_sr_message(candidates, sent.acks)};
    } else if (selects(candidates)) {
        return select_channel(candidates, bits, choice);
    } else {
        *choice = (pucch_choice){first, bundled_message(candidates, sent.acks)};
    }
    return LTEA_OK;
}
