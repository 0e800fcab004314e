#include "support/test.h"

static void encode(ltea_block_code code, unsigned message, size_t n_bits, uint8_t *bits,
                   uint8_t *coded, size_t n_coded)
{
    for (size_t i = 0; i < n_bits; i++) {
        bits[i] = message >> i & 1;
    }
    OK(ltea_block_encode(code, bits, n_bits, coded, n_coded));
}

TEST_EACH(minimum_distances_are_the_known_ones, 13 + 11)
{
    static const unsigned expected[] = {20, 10, 8,  8,  8,  8,  6,  6,  6,  6,  4,  4,
                                        4,  32, 16, 16, 16, 16, 16, 12, 12, 12, 12, 10};
    const ltea_block_code code = RUN < 13 ? LTEA_BLOCK_CODE_20 : LTEA_BLOCK_CODE_32;
    const size_t n_bits = RUN % 13 + 1;
    unsigned lightest = code;
    for (unsigned message = 1; message < 1U << n_bits; message++) {
        uint8_t bits[13];
        uint8_t coded[32];
        unsigned weight = 0;
        encode(code, message, n_bits, bits, coded, code);
        for (size_t i = 0; i < code; i++) {
            weight += coded[i];
        }
        lightest = weight < lightest ? weight : lightest;
    }
    EXPECT(lightest == expected[RUN]);
}

TEST_EACH(decoding_finds_the_best_of_all_code_words, 13 + 11)
{
    const ltea_block_code code = RUN < 13 ? LTEA_BLOCK_CODE_20 : LTEA_BLOCK_CODE_32;
    const size_t n_bits = RUN % 13 + 1;
    for (unsigned trial = 0; trial < 6; trial++) {
        const size_t n = code == LTEA_BLOCK_CODE_20 ? 20 : trial % 3 * 12 + 24;
        const bool hard = trial >= 3;
        float *const llr = &random_samples(n, 1)->re;
        uint8_t *const signs = random_bits(n);
        uint8_t decoded[13];
        OK(hard ? ltea_block_decode_hard(code, signs, n, decoded, n_bits)
                : ltea_block_decode(code, llr, n, decoded, n_bits));
        double best = -INFINITY;
        double ours = NAN;
        for (unsigned message = 0; message < 1U << n_bits; message++) {
            uint8_t bits[13];
            uint8_t coded[48];
            double metric = 0;
            encode(code, message, n_bits, bits, coded, n);
            for (size_t i = 0; i < n; i++) {
                metric += hard ? (double)(coded[i] == signs[i]) : coded[i] ? -llr[i] : llr[i];
            }
            best = fmax(best, metric);
            ours = memcmp(bits, decoded, n_bits) == 0 ? metric : ours;
        }
        EXPECT_NEAR(ours, best, 1e-4);
    }
}

TEST(too_many_bits_are_refused)
{
    uint8_t bits[32] = {0};
    REFUSED(ltea_block_encode(LTEA_BLOCK_CODE_20, bits, 14, bits + 14, 18), "n_bits is 14");
    REFUSED(ltea_block_decode_hard(LTEA_BLOCK_CODE_32, bits, 20, bits + 20, 12), "n_bits is 12");
}
