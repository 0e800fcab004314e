/*
 * The fast turbo decoder's data layout, and its 16-bit vector operations. A block is cut into
 * windows of equal length, one per vector lane, and a row holds the same trellis step of every
 * window. Only kernel files include this.
 */
#ifndef LTEA_CODING_TURBO_ROWS_H
#define LTEA_CODING_TURBO_ROWS_H

#include "base/bits.h"
#include "base/simd.h"

enum {
    LANES = SIMD_BYTES / 2
};

typedef int16_t row __attribute__((vector_size(SIMD_BYTES)));
typedef uint16_t unsigned_row __attribute__((vector_size(SIMD_BYTES)));

#if SIMD_BYTES == 64
#define ROW_INTRINSIC(name, a, b) (row) _mm512_##name((__m512i)(a), (__m512i)(b))
#elif SIMD_BYTES == 32
#define ROW_INTRINSIC(name, a, b) (row) _mm256_##name((__m256i)(a), (__m256i)(b))
#elif defined(__SSE2__)
#define ROW_INTRINSIC(name, a, b) (row) _mm_##name((__m128i)(a), (__m128i)(b))
#elif defined(__ARM_NEON)
#include <arm_neon.h>
#endif

LTEA_INLINE row row_splat(int value)
{
    return (row){0} + (int16_t)value;
}

/* Lane i of the result is lane i + shift of `rows`, continuing into the rows on either side. */
LTEA_INLINE row row_shifted(const row *rows, ptrdiff_t shift)
{
    row result;
    memcpy(&result, (const int16_t *)rows + shift, sizeof result);
    return result;
}

LTEA_INLINE row row_select(row mask, row a, row b)
{
    return (mask & a) | (~mask & b);
}

LTEA_INLINE row row_max(row a, row b)
{
#if defined(ROW_INTRINSIC)
    return ROW_INTRINSIC(max_epi16, a, b);
#elif defined(__ARM_NEON)
    return vmaxq_s16(a, b);
#else
    return row_select(a > b, a, b);
#endif
}

LTEA_INLINE row row_min(row a, row b)
{
#if defined(ROW_INTRINSIC)
    return ROW_INTRINSIC(min_epi16, a, b);
#elif defined(__ARM_NEON)
    return vminq_s16(a, b);
#else
    return row_select(a < b, a, b);
#endif
}

/* Returns a * factor / 2^15, rounded, for |a| < 2^14 and factor >= 0. */
LTEA_INLINE row row_scale(row a, row factor)
{
#if SIMD_BYTES > 16
    return ROW_INTRINSIC(mulhrs_epi16, a, factor);
#elif defined(ROW_INTRINSIC)
    return ROW_INTRINSIC(mulhi_epi16, a + a + 1, factor);
#elif defined(__ARM_NEON)
    return vqrdmulhq_s16(a, factor);
#else
    for (int lane = 0; lane < LANES; lane++) {
        a[lane] = (int16_t)((a[lane] * factor[lane] + (1 << 14)) >> 15);
    }
    return a;
#endif
}

/* Returns the low 16 bits of each lane of `first`, followed by those of `second`. */
LTEA_INLINE row row_narrow(vint first, vint second)
{
#define LOW_HALVES(i) 4 * (i), 4 * (i) + 2, 4 * (i) + 4, 4 * (i) + 6
    return __builtin_shufflevector((row)first, (row)second, SIMD_FOR_PAIRS(LOW_HALVES));
#undef LOW_HALVES
}

/* Returns the entry of a control row that makes row_permute() move lane `from` to lane `to`. */
LTEA_INLINE int16_t row_control(unsigned from, unsigned to)
{
#if SIMD_BYTES == 32
    /*
     * AVX2 shuffles bytes only within each half of a register. The entry holds the lane's two byte
     * numbers within its half, with their top bits set if the lane changes halves.
     */
    return (int16_t)((from % 8 * 0x0202 + 0x0100) | ((from ^ to) & 8) * 0x1010);
#else
    (void)to;
    return (int16_t)from;
#endif
}

LTEA_INLINE row row_permute(row values, row control)
{
#if SIMD_BYTES == 64
    return ROW_INTRINSIC(permutexvar_epi16, control, values);
#elif SIMD_BYTES == 32
    const __m256i swapped = _mm256_permute4x64_epi64((__m256i)values, 0x4E);
    return ROW_INTRINSIC(shuffle_epi8, values, control) |
           ROW_INTRINSIC(shuffle_epi8, swapped, control ^ row_splat(0x8080));
#elif defined(__clang__)
    row result;
    for (int lane = 0; lane < LANES; lane++) {
        result[lane] = values[control[lane]];
    }
    return result;
#else
    return __builtin_shuffle(values, control);
#endif
}

