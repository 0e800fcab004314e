/* CRC folding by carry-less multiplication, and the moves into and out of bit planes (bytes.h). */
#include "base/bits.h"
#include "base/simd.h"
#include "coding/bytes.h"

#if defined(__PCLMUL__) && defined(__SSSE3__)
static __m128i reversed(__m128i bytes)
{
    return _mm_shuffle_epi8(bytes,
                            _mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
}

/*
 * Horner's rule on 128-bit polynomials. Moving the sum on by 128 places multiplies its low half by
 * x^128 and its high half by x^192, and both factors may be reduced modulo the generator.
 */
static void fold(const uint8_t *bytes, size_t n_bytes, const uint64_t *factors, uint8_t *folded)
{
    const __m128i both = _mm_loadu_si128((const void *)factors);
    __m128i sum = _mm_setzero_si128();
    for (size_t i = 0; i < n_bytes; i += FOLD_BYTES) {
        sum = _mm_clmulepi64_si128(sum, both, 0x00) ^ _mm_clmulepi64_si128(sum, both, 0x11) ^
              reversed(_mm_loadu_si128((const void *)(bytes + i)));
    }
    _mm_storeu_si128((void *)folded, reversed(sum));
}
#define FOLD fold
#else
#define FOLD NULL
#endif

static void put_plane(const uint8_t *restrict packed, size_t n_bits, unsigned plane,
                      uint8_t *restrict planes)
{
    for (size_t i = 0; i < n_bits / 8; i++) {
        store_u64(planes + 8 * i, load_u64(planes + 8 * i) | unpack_msb_first(packed[i]) << plane);
    }
}

static void get_plane(const uint8_t *restrict planes, size_t n_bits, unsigned plane,
                      uint8_t *restrict bits)
{
    const uint8_t mask = (uint8_t)(1U << plane);
    for (size_t i = 0; i < n_bits; i++) {
        bits[i] = (planes[i] & mask) != 0;
    }
}

LTEA_KERNEL_TABLE(ltea_bytes) = {.fold = FOLD, .put_plane = put_plane, .get_plane = get_plane};
