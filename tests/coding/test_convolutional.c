/* The tail-biting convolutional code, against the standard's steps and two exhaustive decoders. */
#include "support/test.h"

enum {
    N_STATES = 64,
    MAX_BITS = LTEA_CONVOLUTIONAL_MAX_BITS
};

/* Figure 5.1.3-1 of TS 36.212. The highest of the 7 bits taps the input. */
static const unsigned generators[3] = {0133, 0171, 0165};

static ltea_convolutional_decoder *new_decoder(size_t max_bits)
{
    DEFAULTS(ltea_convolutional_decoder_config, config);
    config.max_bits = max_bits;
    ltea_convolutional_decoder *decoder = NULL;
    OK(ltea_convolutional_decoder_create(&config, &decoder));
    return decoder;
}

/* Tail biting makes each stream a circular convolution. */
static uint8_t coded_bit(const uint8_t *bits, size_t n_bits, size_t stream, size_t k)
{
    unsigned sum = 0;
    for (size_t delay = 0; delay <= 6; delay++) {
        sum += (generators[stream] >> (6 - delay)) & bits[(k + n_bits - delay) % n_bits] & 1;
    }
    return sum % 2;
}

/* Returns 3 n_bits LLRs: those of the block's code word times `amplitude`, plus unit noise. */
static float *noisy_llr(const uint8_t *bits, size_t n_bits, float amplitude)
{
    const ltea_cf32 *const noise = random_samples(3 * n_bits, 2);
    float *const llr = BUFFER(float, 3 * n_bits);
    for (size_t i = 0; i < 3 * n_bits; i++) {
        const bool one = coded_bit(bits, n_bits, i / n_bits, i % n_bits);
        llr[i] = noise[i].re + (one ? -amplitude : amplitude);
    }
    return llr;
}

/* The log-likelihood of a block, up to a constant and a factor. */
static double correlation(const float *llr, const uint8_t *bits, size_t n_bits)
{
    double sum = 0;
    for (size_t i = 0; i < 3 * n_bits; i++) {
        sum += coded_bit(bits, n_bits, i / n_bits, i % n_bits) ? -llr[i] : llr[i];
    }
    return sum;
}

static double best_by_brute_force(const float *llr, size_t n_bits)
{
    double best = -INFINITY;
    for (unsigned block = 0; block < 1U << n_bits; block++) {
        uint8_t bits[16];
        for (size_t k = 0; k < n_bits; k++) {
            bits[k] = block >> k & 1;
        }
        best = fmax(best, correlation(llr, bits, n_bits));
    }
    return best;
}

/* A textbook Viterbi search from each state back to itself, with the newest bit highest. */
static double best_from_every_start(const float *llr, size_t n_bits)
{
    double(*const gains)[2 * N_STATES] = (void *)BUFFER(double, 2 * N_STATES * n_bits);
    for (size_t i = 0; i < 3 * n_bits; i++) {
        for (unsigned taps = 0; taps < 2 * N_STATES; taps++) {
            gains[i % n_bits][taps] +=
                __builtin_parity(taps & generators[i / n_bits]) ? -llr[i] : llr[i];
        }
    }
    double best = -INFINITY;
    for (unsigned start = 0; start < N_STATES; start++) {
        double paths[2][N_STATES];
        for (unsigned s = 0; s < N_STATES; s++) {
            paths[0][s] = s == start ? 0 : -INFINITY;
        }
        for (size_t k = 0; k < n_bits; k++) {
            for (unsigned s = 0; s < N_STATES; s++) {
                const double a = paths[k % 2][2 * s % N_STATES] + gains[k][2 * s];
                const double b = paths[k % 2][(2 * s + 1) % N_STATES] + gains[k][2 * s + 1];
                paths[(k + 1) % 2][s] = a > b ? a : b;
            }
        }
        best = fmax(best, paths[n_bits % 2][start]);
    }
    return best;
}

static const size_t block_sizes[] = {6, 7, 20, 31, 32, 33, 43, 64, 70, 97, 1000, MAX_BITS};

