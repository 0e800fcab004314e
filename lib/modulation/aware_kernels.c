/*
 * The interference-aware max-log demapper. Given the wanted symbol, the distance separates into
 * the interferer's two axes, and on each its best level is found by comparisons alone. Symbols
 * are counted in their constellations' units, so that the levels are the odd integers.
 */
#include "base/simd.h"
#include "modulation/stream_pair.h"

enum {
    MAX_LEVELS = 1 << MAX_AXIS_BITS
};

/* The matched filters' outputs, the channels' energies, and their inner product. */
typedef struct statistics {
    vsplit own, other, cross;
    vfloat own_energy, other_energy;
} statistics;

static statistics match(const pair_problem *problem, size_t first, size_t count)
{
    const ltea_stream_pair *const pair = &problem->pair;
    const float own_unit = qam_unit(pair->modulation / 2);
    const float other_unit = pair->interferer_absent ? 0 : qam_unit(pair->interferer / 2);
    statistics sums = {0};
    for (size_t rx = 0; rx < pair->n_rx; rx++) {
        const vsplit y = vs_load_some(problem->received + rx * problem->n_symbols + first, count);
        const vsplit own =
            vs_scale(vs_load_some(pair_channel(problem, rx, 0) + first, count), vf_splat(own_unit));
        const vsplit other = vs_scale(vs_load_some(pair_channel(problem, rx, 1) + first, count),
                                      vf_splat(other_unit));
        sums.own = vs_add_product(sums.own, vs_conj(own), y);
        sums.other = vs_add_product(sums.other, vs_conj(other), y);
        sums.cross = vs_add_product(sums.cross, vs_conj(other), own);
        sums.own_energy += vs_power(own);
        sums.other_energy += vs_power(other);
    }
    return sums;
}

/* Half of the least of energy k^2 - 2 |psi| k over the odd k, by bisection: (15) and (16). */
LTEA_INLINE vfloat best_response(unsigned axis_bits, vfloat psi, vfloat energy)
{
    const vfloat pull = vf_abs(psi);
    vfloat level = vf_splat((float)(1U << (axis_bits - 1)));
#pragma GCC unroll 3
    for (unsigned bit = axis_bits - 1; bit > 0; bit--) {
        const vint sign = (vint)(pull - energy * level) & INT32_MIN;
        level += (vfloat)((vint)vf_splat((float)(1U << (bit - 1))) | sign);
    }
    return level * (energy * 0.5F * level - pull);
}

/* Finds half the least distance for each label of the wanted symbol's two axes. */
LTEA_INLINE void search(unsigned other_bits, unsigned own_bits, const statistics *s,
                        vfloat least[2][MAX_LEVELS])
{
    const unsigned n_levels = 1U << own_bits;
    vfloat own_part[2][MAX_LEVELS];
    vsplit from_real[MAX_LEVELS];
    vsplit from_imaginary[MAX_LEVELS];
    for (unsigned label = 0; label < n_levels; label++) {
        const float level = (float)qam_level(own_bits, label);
        own_part[0][label] = level * (s->own_energy * (level / 2) - s->own.re);
        own_part[1][label] = level * (s->own_energy * (level / 2) - s->own.im);
        from_real[label] =
            (vsplit){s->cross.re * level - s->other.re, s->cross.im * level - s->other.im};
        from_imaginary[label] = (vsplit){-s->cross.im * level, s->cross.re * level};
        least[1][label] = vf_splat(INFINITY);
    }
    for (unsigned a = 0; a < n_levels; a++) {
        vfloat in_row = vf_splat(INFINITY);
        for (unsigned b = 0; b < n_levels; b++) {
            const vfloat distance =
                own_part[0][a] + own_part[1][b] +
                best_response(other_bits, from_real[a].re + from_imaginary[b].re, s->other_energy) +
                best_response(other_bits, from_real[a].im + from_imaginary[b].im, s->other_energy);
            in_row = vf_min(in_row, distance);
            least[1][b] = vf_min(least[1][b], distance);
        }
        least[0][a] = in_row;
    }
}

static void demap(const pair_problem *problem, float *llr)
{
    const size_t per_symbol = problem->pair.modulation;
    const unsigned own_bits = problem->pair.modulation / 2;
    const float weight = 2 * noise_weight(problem->pair.noise_variance);
    for (size_t first = 0; first < problem->n_symbols; first += SIMD_FLOATS) {
        const size_t count = LTEA_MIN(problem->n_symbols - first, (size_t)SIMD_FLOATS);
        const statistics sums = match(problem, first, count);
        vfloat least[2][MAX_LEVELS] = {0};
        WITH_AXIS_BITS(problem->pair.interferer, search, own_bits, &sums, least)
        for (size_t bit = 0; bit < per_symbol; bit++) {
            vfloat by_value[2] = {vf_splat(INFINITY), vf_splat(INFINITY)};
            for (unsigned label = 0; label < 1U << own_bits; label++) {
                vfloat *const best = &by_value[label >> bit / 2 & 1];
                *best = vf_min(*best, least[bit % 2][label]);
            }
            float values[SIMD_FLOATS];
            vf_store(values, vf_clamp((by_value[1] - by_value[0]) * weight, LLR_LIMIT));
            for (size_t i = 0; i < count; i++) {
                llr[(first + i) * per_symbol + bit] = values[i];
            }
        }
    }
}

LTEA_KERNEL_TABLE(ltea_aware) = {.demap = demap};