/* Interleaves the first, or the last, four lanes of two rows within each group of eight. */
LTEA_INLINE row row_zip(row a, row b, bool last)
{
#if defined(ROW_INTRINSIC)
    return last ? ROW_INTRINSIC(unpackhi_epi16, a, b) : ROW_INTRINSIC(unpacklo_epi16, a, b);
#else
    return last ? __builtin_shufflevector(a, b, 4, 12, 5, 13, 6, 14, 7, 15)
                : __builtin_shufflevector(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
#endif
}

/* Fills each group of eight lanes from memory; the groups lie `stride` values apart. */
LTEA_INLINE row row_from_groups(const int16_t *from, size_t stride)
{
#if SIMD_BYTES == 64
    const __m256i low = _mm256_loadu2_m128i((const void *)(from + stride), (const void *)from);
    const __m256i high =
        _mm256_loadu2_m128i((const void *)(from + 3 * stride), (const void *)(from + 2 * stride));
    return (row)_mm512_inserti64x4(_mm512_castsi256_si512(low), high, 1);
#elif SIMD_BYTES == 32
    return (row)_mm256_loadu2_m128i((const void *)(from + stride), (const void *)from);
#else
    (void)stride;
    row result;
    memcpy(&result, from, sizeof result);
    return result;
#endif
}

/*
 * Transposes LANES windows, `stride` values apart, into rows. Each pair of rows lies `pair_stride`
 * values after the last, and its second row `odd_offset` after its first. It reads and writes up to
 * 7 steps too many.
 */
static inline void transpose_windows(const int16_t *windows, size_t stride, size_t n_steps,
                                     int16_t *rows, size_t pair_stride, size_t odd_offset)
{
    for (size_t step = 0; step < n_steps; step += 8) {
        row tile[8];
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++) {
            tile[i] = row_from_groups(windows + i * stride + step, 8 * stride);
        }
        /* Three perfect shuffles transpose each 8 x 8 tile. */
#pragma GCC unroll 3
        for (int round = 0; round < 3; round++) {
            row zipped[8];
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; i++) {
                zipped[i] = row_zip(tile[i / 2], tile[i / 2 + 4], i % 2);
            }
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; i++) {
                tile[i] = zipped[i];
            }
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++) {
            memcpy(rows + (step + i) / 2 * pair_stride + i % 2 * odd_offset, &tile[i], sizeof(row));
        }
    }
}

static inline void rows_from_windows(const int16_t *windows, size_t n_steps, row *rows)
{
    transpose_windows(windows, n_steps, n_steps, (int16_t *)rows, 2 * LANES, LANES);
}

/* Undoes rows_from_windows(), and converts each value to a float times `unit`. */
static inline void windows_from_rows(const row *rows, size_t n_steps, size_t n_windows, float unit,
                                     float *windows)
{
    for (size_t lane = 0; lane < n_windows; lane++) {
        for (size_t step = 0; step < n_steps; step++) {
            *windows++ = unit * (float)rows[step][lane];
        }
    }
}

/*
 * Packs the rows' sign bits, which are the hard decisions, in the block's own order. It gathers 16
 * steps of every window at a time in `scratch`, and writes up to 8 bytes too many.
 */
static inline void pack_signs(const row *rows, size_t n_steps, size_t n_windows,
                              unsigned_row *scratch, uint8_t *packed)
{
    const size_t n_words = divide_up(n_steps, 16);
    for (size_t word = 0; word < n_words; word++) {
        unsigned_row signs = {0};
        for (size_t step = 16 * word; step < LTEA_MIN(16 * word + 16, n_steps); step++) {
            signs = signs << 1 | (unsigned_row)rows[step] >> 15;
        }
        scratch[word] = signs;
    }
    const unsigned last_length = (unsigned)(n_steps - 16 * (n_words - 1));
    uint64_t pending = 0;
    unsigned n_pending = 0;
    for (size_t window = 0; window < n_windows; window++) {
        for (size_t word = 0; word < n_words; word++) {
            const unsigned length = word + 1 < n_words ? 16 : last_length;
            pending = pending << length | scratch[word][window];
            n_pending += length;
            store_u64(packed, __builtin_bswap64(pending << ((64 - n_pending) % 64)));
            packed += n_pending / 8;
            n_pending %= 8;
        }
    }
}

#endif
