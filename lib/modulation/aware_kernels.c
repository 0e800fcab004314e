/*
 * The interference-aware max-log demapper of Ghaffar and Knopp (2011), (11) to (16), on one symbol
 * in each vector lane.
 *
 * It minimises |y - h1 x1 - h2 x2|^2 over both the wanted symbol x1 and the interferer x2. Given
 * x1, the distance separates into the two axes of x2, and on each axis the best level is found by
 * comparisons alone. So only x1 is enumerated. Symbols are counted in their constellations' units,
 * so that the levels are the odd integers.
 *
 * The same statistics give the likelihood of a hypothesis about the interferer, for blind
 * detection.
 */
#include "base/simd.h"
#include "modulation/stream_pair.h"

enum {
    MAX_LEVELS = 1 << MAX_AXIS_BITS
};

/*
 * The sufficient statistics: the matched filters' outputs h1^H y and h2^H y, the channels'
 * correlation h2^H h1, and their energies. "own" is the wanted stream and "other" the interferer.
 */
typedef struct statistics {
    vsplit own, other, cross;
    vfloat own_energy, other_energy;
} statistics;

static statistics matched_filter(const pair_problem *problem, size_t first, size_t count)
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

/*
 * Returns half the minimum of energy k^2 - 2 |psi| k over the interferer's levels k on one axis,
 * (15) and (16). Here psi is the interferer's matched filter output once x1 is cancelled. Bisection
 * finds the level without a division, so the energy may be 0.
 */
LTEA_INLINE vfloat interferer_metric(unsigned axis_bits, vfloat psi, vfloat energy)
{
    const vfloat magnitude = vf_abs(psi);
    vfloat level = vf_splat((float)(1U << (axis_bits - 1)));
#pragma GCC unroll 3
    for (unsigned bit = axis_bits - 1; bit > 0; bit--) {
        const vint sign = (vint)(magnitude - energy * level) & INT32_MIN;
        level += (vfloat)((vint)vf_splat((float)(1U << (bit - 1))) | sign);
    }
    return level * (energy * 0.5F * level - magnitude);
}

/* For each label of each axis of x1, finds half the least distance over all else. */
LTEA_INLINE void search(unsigned other_bits, unsigned own_bits, const statistics *s,
                        vfloat min_distance[2][MAX_LEVELS])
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
        min_distance[1][label] = vf_splat(INFINITY);
    }
    for (unsigned a = 0; a < n_levels; a++) {
        vfloat in_row = vf_splat(INFINITY);
        for (unsigned b = 0; b < n_levels; b++) {
            const vfloat distance =
                own_part[0][a] + own_part[1][b] +
                interferer_metric(other_bits, from_real[a].re + from_imaginary[b].re,
                                  s->other_energy) +
                interferer_metric(other_bits, from_real[a].im + from_imaginary[b].im,
                                  s->other_energy);
            in_row = vf_min(in_row, distance);
            min_distance[1][b] = vf_min(min_distance[1][b], distance);
        }
        min_distance[0][a] = in_row;
    }
}

static void demap(const pair_problem *problem, float *llr)
{
    const size_t per_symbol = problem->pair.modulation;
    const unsigned own_bits = problem->pair.modulation / 2;
    const float weight = 2 * noise_weight(problem->pair.noise_variance);
    for (size_t first = 0; first < problem->n_symbols; first += SIMD_FLOATS) {
        const size_t count = LTEA_MIN(problem->n_symbols - first, (size_t)SIMD_FLOATS);
        const statistics sums = matched_filter(problem, first, count);
        vfloat min_distance[2][MAX_LEVELS] = {0};
        WITH_AXIS_BITS(problem->pair.interferer, search, own_bits, &sums, min_distance)
        /* An LLR is the least distance with the bit at 1, less the least with it at 0. */
        for (size_t bit = 0; bit < per_symbol; bit++) {
            vfloat by_value[2] = {vf_splat(INFINITY), vf_splat(INFINITY)};
            for (unsigned label = 0; label < 1U << own_bits; label++) {
                vfloat *const best = &by_value[label >> bit / 2 & 1];
                *best = vf_min(*best, min_distance[bit % 2][label]);
            }
            float values[SIMD_FLOATS];
            vf_store(values, vf_clamp((by_value[1] - by_value[0]) * weight, LLR_LIMIT));
            for (size_t i = 0; i < count; i++) {
                llr[(first + i) * per_symbol + bit] = values[i];
            }
        }
    }
}

/* Returns e^x for x <= 0, within 1e-4 of itself, as 2^n times a cubic in the remaining fraction. */
LTEA_INLINE vfloat exp_negative(vfloat x)
{
    const vfloat biased = vf_max(x * (float)M_LOG2E, vf_splat(-60)) + 127;
    const vint whole = __builtin_convertvector(biased, vint);
    const vfloat f = biased - __builtin_convertvector(whole, vfloat);
    return (vfloat)(whole << 23) * (1 + f * (0.6951786F + f * (0.2276449F + f * 0.0771765F)));
}

