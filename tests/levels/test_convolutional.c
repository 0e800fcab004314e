/* The Viterbi kernels only add and compare, so every level must equal the generic one exactly. */
#include "coding/convolutional_trellis.h"
#include "support/test.h"

TEST_EACH(viterbi_kernels_equal_the_generic_ones, 2)
{
    enum {
        K = 333
    };
    float *const llr = &random_samples(3 * K, 8)->re;
    float start[TBCC_STATES];
    /* The second run has whole numbers, which tie, and starts from one state. */
    const bool ties = RUN == 1;
    for (size_t i = 0; ties && i < 3 * K; i++) {
        llr[i] = roundf(llr[i]);
    }
    for (unsigned s = 0; s < TBCC_STATES; s++) {
        start[s] = ties && s != 37 ? INFINITY : (float)random_below(10);
    }
    llr[5] = NAN;
    llr[K + 100] = -INFINITY;

    const struct ltea_viterbi_kernels *const levels[2] = {&ltea_viterbi_generic, ltea_viterbi()};
    static float metrics[2][K * TBCC_LABELS + TBCC_PADDING];
    float end[2][TBCC_STATES];
    uint64_t decisions[2][K];
    for (size_t i = 0; i < 2; i++) {
        levels[i]->branch_metrics(llr, K, metrics[i]);
        levels[i]->forward(metrics[i], K, start, end[i], decisions[i]);
    }
    for (size_t i = 0; i < K * TBCC_LABELS; i++) {
        EXPECT(metrics[0][i] == metrics[1][i]);
    }
    for (size_t s = 0; s < TBCC_STATES; s++) {
        EXPECT(end[0][s] == end[1][s] && isfinite(end[0][s]));
    }
    EXPECT(memcmp(decisions[0], decisions[1], sizeof decisions[0]) == 0);
}
