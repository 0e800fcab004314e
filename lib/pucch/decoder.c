#include "pucch/decoder.h"

#include "base/check.h"
#include "dsp/walsh.h"

/* Decodes the code word at `first_bit` of the message. `metrics` holds what else is known of it. */
static uint32_t decode_word(const message_plan *plan, const term_llrs *llr, unsigned first_bit,
                            unsigned n_bits, float *metrics)
{
    LTEA_ASSERT(n_bits <= MAX_SEARCH_BITS);
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        for (size_t i = 0; i < 2 * plan->n_rows; i++) {
            const uint32_t mask = plan->rows[slot][i / 2].masks[i % 2] >> first_bit;
            metrics[mask & ((1U << n_bits) - 1)] += llr->at[slot][i / 2][i % 2];
        }
    }
    ltea_walsh()->transform(metrics, n_bits);
    return ltea_walsh()->largest(metrics, n_bits) << first_bit;
}

uint32_t ltea_pucch_decode(const message_plan *plan, const term_llrs *llr, word_metrics *metrics)
{
    const unsigned n_low = plan->n_low_bits;
    memset(metrics->at, 0, sizeof(float) << n_low);
    uint32_t message = decode_word(plan, llr, 0, n_low, metrics->at);
    if (n_low < plan->n_bits) {
        memset(metrics->at, 0, sizeof(float) << (plan->n_bits - n_low));
        message |= decode_word(plan, llr, n_low, plan->n_bits - n_low, metrics->at);
    }
    return message;
}

/* A table over four parities is a sum of their 16 products, with its own transform as weights. */
static void add_pair_table(const message_plan *plan, size_t row, const float *table, float *metrics)
{
    float weights[PAIR_LABELS];
    memcpy(weights, table, sizeof weights);
    ltea_walsh()->transform(weights, PAIR_BITS);
    for (unsigned subset = 1; subset < PAIR_LABELS; subset++) {
        uint32_t mask = 0;
        for (unsigned bit = 0; bit < PAIR_BITS; bit++) {
            mask ^= subset >> bit & 1 ? plan->rows[bit / 2][row].masks[bit % 2] : 0;
        }
        metrics[mask] += weights[subset] * 2 / PAIR_LABELS;
    }
}

/* The tables replace the data's LLRs. Those of the HARQ-ACK bits on the DMRS still count. */
static uint32_t decode_pairs(const message_plan *plan, const soft_bits *soft, word_metrics *metrics)
{
    term_llrs others = soft->llr;
    LTEA_ASSERT(plan->n_low_bits == plan->n_bits);
    memset(metrics->at, 0, sizeof(float) << plan->n_bits);
    for (size_t pair = 0; pair < N_PAIRS; pair++) {
        const size_t row = plan->pair_rows[pair];
        add_pair_table(plan, row, soft->pairs[pair], metrics->at);
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            others.at[slot][row][0] = others.at[slot][row][1] = 0;
        }
    }
    return decode_word(plan, &others, 0, plan->n_bits, metrics->at);
}

static uint32_t decode_signs(const message_plan *plan, const term_llrs *llr, word_metrics *metrics)
{
    term_llrs signs = *llr;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        for (size_t i = 0; i < 2 * plan->n_rows; i++) {
            float *const value = &signs.at[slot][i / 2][i % 2];
            *value = (float)((*value > 0) - (*value < 0));
        }
    }
    return ltea_pucch_decode(plan, &signs, metrics);
}

uint32_t ltea_pucch_decode_soft(const message_plan *plan, ltea_pucch_decoding decoding,
                                const soft_bits *soft, word_metrics *metrics)
{
    if (decoding == LTEA_PUCCH_HARD) {
        return decode_signs(plan, &soft->llr, metrics);
    }
    return decoding == LTEA_PUCCH_PAIRS && plan->precoded
               ? decode_pairs(plan, soft, metrics)
               : ltea_pucch_decode(plan, &soft->llr, metrics);
}