/* A sum of likelihoods, e^exponent * factor. The factor is near 1, so that nothing underflows. */
typedef struct scaled_sum {
    vfloat exponent, factor;
} scaled_sum;

/* Averages exp(2 psi k - energy k^2) over the levels k of one axis. */
LTEA_INLINE scaled_sum average_axis(unsigned axis_bits, vfloat psi, vfloat energy)
{
    const int n_levels = 1 << axis_bits;
    const vfloat best = -2 * interferer_metric(axis_bits, psi, energy);
    vfloat sum = {0};
#pragma GCC unroll 4
    for (int level = 1 - n_levels; level < n_levels; level += 2) {
        const float k = (float)level;
        sum += exp_negative(vf_min(k * (2 * psi - energy * k) - best, vf_splat(0)));
    }
    return (scaled_sum){best, sum / (float)n_levels};
}

LTEA_INLINE scaled_sum average_plane(unsigned axis_bits, vsplit psi, vfloat energy)
{
    const scaled_sum re = average_axis(axis_bits, psi.re, energy);
    const scaled_sum im = average_axis(axis_bits, psi.im, energy);
    return (scaled_sum){re.exponent + im.exponent, re.factor * im.factor};
}

static statistics over_noise(const pair_problem *problem, size_t first, size_t count)
{
    const statistics s = matched_filter(problem, first, count);
    const vfloat weight = vf_splat(noise_weight(problem->pair.noise_variance));
    return (statistics){vs_scale(s.own, weight), vs_scale(s.other, weight),
                        vs_scale(s.cross, weight), s.own_energy * weight, s.other_energy * weight};
}

static void store_logarithms(scaled_sum sum, size_t count, float *logarithms)
{
    for (size_t i = 0; i < count; i++) {
        logarithms[i] = sum.exponent[i] + natural_log(sum.factor[i]);
    }
}

/* Averages over the points of x1, and for each of them over the interferer's. */
LTEA_INLINE void average_both(unsigned other_bits, int n_levels, const statistics *s,
                              scaled_sum *total)
{
    *total = (scaled_sum){vf_splat(-INFINITY), {0}};
    for (int a = 1 - n_levels; a < n_levels; a += 2) {
        for (int b = 1 - n_levels; b < n_levels; b += 2) {
            const vsplit minus_x = vs_splat((ltea_cf32){(float)-a, (float)-b});
            scaled_sum term = average_plane(other_bits, vs_add_product(s->other, s->cross, minus_x),
                                            s->other_energy);
            term.exponent += 2 * ((float)a * s->own.re + (float)b * s->own.im) -
                             (float)(a * a + b * b) * s->own_energy;
            const vfloat top = vf_max(total->exponent, term.exponent);
            total->factor = total->factor * exp_negative(total->exponent - top) +
                            term.factor * exp_negative(term.exponent - top);
            total->exponent = top;
        }
    }
    total->factor /= (float)(n_levels * n_levels);
}

static void likelihood(const pair_problem *problem, float *logarithms)
{
    for (size_t first = 0; first < problem->n_symbols; first += SIMD_FLOATS) {
        const size_t count = LTEA_MIN(problem->n_symbols - first, (size_t)SIMD_FLOATS);
        const statistics s = over_noise(problem, first, count);
        scaled_sum sum;
        WITH_AXIS_BITS(problem->pair.interferer, average_both, 1 << problem->pair.modulation / 2,
                       &s, &sum)
        store_logarithms(sum, count, logarithms + first);
    }
}

LTEA_INLINE void average_own(unsigned own_bits, vsplit psi, vfloat energy, scaled_sum *sum)
{
    *sum = average_plane(own_bits, psi, energy);
}

/*
 * Integrating over a Gaussian x2 leaves exp(|h2^H (y - h1 x1)|^2 / (1 + |h2|^2)) / (1 + |h2|^2), in
 * unit noise. That is quadratic in x1, whose two axes can then be averaged apart.
 */
static void gaussian_likelihood(const pair_problem *problem, float *logarithms)
{
    const float unit = qam_unit(problem->pair.interferer / 2);
    for (size_t first = 0; first < problem->n_symbols; first += SIMD_FLOATS) {
        const size_t count = LTEA_MIN(problem->n_symbols - first, (size_t)SIMD_FLOATS);
        const statistics s = over_noise(problem, first, count);
        const vfloat share = 1 / (unit * unit + s.other_energy);
        const vsplit leak = vs_scale(vs_conj(s.cross), -share);
        const vfloat energy = vf_max(s.own_energy - vs_power(s.cross) * share, vf_splat(0));
        scaled_sum sum;
        WITH_AXIS_BITS(problem->pair.modulation, average_own, vs_add_product(s.own, leak, s.other),
                       energy, &sum)
        sum.exponent += vs_power(s.other) * share;
        sum.factor *= unit * unit * share;
        store_logarithms(sum, count, logarithms + first);
    }
}

LTEA_KERNEL_TABLE(ltea_aware) = {
    .demap = demap, .likelihood = likelihood, .gaussian_likelihood = gaussian_likelihood};