TEST_EACH(convolutional_encoder_is_a_circular_convolution, COUNT(block_sizes))
{
    const size_t n_bits = block_sizes[RUN];
    const uint8_t *const bits = random_bytes(n_bits); /* Only the lowest bits count. */
    uint8_t *const coded = BUFFER(uint8_t, 3 * n_bits);
    OK(ltea_convolutional_encode(bits, n_bits, coded, 3 * n_bits));
    for (size_t i = 0; i < 3 * n_bits; i++) {
        EXPECT(coded[i] == coded_bit(bits, n_bits, i / n_bits, i % n_bits));
    }
}

/* Follows 5.1.4.2, and returns the place in the code word of each bit that is sent. */
static size_t *matched_places(size_t n_bits, size_t n_matched)
{
    static const size_t table_5_1_4_2[32] = {1,  17, 9,  25, 5,  21, 13, 29, 3,  19, 11,
                                             27, 7,  23, 15, 31, 0,  16, 8,  24, 4,  20,
                                             12, 28, 2,  18, 10, 26, 6,  22, 14, 30};
    const size_t n_rows = (n_bits + 31) / 32;
    const size_t padded = 32 * n_rows;
    const size_t n_dummy = padded - n_bits;
    size_t *const places = BUFFER(size_t, n_matched);
    for (size_t j = 0, k = 0; k < n_matched; j++) {
        const size_t y = table_5_1_4_2[j % padded / n_rows] + 32 * (j % n_rows);
        if (y >= n_dummy) {
            places[k++] = j / padded % 3 * n_bits + y - n_dummy;
        }
    }
    return places;
}

TEST_EACH(convolutional_rate_matching_follows_the_standard, COUNT(block_sizes))
{
    const size_t n_bits = block_sizes[RUN];
    const size_t n_coded = 3 * n_bits;
    const size_t lengths[] = {1, n_bits + 5, n_coded, 7 * n_bits + 3};
    const uint8_t *const coded = random_bits(n_coded);
    float *const llr = BUFFER(float, n_coded);
    for (size_t i = 0; i < COUNT(lengths); i++) {
        const size_t n_matched = lengths[i];
        const size_t *const places = matched_places(n_bits, n_matched);
        const float *const received = &random_samples(n_matched, 1)->re;
        uint8_t *const matched = BUFFER(uint8_t, n_matched);
        float *const sums = BUFFER(float, n_coded);
        OK(ltea_convolutional_match(coded, n_coded, matched, n_matched));
        OK(ltea_convolutional_dematch(received, n_matched, llr, n_coded));
        for (size_t k = 0; k < n_matched; k++) {
            EXPECT(matched[k] == coded[places[k]]);
            sums[places[k]] += received[k];
        }
        for (size_t k = 0; k < n_coded; k++) {
            EXPECT(llr[k] == sums[k]);
        }
    }
}

/* Noise alone needs the most passes. Every third block is punctured to rate 1/2. */
static void expect_maximum_likelihood(size_t n_bits, unsigned n_blocks,
                                      double (*best)(const float *llr, size_t n_bits))
{
    ltea_convolutional_decoder *const decoder = new_decoder(n_bits);
    uint8_t *const decoded = BUFFER(uint8_t, n_bits);
    for (unsigned block = 0; block < n_blocks; block++) {
        float *const llr = noisy_llr(random_bits(n_bits), n_bits, 0.3F * (float)(block % 4));
        if (block % 3 == 0) {
            memset(llr + 2 * n_bits, 0, n_bits * sizeof *llr);
        }
        OK(ltea_convolutional_decode(decoder, llr, 3 * n_bits, decoded, n_bits));
        EXPECT_NEAR(correlation(llr, decoded, n_bits), best(llr, n_bits), 1e-5 * (double)n_bits);
    }
    ltea_convolutional_decoder_destroy(decoder);
}

TEST_EACH(convolutional_decoder_equals_brute_force, 6)
{
    expect_maximum_likelihood(6 + RUN, 384 >> RUN, best_by_brute_force);
}

TEST_EACH(convolutional_decoder_equals_a_search_from_every_state, 5)
{
    const size_t n_bits = (const size_t[]){13, 20, 43, 80, 600}[RUN];
    expect_maximum_likelihood(n_bits, (unsigned)(5000 / n_bits), best_from_every_start);
}

