/*
 * The random generator Philox4x32-10, with one counter in each vector lane. Each of its ten rounds
 * multiplies two of the counter's four words by constants, and mixes the halves of the products
 * with the other two words and the key.
 *
 * Complex Gaussian samples come from pairs of words by the Box-Muller transform: the first word
 * gives an exponentially distributed power, and the second a uniform phase.
 */
#include "base/philox.h"
#include "base/simd.h"

/* The algorithm defines these. The key's steps are 2^32 times (sqrt 5 - 1) / 2 and sqrt 3 - 1. */
#define MULTIPLIER_0 0xD2511F53
#define MULTIPLIER_1 0xCD9E8D57
#define KEY_STEP_0 0x9E3779B9
#define KEY_STEP_1 0xBB67AE85

enum {
    ROUNDS = 10,
    LANES = SIMD_BYTES / 8,
    BATCH_BLOCKS = 32,
    BATCH_WORDS = 4 * BATCH_BLOCKS
};

/* One word of LANES blocks, each in the low half of a 64-bit lane. The high halves are junk. */
typedef uint64_t vword __attribute__((vector_size(SIMD_BYTES)));

/* Multiplies the low 32 bits of each lane by b, and keeps all 64 bits of the product. */
LTEA_INLINE vword widening_multiply(vword a, uint32_t b)
{
#if SIMD_BYTES == 64
    return (vword)_mm512_mul_epu32((__m512i)a, _mm512_set1_epi64(b));
#elif SIMD_BYTES == 32
    return (vword)_mm256_mul_epu32((__m256i)a, _mm256_set1_epi64x(b));
#elif defined(__SSE2__)
    return (vword)_mm_mul_epu32((__m128i)a, _mm_set1_epi64x(b));
#else
    return (a & UINT32_MAX) * b;
#endif
}

#define LANE_NUMBER(i) ((i) / 2)

/* Draws the blocks that hold n_words, at most BATCH_WORDS, and may fill the array beyond them. */
static void draw_batch(ltea_random *random, uint32_t words[BATCH_WORDS], size_t n_words)
{
    const size_t n_blocks = divide_up(n_words, 4);
    const vword zero = {0};
    for (size_t block = 0; block < n_blocks; block += LANES) {
        vword c0 = (vword){SIMD_FOR_PAIRS(LANE_NUMBER)} + (random->position + block);
        vword c1 = c0 >> 32;
        vword c2 = zero + random->stream;
        vword c3 = c2 >> 32;
#pragma GCC unroll 10
        for (uint64_t round = 0; round < ROUNDS; round++) {
            const vword first = widening_multiply(c0, MULTIPLIER_0);
            const vword second = widening_multiply(c2, MULTIPLIER_1);
            c0 = (second >> 32) ^ c1 ^ (random->seed + round * KEY_STEP_0);
            c2 = (first >> 32) ^ c3 ^ ((random->seed >> 32) + round * KEY_STEP_1);
            c1 = second;
            c3 = first;
        }
        const vword low = (c0 & UINT32_MAX) | c1 << 32;
        const vword high = (c2 & UINT32_MAX) | c3 << 32;
        uint64_t halves[2 * LANES];
        for (int lane = 0; lane < LANES; lane++) {
            halves[2 * lane] = low[lane];
            halves[2 * lane + 1] = high[lane];
        }
        memcpy(words + 4 * block, halves, sizeof halves);
    }
    random->position += n_blocks;
}

static void draw_words(ltea_random *random, uint32_t *words, size_t n_words)
{
    for (size_t done = 0; done < n_words; done += BATCH_WORDS) {
        uint32_t batch[BATCH_WORDS];
        const size_t count = LTEA_MIN(n_words - done, (size_t)BATCH_WORDS);
        draw_batch(random, batch, count);
        memcpy(words + done, batch, count * sizeof *batch);
    }
}

/*
 * Returns -ln u, which is exponential with mean 1, for the uniform u = (word / 2 + 1 / 2) / 2^31.
 */
LTEA_INLINE float exponential(uint32_t word)
{
    return fabsf(natural_log(((float)(int32_t)(word >> 1) + 0.5F) * 0x1p-31F));
}

static void gaussian(ltea_random *random, float variance, bool add, ltea_cf32 *samples,
                     size_t n_samples)
{
    const float deviation = sqrtf(variance);
    for (size_t done = 0; done < n_samples; done += BATCH_WORDS / 2) {
        uint32_t words[BATCH_WORDS];
        const size_t count = LTEA_MIN(n_samples - done, (size_t)BATCH_WORDS / 2);
        ltea_cf32 *const out = samples + done;
        draw_batch(random, words, 2 * count);
        if (!add) {
            memset(out, 0, count * sizeof *out);
        }
        for (size_t i = 0; i < count; i++) {
            /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): draw_batch() filled these. */
            const float radius = deviation * sqrtf(exponential(words[2 * i]));
            const ltea_cf32 direction = cf_from_fraction(words[2 * i + 1]);
            out[i].re += radius * direction.re;
            out[i].im += radius * direction.im;
        }
    }
}

LTEA_KERNEL_TABLE(ltea_philox) = {.words = draw_words, .gaussian = gaussian};
