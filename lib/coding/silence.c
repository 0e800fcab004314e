#include "coding/silence.h"

#include "base/scalar.h"

enum {
    SAMPLED_SYMBOLS = 256,
    /* The lead that is needed, in standard deviations of what chance gives. */
    DEVIATIONS_ALONE = 3,
    DEVIATIONS_COMBINED = 5 /* So that this second test adds almost no false passes. */
};

/* The first two bits of a QAM symbol are the signs of I and Q. */
static void count_votes(const transport_layout *layout, const float *llr, size_t symbol_step,
                        sign_votes *votes)
{
    const size_t per_symbol = layout->format.modulation;
    const size_t n_signs = LTEA_MIN(per_symbol, (size_t)2);
    ptrdiff_t lead = 0;
    size_t n_votes = 0;
    for (size_t first = 0; first < layout->format.n_coded_bits; first += symbol_step * per_symbol) {
        for (size_t i = first; i < first + n_signs; i++) {
            lead += (llr[i] > 0) - (llr[i] < 0);
        }
        n_votes += n_signs;
    }
    votes->lead += (double)lead;
    votes->n_votes += (double)n_votes;
    votes->has_amplitude_bits |= per_symbol > n_signs;
}

void ltea_sign_votes_add(const transport_layout *layout, const float *llr, sign_votes *votes)
{
    const size_t n_symbols = layout->format.n_coded_bits / layout->format.modulation;
    count_votes(layout, llr, divide_up(n_symbols, SAMPLED_SYMBOLS), votes);
}

bool ltea_zero_block_was_sent(const transport_layout *layout, const float *llr,
                              const sign_votes *combined)
{
    sign_votes alone = {0};
    count_votes(layout, llr, 1, &alone);
    return !combined->has_amplitude_bits || alone.lead > DEVIATIONS_ALONE * sqrt(alone.n_votes) ||
           combined->lead > DEVIATIONS_COMBINED * sqrt(combined->n_votes);
}
