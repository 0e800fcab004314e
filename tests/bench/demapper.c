/*
 * 1200 symbols of 64QAM under an interferer, on two antennas: the aware demapper, and brute force.
 */
#include "bench/bench.h"

#include <math.h>
#include <stdlib.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define FOR_EACH_LEVEL __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define FOR_EACH_LEVEL
#endif

enum {
    N = 1200,
    N_RX = 2,
    N_OWN = 64,
    MAX_POINTS = 256,
    N_LLR = 6 * N
};

typedef struct streams {
    ltea_stream_pair pair;
    ltea_cf32 own[N_OWN], other[MAX_POINTS];
    ltea_cf32 received[N_RX * N], channel[2 * N_RX * N];
    float llr[2][N_LLR];
} streams;

static void list_points(ltea_modulation modulation, ltea_cf32 *points)
{
    uint8_t bits[LTEA_256QAM * MAX_POINTS];
    const size_t n_points = (size_t)1 << modulation;
    for (size_t i = 0; i < n_points * modulation; i++) {
        bits[i] = i / modulation >> i % modulation & 1;
    }
    check(ltea_modulate(modulation, bits, n_points * modulation, points, n_points));
}

static void *prepare(const void *interferer)
{
    streams *const s = allocate(1, sizeof *s);
    ltea_random *random = NULL;
    check(ltea_stream_pair_init(&s->pair, sizeof s->pair));
    s->pair.n_rx = N_RX;
    s->pair.modulation = LTEA_64QAM;
    s->pair.interferer = *(const ltea_modulation *)interferer;
    list_points(s->pair.modulation, s->own);
    list_points(s->pair.interferer, s->other);
    check(ltea_random_create(1, 0, &random));
    check(ltea_random_gaussian(random, 2, s->received, COUNT(s->received)));
    check(ltea_random_gaussian(random, 1, s->channel, COUNT(s->channel)));
    ltea_random_destroy(random);
    return s;
}

static void demap_aware(void *state)
{
    streams *const s = state;
    check(ltea_demap_aware(&s->pair, s->received, COUNT(s->received), s->channel, COUNT(s->channel),
                           s->llr[0], N_LLR));
}

static inline ltea_cf32 times(ltea_cf32 a, ltea_cf32 b)
{
    return (ltea_cf32){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* Every pair of points, (9), vectorised over the wanted ones. */
FOR_EACH_LEVEL static void search_symbol(streams *s, size_t k)
{
    float rest[2 * N_RX][N_OWN];
    float least[N_OWN];
    for (size_t rx = 0; rx < N_RX; rx++) {
        for (size_t i = 0; i < N_OWN; i++) {
            const ltea_cf32 own = times(s->channel[2 * rx * N + k], s->own[i]);
            rest[2 * rx][i] = s->received[rx * N + k].re - own.re;
            rest[2 * rx + 1][i] = s->received[rx * N + k].im - own.im;
            least[i] = INFINITY;
        }
    }
    for (size_t j = 0; j < (size_t)1 << s->pair.interferer; j++) {
        const ltea_cf32 a = times(s->channel[N + k], s->other[j]);
        const ltea_cf32 b = times(s->channel[3 * (size_t)N + k], s->other[j]);
#pragma omp simd
        for (size_t i = 0; i < N_OWN; i++) {
            const float misses[] = {rest[0][i] - a.re, rest[1][i] - a.im, rest[2][i] - b.re,
                                    rest[3][i] - b.im};
            const float distance = misses[0] * misses[0] + misses[1] * misses[1] +
                                   misses[2] * misses[2] + misses[3] * misses[3];
            least[i] = distance < least[i] ? distance : least[i];
        }
    }
    for (size_t bit = 0; bit < 6; bit++) {
        float by_value[2] = {INFINITY, INFINITY};
        for (size_t i = 0; i < N_OWN; i++) {
            float *const best = &by_value[i >> bit & 1];
            *best = least[i] < *best ? least[i] : *best;
        }
        s->llr[1][6 * k + bit] = by_value[1] - by_value[0];
    }
}

static void demap_by_brute_force(void *state)
{
    for (size_t k = 0; k < N; k++) {
        search_symbol(state, k);
    }
}

static bool finish(void *state)
{
    streams *const s = state;
    bool same = true;
    demap_aware(s);
    demap_by_brute_force(s);
    for (size_t i = 0; i < N_LLR; i++) {
        same = same && fabsf(s->llr[0][i] - s->llr[1][i]) < 1e-3F;
    }
    free(s);
    return same;
}

static const ltea_modulation orders[] = {LTEA_QPSK, LTEA_16QAM, LTEA_64QAM, LTEA_256QAM};

const workload demapper_workloads[] = {
    {"demap_aware_64_4", &orders[0], prepare, demap_aware, finish, 0},
    {"demap_aware_64_16", &orders[1], prepare, demap_aware, finish, 0},
    {"demap_aware_64_64", &orders[2], prepare, demap_aware, finish, 0},
    {"demap_aware_64_256", &orders[3], prepare, demap_aware, finish, 0},
    {"demap_brute_force_64_64", &orders[2], prepare, demap_by_brute_force, finish, 0},
    {.name = NULL},
};
