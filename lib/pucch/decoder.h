/*
 * The stage that decodes the block codes, by maximum likelihood. Every sent bit is a parity of the
 * message, so one fast Walsh-Hadamard transform of the LLRs correlates them with all code words.
 *
 *     message = ltea_pucch_decode_soft(plan, LTEA_PUCCH_SOFT, &soft, &metrics);
 */
#ifndef LTEA_PUCCH_DECODER_H
#define LTEA_PUCCH_DECODER_H

#include "pucch/plan.h"

enum {
    MAX_SEARCH_BITS = 15, /* Format 2b: a report of 13 bits, and 2 of HARQ-ACK. */
    PAIR_BITS = 4,
    PAIR_LABELS = 1 << PAIR_BITS
};

/* The LLR of each term of a message_plan, `[slot][row][term]`. Positive means not negated. */
typedef struct term_llrs {
    float at[LTEA_SLOTS][MAX_ROWS][2];
} term_llrs;

typedef struct soft_bits {
    term_llrs llr;
    /*
     * With complex-field coding, the log-likelihood of each value of a pair of symbols. Bits 0 and
     * 1 of the index negate the first slot's terms, and bits 2 and 3 the second slot's.
     */
    float pairs[N_PAIRS][PAIR_LABELS];
} soft_bits;

/* A score for every value of the code word that was searched last. The likeliest is highest. */
typedef struct word_metrics {
    _Alignas(64) float at[1 << MAX_SEARCH_BITS];
} word_metrics;

/* Returns the likeliest message for these LLRs. */
uint32_t ltea_pucch_decode(const message_plan *plan, const term_llrs *llr, word_metrics *metrics);

/* The same from the LLRs, their signs or the pairs' likelihoods, as `decoding` asks. */
uint32_t ltea_pucch_decode_soft(const message_plan *plan, ltea_pucch_decoding decoding,
                                const soft_bits *soft, word_metrics *metrics);

#endif
