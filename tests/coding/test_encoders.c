/* The encoders, against bit-by-bit readings of TS 36.212. */
#include "coding/turbo_code.h"
#include "support/test.h"

TEST_EACH(crc_is_the_remainder_of_long_division, 4)
{
    static const char *const generators[] = {
        "110011011", "10001000000100001", "1100001100100110011111011", "1100000000000000001100011"};
    const ltea_crc_kind kind = LTEA_CRC_8 + RUN;
    const size_t length = ltea_crc_length(kind);
    EXPECT(length == strlen(generators[RUN]) - 1);
    for (size_t n_bits = length; n_bits < 200; n_bits += 7) {
        uint8_t *const bits = random_bits(n_bits);
        uint32_t parity = 1;
        OK(ltea_crc_attach(kind, bits, n_bits));
        OK(ltea_crc_compute(kind, bits, n_bits, &parity));
        for (size_t i = 0; i + length < n_bits; i++) {
            for (size_t j = length + 1; j-- > 0;) {
                bits[i + j] ^= (uint8_t)(bits[i] & (generators[RUN][j] - '0'));
            }
        }
        EXPECT(parity == 0 && memchr(bits, 1, n_bits) == NULL);
    }
}

/* Figure 5.1.3-2. Writes the tail as x, z, x, z, x, z. */
static void shift_register(const uint8_t *bits, size_t n_bits, uint8_t *parity, uint8_t *tail)
{
    uint8_t d[3] = {0, 0, 0};
    for (size_t i = 0; i < n_bits + 3; i++) {
        const uint8_t input = i < n_bits ? bits[i] : d[1] ^ d[2];
        const uint8_t feedback = input ^ d[1] ^ d[2];
        *(i < n_bits ? &parity[i] : &tail[2 * (i - n_bits) + 1]) = feedback ^ d[0] ^ d[2];
        if (i >= n_bits) {
            tail[2 * (i - n_bits)] = input;
        }
        memcpy(d, (uint8_t[]){feedback, d[0], d[1]}, 3);
    }
}

TEST(turbo_encoder_matches_the_shift_registers_at_all_sizes)
{
    unsigned n_sizes = 0;
    for (size_t k = 40; k != 0; k = ltea_turbo_block_size(k + 1), n_sizes++) {
        const uint8_t *const bits = random_bits(k);
        uint8_t *const coded = BUFFER(uint8_t, 3 * k + 12);
        uint8_t *const expected = memcpy(BUFFER(uint8_t, 3 * k + 12), bits, k);
        uint8_t *const interleaved = BUFFER(uint8_t, k);
        bool *const seen = BUFFER(bool, k);
        uint16_t *const order = BUFFER(uint16_t, k);
        uint8_t tail[12];
        ltea_turbo_permutation(k, order);
        for (size_t i = 0; i < k; i++) {
            /* A permutation, and a quadratic: its third difference vanishes. */
            EXPECT(!seen[order[i]]);
            EXPECT(i < 3 ||
                   (order[i] - 3 * order[i - 1] + 3 * order[i - 2] - order[i - 3]) % (int)k == 0);
            seen[order[i]] = true;
            interleaved[i] = bits[order[i]];
        }
        EXPECT(k != 6144 || (order[1] == 263 + 480 && order[2] == 2 * 263 + 4 * 480));
        shift_register(bits, k, expected + k + 4, tail);
        shift_register(interleaved, k, expected + 2 * k + 8, tail + 6);
        for (size_t i = 0; i < 12; i++) {
            expected[i % 3 * (k + 4) + k + i / 3] = tail[i];
        }
        OK(ltea_turbo_encode(bits, k, coded, 3 * k + 12));
        EXPECT_THAT(memcmp(coded, expected, 3 * k + 12) == 0, "K = %zu", k);
    }
    EXPECT(n_sizes == 188);
}

/* 5.1.4.1: where in the code word each sent bit comes from. */
static size_t *circular_buffer(size_t k, unsigned n_filler, unsigned rv, size_t limit,
                               size_t n_matched)
{
    const size_t rows = (k + 4 + 31) / 32;
    const size_t size = 32 * rows;
    const size_t n_dummy = size - k - 4;
    EXPECT(size > 0);
    long *const w = BUFFER(long, 3 * size);
    for (size_t i = 0; i < size; i++) {
        size_t column = 0;
        for (size_t bit = 0; bit < 5; bit++) {
            column |= (i / rows >> bit & 1) << (4 - bit);
        }
        const size_t y = column + 32 * (i % rows);
        const size_t y2 = (y + 1) % size;
        w[i] = y < n_dummy + n_filler ? -1 : (long)(y - n_dummy);
        w[size + 2 * i] = w[i] < 0 ? -1 : w[i] + (long)k + 4;
        w[size + 2 * i + 1] = y2 < n_dummy ? -1 : (long)(y2 - n_dummy + 2 * k + 8);
    }
    size_t *const sources = BUFFER(size_t, n_matched);
    const size_t n_cb = limit < 3 * size ? limit : 3 * size;
    size_t position = rows * (2 * ((n_cb + 8 * rows - 1) / (8 * rows)) * rv + 2);
    for (size_t done = 0; done < n_matched; position++) {
        if (w[position % n_cb] >= 0) {
            sources[done++] = (size_t)w[position % n_cb];
        }
    }
    return sources;
}