TEST(convolutional_decoder_takes_any_scale)
{
    enum {
        K = 40
    };
    ltea_convolutional_decoder *const decoder = new_decoder(K);
    for (unsigned block = 0; block < 50; block++) {
        const float *const llr = noisy_llr(random_bits(K), K, 0.5F);
        uint8_t expected[K];
        OK(ltea_convolutional_decode(decoder, llr, 3 * K, expected, K));
        for (int exponent = -90; exponent <= 90; exponent += 60) {
            float scaled[3 * K];
            uint8_t decoded[K];
            for (size_t i = 0; i < 3 * K; i++) {
                scaled[i] = ldexpf(llr[i], exponent);
            }
            OK(ltea_convolutional_decode(decoder, scaled, 3 * K, decoded, K));
            EXPECT(memcmp(decoded, expected, K) == 0);
        }
    }
    ltea_convolutional_decoder_destroy(decoder);
}

/* The reference has 1000 for a certainty, which outweighs all the other LLRs, and 0 for a NaN. */
TEST(convolutional_decoder_keeps_weak_llrs_beside_certainties)
{
    enum {
        K = 24
    };
    ltea_convolutional_decoder *const decoder = new_decoder(K);
    for (unsigned block = 0; block < 200; block++) {
        const uint8_t *const bits = random_bits(K);
        float *const finite = noisy_llr(bits, K, 0.2F);
        float llr[3 * K];
        uint8_t decoded[K];
        for (size_t i = 0; i < 3 * K; i++) {
            const unsigned kind = random_below(8);
            const float sign = coded_bit(bits, K, i / K, i % K) ? -1 : 1;
            llr[i] = kind == 0 ? sign * INFINITY : kind == 1 ? NAN : finite[i];
            finite[i] = kind == 0 ? sign * 1000 : kind == 1 ? 0 : finite[i];
        }
        OK(ltea_convolutional_decode(decoder, llr, 3 * K, decoded, K));
        EXPECT_NEAR(correlation(finite, decoded, K), best_from_every_start(finite, K), 1e-3);
    }
    ltea_convolutional_decoder_destroy(decoder);
}

TEST(convolutional_decoder_recovers_the_longest_block)
{
    ltea_convolutional_decoder *const decoder = new_decoder(MAX_BITS);
    const uint8_t *const bits = random_bits(MAX_BITS);
    uint8_t *const decoded = BUFFER(uint8_t, MAX_BITS);
    OK(ltea_convolutional_decode(decoder, noisy_llr(bits, MAX_BITS, 1.6F), 3 * MAX_BITS, decoded,
                                 MAX_BITS));
    EXPECT(memcmp(decoded, bits, MAX_BITS) == 0);

    /* Nothing of that block remains: silence gives zeros. */
    OK(ltea_convolutional_decode(decoder, BUFFER(float, 120), 120, decoded, 40));
    EXPECT(memchr(decoded, 1, 40) == NULL);
    ltea_convolutional_decoder_destroy(decoder);
}

TEST(convolutional_calls_name_what_is_wrong)
{
    ltea_convolutional_decoder *const decoder = new_decoder(20);
    uint8_t bits[100] = {0};
    uint8_t coded[100] = {0};
    float llr[100] = {0};
    REFUSED(ltea_convolutional_encode(bits, 5, coded, 15), "n_bits is 5");
    REFUSED(ltea_convolutional_encode(bits, 20, coded, 59), "at least 60");
    REFUSED(ltea_convolutional_encode(bits, 20, bits + 19, 60), "overlaps");
    REFUSED(ltea_convolutional_match(coded, 61, bits, 40), "n_coded is 61; it must be 3 K");
    REFUSED(ltea_convolutional_match(coded, 60, coded, 40), "overlaps");
    REFUSED(ltea_convolutional_dematch(llr, 40, llr + 40, 15), "n_llr is 15; it must be 3 K");
    REFUSED(ltea_convolutional_dematch(llr, 40, llr + 39, 60), "overlaps");
    REFUSED(ltea_convolutional_decode(decoder, llr, 63, bits, 21), "max_bits is 20");
    REFUSED(ltea_convolutional_decode(decoder, llr, 63, bits, 20), "it must be 60");
    ltea_convolutional_decoder_destroy(decoder);
}
