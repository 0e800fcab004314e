#include "support/test.h"

static const ltea_modulation all[] = {LTEA_BPSK, LTEA_QPSK, LTEA_16QAM, LTEA_64QAM, LTEA_256QAM};

/* The closed form of TS 36.211, Tables 7.1.x-1, for a label with its first bit lowest. */
static double complex point(ltea_modulation modulation, unsigned label)
{
    double s[8];
    for (unsigned bit = 0; bit < 8; bit++) {
        s[bit] = label >> bit & 1 ? -1 : 1;
    }
    switch (modulation) {
    case LTEA_BPSK:
        return s[0] * (1 + I) / sqrt(2);
    case LTEA_QPSK:
        return (s[0] + I * s[1]) / sqrt(2);
    case LTEA_16QAM:
        return (s[0] * (2 - s[2]) + I * s[1] * (2 - s[3])) / sqrt(10);
    case LTEA_64QAM:
        return (s[0] * (4 - s[2] * (2 - s[4])) + I * s[1] * (4 - s[3] * (2 - s[5]))) / sqrt(42);
    default:
        return (s[0] * (8 - s[2] * (4 - s[4] * (2 - s[6]))) +
                I * s[1] * (8 - s[3] * (4 - s[5] * (2 - s[7])))) /
               sqrt(170);
    }
}

TEST_EACH(mapping_follows_the_standard, COUNT(all))
{
    enum {
        N = 1001
    };
    const ltea_modulation m = all[RUN];
    const uint8_t *const bits = random_bits(N * m);
    ltea_cf32 *const symbols = BUFFER(ltea_cf32, N);
    OK(ltea_modulate(m, bits, N * m, symbols, N));
    for (size_t i = 0; i < N; i++) {
        unsigned label = 0;
        for (unsigned bit = 0; bit < m; bit++) {
            label |= (unsigned)bits[i * m + bit] << bit;
        }
        EXPECT_NEAR(widen(symbols[i]), point(m, label), 3e-7);
    }
}

TEST_EACH(llrs_match_a_search_over_all_points, 2 * COUNT(all))
{
    enum {
        N = 261
    };
    const ltea_modulation m = all[RUN / 2];
    const ltea_demapper method = RUN % 2;
    const ltea_cf32 *const symbols = random_samples(N, 1.5F);
    float *const variances = BUFFER(float, N);
    float *const llr = BUFFER(float, N *m);
    uint8_t *const hard = BUFFER(uint8_t, N * m);
    for (size_t i = 0; i < N; i++) {
        variances[i] = 0.1F * (float)(1 + random_below(20));
    }
    OK(ltea_demap_hard(m, symbols, N, hard, N * m));
    for (size_t n_variances = 1; n_variances <= N; n_variances += N - 1) {
        OK(ltea_demap(m, method, symbols, N, variances, n_variances, llr, N * m));
        for (size_t i = 0; i < N * m; i++) {
            double sums[2] = {0, 0};
            for (unsigned label = 0; label < 1U << m; label++) {
                const double likelihood = exp(-squared(widen(symbols[i / m]) - point(m, label)) /
                                              variances[i / m % n_variances]);
                double *const sum = &sums[label >> i % m & 1];
                *sum = method == LTEA_DEMAPPER_EXACT ? *sum + likelihood : fmax(*sum, likelihood);
            }
            EXPECT_NEAR(llr[i], log(sums[0] / sums[1]), 1e-4);
            EXPECT(method == LTEA_DEMAPPER_EXACT || hard[i] == (sums[1] > sums[0]));
        }
    }
}

TEST_EACH(soft_symbols_are_the_moments_over_all_points, COUNT(all))
{
    enum {
        N = 133
    };
    const ltea_modulation m = all[RUN];
    float *const llr = &random_samples(N * m, 30)->re;
    ltea_cf32 *const mean = BUFFER(ltea_cf32, N);
    float *const variance = BUFFER(float, N);
    llr[0] = INFINITY;
    OK(ltea_soft_symbols(m, llr, N * m, mean, N, variance, N));
    for (size_t i = 0; i < N; i++) {
        double complex first = 0;
        double second = 0;
        for (unsigned label = 0; label < 1U << m; label++) {
            double probability = 1;
            for (unsigned bit = 0; bit < m; bit++) {
                probability /= 1 + exp((label >> bit & 1 ? 1.0 : -1.0) * llr[i * m + bit]);
            }
            first += probability * point(m, label);
            second += probability * squared(point(m, label));
        }
        EXPECT_NEAR(widen(mean[i]), first, 1e-5);
        EXPECT_NEAR(variance[i], second - squared(first), 1e-5);
    }
}

TEST_EACH(symbol_error_rate_in_awgn_matches_the_closed_form, COUNT(all))
{
    enum {
        N = 200000
    };
    const ltea_modulation m = all[RUN];
    const double side = sqrt(1U << m);
    const double snr = m == LTEA_BPSK ? 2 : 1.5 * (side * side - 1);
    const uint8_t *const bits = random_bits(N * m);
    uint8_t *const decided = BUFFER(uint8_t, N * m);
    ltea_cf32 *const symbols = BUFFER(ltea_cf32, N);
    OK(ltea_modulate(m, bits, N * m, symbols, N));
    OK(ltea_random_add_noise(test_random, (float)(1 / snr), symbols, N));
    OK(ltea_demap_hard(m, symbols, N, decided, N * m));
    size_t n_errors = 0;
    for (size_t i = 0; i < N; i++) {
        n_errors += memcmp(bits + i * m, decided + i * m, m) != 0;
    }
    const double per_axis = 2 * (1 - 1 / side) * q_function(sqrt(3 * snr / (side * side - 1)));
    EXPECT_RATE(n_errors, N,
                m == LTEA_BPSK ? q_function(sqrt(2 * snr)) : per_axis * (2 - per_axis));
}

TEST_EACH(degenerate_input_gives_finite_llrs, 2 * COUNT(all))
{
    const ltea_modulation m = all[RUN / 2];
    const ltea_cf32 symbols[] = {{NAN, NAN}, {1, 1}, {INFINITY, 0},
                                 {1, 1},     {0, 0}, {1e38F, -1e38F}};
    float variances[] = {1, NAN, 0, INFINITY, 0, 1e-40F};
    float llr[6 * 8];
    OK(ltea_demap(m, RUN % 2, symbols, 6, variances, 6, llr, COUNT(llr)));
    EXPECT(all_finite(llr, 6 * m));
    for (size_t i = 0; i < 2 * m; i++) {
        EXPECT(llr[i] == 0);
    }
    variances[3] = -1;
    REFUSED(ltea_demap(m, RUN % 2, symbols, 6, variances, 6, llr, 48), "noise_variance[3] is -1");
    REFUSED(ltea_demap(m, RUN % 2, symbols, 6, variances, 2, llr, 48), "n_variances is 2");
    REFUSED(ltea_demap(3, RUN % 2, symbols, 6, variances, 1, llr, 48), "modulation is 3");
}
