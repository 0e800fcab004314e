/*
 * Heavily punctured turbo codes have code words only a few bits apart, so the decoder often ends
 * with all but two or three bits right, and with just those in doubt. The CRC can tell which.
 */
#include "coding/crc.h"
#include "coding/turbo_code.h"

/* A bit is in doubt below this share of the mean reliability. */
#define DOUBT_SHARE 0.2F

enum {
    MAX_SUSPECTS = 12,
    MAX_IN_DOUBT = 96 /* With more, the decoder has not converged at all. */
};

/* Lists the least reliable bits, weakest first. Returns 0 if a repair is hopeless. */
static size_t find_suspects(const float *reliability, size_t n_bits, size_t *suspects)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < n_bits; i++) {
        sum += reliability[i];
    }
    const float threshold = DOUBT_SHARE * sum / (float)n_bits;
    size_t n_in_doubt = 0;
    for (size_t i = 0; i < n_bits && n_in_doubt <= MAX_IN_DOUBT; i++) {
        if (reliability[i] < threshold) {
            size_t place = n_in_doubt++;
            for (; place > 0 && reliability[suspects[place - 1]] > reliability[i]; place--) {
                suspects[place] = suspects[place - 1];
            }
            suspects[place] = i;
        }
    }
    return n_in_doubt > MAX_IN_DOUBT ? 0 : n_in_doubt < MAX_SUSPECTS ? n_in_doubt : MAX_SUSPECTS;
}

bool ltea_crc_repair(ltea_crc_kind kind, const float *reliability, uint8_t *bytes, size_t n_bytes)
{
    size_t suspects[MAX_IN_DOUBT + 1];
    const size_t n_suspects = find_suspects(reliability, 8 * n_bytes, suspects);

    /* The CRC is linear, so each flip changes it by the CRC of that bit alone. */
    uint32_t effects[MAX_SUSPECTS];
    uint8_t alone[TURBO_MAX_BYTES] = {0};
    for (size_t i = 0; i < n_suspects; i++) {
        alone[0] = 0x80 >> suspects[i] % 8;
        effects[i] = ltea_crc_of_bytes(kind, alone, n_bytes - suspects[i] / 8);
    }
    /* In Gray code order, each pattern differs from the last in one bit. */
    uint32_t syndrome = ltea_crc_of_bytes(kind, bytes, n_bytes);
    for (unsigned count = 1; count < 1U << n_suspects; count++) {
        syndrome ^= effects[__builtin_ctz(count)];
        if (syndrome == 0) {
            for (size_t i = 0; i < n_suspects; i++) {
                const unsigned flip = (count ^ count >> 1) >> i & 1;
                bytes[suspects[i] / 8] ^= (uint8_t)(flip << (7 - suspects[i] % 8));
            }
            return true;
        }
    }
    return false;
}
