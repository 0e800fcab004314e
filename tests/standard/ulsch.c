#include "standard/ulsch.h"

segmentation segment(size_t b)
{
    segmentation s = {.c = b <= 6144 ? 1 : (b + 6119) / 6120};
    const size_t b_prime = s.c == 1 ? b : b + 24 * s.c;
    s.k_plus = ltea_turbo_block_size((b_prime + s.c - 1) / s.c);
    if (s.c > 1) {
        s.k_minus = s.k_plus - 64; /* The step between all block sizes above 2048. */
        s.c_minus = (s.c * s.k_plus - b_prime) / 64;
    }
    s.filler = (s.c - s.c_minus) * s.k_plus + s.c_minus * s.k_minus - b_prime;
    return s;
}

uint8_t *encode_ulsch(const uint8_t *payload, size_t a, unsigned rv, size_t g_prime, size_t group)
{
    uint8_t *const block = BUFFER(uint8_t, a + 24);
    for (size_t i = 0; i < a; i++) {
        block[i] = payload[i / 8] >> (7 - i % 8) & 1;
    }
    OK(ltea_crc_attach(LTEA_CRC_24A, block, a + 24));
    const segmentation s = segment(a + 24);
    uint8_t *const coded = BUFFER(uint8_t, g_prime * group);
    for (size_t r = 0, n_read = 0, n_written = 0; r < s.c; r++) {
        const size_t k = r < s.c_minus ? s.k_minus : s.k_plus;
        const size_t filler = r == 0 ? s.filler : 0;
        const size_t n_data = k - filler - (s.c > 1 ? 24 : 0);
        const size_t e = group * (g_prime / s.c + (r >= s.c - g_prime % s.c));
        uint8_t *const code_block = BUFFER(uint8_t, k);
        uint8_t *const streams = BUFFER(uint8_t, 3 * (k + 4));
        memcpy(code_block + filler, block + n_read, n_data);
        if (s.c > 1) {
            OK(ltea_crc_attach(LTEA_CRC_24B, code_block, k));
        }
        OK(ltea_turbo_encode(code_block, k, streams, 3 * (k + 4)));
        OK(ltea_rate_match((unsigned)filler, rv, streams, 3 * (k + 4), coded + n_written, e));
        n_read += n_data;
        n_written += e;
    }
    return coded;
}