TEST(a_soft_buffer_cuts_the_circular_buffer_anywhere)
{
    DEFAULTS(ltea_transport_config, config);
    DEFAULTS(ltea_transport_format, format);
    ltea_transport_encoder *encoder = NULL;
    OK(ltea_transport_encoder_create(&config, &encoder));
    for (unsigned trial = 0; trial < 1000; trial++) {
        format.n_bits = 1 + random_below(trial % 10 ? 300 : 6120);
        const size_t k = ltea_turbo_block_size(format.n_bits + 24);
        const size_t n_filler = k - 24 - format.n_bits;
        const size_t n_bytes = (format.n_bits + 7) / 8;
        format.rv = random_below(4);
        format.n_coded_bits = 2 + 2 * (size_t)random_below(2 * (unsigned)k);
        format.soft_buffer_bits = (k + 35) / 32 * 32 + random_below(2 * (unsigned)k + 100);
        const uint8_t *const payload = random_bytes(n_bytes);
        uint8_t *const block = BUFFER(uint8_t, k);
        uint8_t *const coded = BUFFER(uint8_t, 3 * k + 12);
        uint8_t *const matched = BUFFER(uint8_t, format.n_coded_bits);
        for (size_t i = 0; i < format.n_bits; i++) {
            block[n_filler + i] = payload[i / 8] >> (7 - i % 8) & 1;
        }
        OK(ltea_crc_attach(LTEA_CRC_24A, block, k));
        OK(ltea_turbo_encode(block, k, coded, 3 * k + 12));
        OK(ltea_transport_encode(encoder, &format, payload, n_bytes, matched, format.n_coded_bits));
        const size_t *const sources = circular_buffer(k, (unsigned)n_filler, format.rv,
                                                      format.soft_buffer_bits, format.n_coded_bits);
        for (size_t i = 0; i < format.n_coded_bits; i++) {
            EXPECT(matched[i] == coded[sources[i]]);
        }
    }
    ltea_transport_encoder_destroy(encoder);
}

TEST(rate_matching_follows_the_circular_buffer)
{
    for (unsigned trial = 0; trial < 400; trial++) {
        const size_t k = ltea_turbo_block_size(1 + random_below(trial % 2 ? 6144 : 100));
        const size_t n_coded = 3 * k + 12;
        const unsigned n_filler = trial % 3 ? random_below(k < 64 ? (unsigned)k : 64) : 0;
        const unsigned rv = random_below(4);
        const size_t n_matched = 1 + random_below(7 * (unsigned)k);
        const size_t *const sources = circular_buffer(k, n_filler, rv, SIZE_MAX, n_matched);
        const uint8_t *const coded = random_bits(n_coded);
        uint8_t *const matched = BUFFER(uint8_t, n_matched);
        float *const llr = BUFFER(float, n_matched);
        float *const combined = BUFFER(float, n_coded);
        OK(ltea_rate_match(n_filler, rv, coded, n_coded, matched, n_matched));
        for (size_t i = 0; i < n_matched; i++) {
            EXPECT(matched[i] == coded[sources[i]]);
            llr[i] = (float)i + 1;
            combined[sources[i]] -= llr[i];
        }
        OK(ltea_rate_dematch(n_filler, rv, llr, n_matched, combined, n_coded));
        for (size_t i = 0; i < n_coded; i++) {
            const bool filler = i < 2 * (k + 4) && i % (k + 4) < n_filler;
            EXPECT(filler ? combined[i] > 1e20F : combined[i] == 0);
        }
    }
}

TEST(the_channel_interleaver_reads_columns)
{
    for (unsigned group = 1; group <= 32; group++) {
        const unsigned n_columns = 1 + random_below(14);
        const size_t n_rows = 1 + random_below(40);
        const size_t n = n_rows * n_columns * group;
        const uint8_t *const bits = random_bits(n);
        uint8_t *const interleaved = BUFFER(uint8_t, n);
        float *const positions = BUFFER(float, n);
        float *const moved_to = BUFFER(float, n);
        for (size_t i = 0; i < n; i++) {
            positions[i] = (float)i;
        }
        OK(ltea_interleave_bits(group, n_columns, bits, n, interleaved, n));
        OK(ltea_deinterleave_llr(group, n_columns, positions, n, moved_to, n));
        for (size_t i = 0; i < n; i++) {
            const size_t cell = i / group;
            const size_t expected =
                (cell % n_columns * n_rows + cell / n_columns) * group + i % group;
            EXPECT(interleaved[expected] == bits[i] && moved_to[i] == (float)expected);
        }
    }
}

TEST(impossible_sizes_are_refused)
{
    uint8_t *const bits = BUFFER(uint8_t, 200);
    REFUSED(ltea_turbo_encode(bits, 41, bits + 48, 150), "n_bits is 41");
    REFUSED(ltea_turbo_encode(bits, 40, bits + 48, 131), "n_coded is 131; it must be at least 132");
    REFUSED(ltea_rate_match(0, 0, bits, 133, bits + 140, 10), "n_coded is 133");
    REFUSED(ltea_rate_match(0, 4, bits, 132, bits + 140, 10), "rv is 4");
    REFUSED(ltea_interleave_bits(2, 12, bits, 50, bits + 100, 50), "n_bits is 50");
    REFUSED(ltea_crc_attach(LTEA_CRC_24A, bits, 23), "n_bits is 23");
}
