/*
 * Exact likelihoods of a wanted QAM stream under an interfering one, y = h1 x1 + h2 x2 + noise
 * (Ghaffar and Knopp 2011). For each point x1, the likelihood is averaged over all points x2, one
 * axis at a time. That gives log-MAP LLRs, the mutual information, and maximum-likelihood (ML)
 * detection of the interferer's modulation.
 */
#include "base/structs.h"
#include "dsp/linalg.h"
#include "modulation/stream_pair.h"

/* A term whose logarithm is this far below the largest, 1.5e-8 of it, is lost in a float. */
#define NEGLIGIBLE 18.0

enum {
    MAX_POINTS = 1 << LTEA_256QAM
};

/*
 * The matched filters' outputs h1^H y and h2^H y, the channels' correlation h2^H h1, and their
 * energies, all over the noise variance. "own" is the wanted stream and "other" the interferer.
 */
typedef struct statistics {
    double complex own, other, cross;
    double own_energy, other_energy;
} statistics;

static statistics matched_filter(const pair_problem *problem, size_t symbol)
{
    const double weight = noise_weight(problem->pair.noise_variance);
    statistics sums = {0};
    for (size_t rx = 0; rx < problem->pair.n_rx; rx++) {
        const ltea_cf32 y = problem->received[rx * problem->n_symbols + symbol];
        const ltea_cf32 own = pair_channel(problem, rx, 0)[symbol];
        const ltea_cf32 other = pair_channel(problem, rx, 1)[symbol];
        sums.own += weight * cf_to_complex(cf_mul_conj(y, own));
        sums.other += weight * cf_to_complex(cf_mul_conj(y, other));
        sums.cross += weight * cf_to_complex(cf_mul_conj(own, other));
        sums.own_energy += weight * cf_power(own);
        sums.other_energy += weight * cf_power(other);
    }
    return sums;
}

/* Returns the logarithm of the mean of exp(terms), with the largest term factored out. */
static double log_mean_exp(const double *terms, size_t n_terms)
{
    double largest = terms[0];
    double sum = 0;
    for (size_t i = 1; i < n_terms; i++) {
        largest = LTEA_MAX(largest, terms[i]);
    }
    for (size_t i = 0; i < n_terms; i++) {
        sum += terms[i] > largest - NEGLIGIBLE || terms[i] == largest
                   ? expf((float)(terms[i] - largest))
                   : 0;
    }
    return largest + logf((float)sum / (float)n_terms);
}

/*
 * Returns the log-likelihood of one axis of the interferer, averaged over its levels. `residual` is
 * that axis of its matched filter's output once x1 is cancelled.
 */
static double axis_likelihood(unsigned axis_bits, double residual, double energy)
{
    const size_t n_levels = (size_t)1 << axis_bits;
    const double unit = qam_unit(axis_bits);
    double terms[1 << MAX_AXIS_BITS];
    for (size_t i = 0; i < n_levels; i++) {
        const double level = unit * (2 * (double)i + 1 - (double)n_levels);
        terms[i] = level * (2 * residual - energy * level);
    }
    return log_mean_exp(terms, n_levels);
}

/*
 * Gives log p(y | x1) for each wanted point, as [real label][imaginary label], and returns log
 * p(y). All of them omit the same constant. The numbers of bits are per axis, and `other_bits` is 0
 * if there is no interferer.
 */
static double point_likelihoods(const statistics *s, unsigned own_bits, unsigned other_bits,
                                double *likelihoods)
{
    LTEA_ASSERT(own_bits >= 1 && own_bits <= MAX_AXIS_BITS && other_bits <= MAX_AXIS_BITS);
    const unsigned n_levels = 1U << own_bits;
    const double unit = qam_unit(own_bits);
    for (unsigned point = 0; point < n_levels * n_levels; point++) {
        const double re = unit * qam_level(own_bits, point / n_levels);
        const double im = unit * qam_level(own_bits, point % n_levels);
        likelihoods[point] = re * (2 * creal(s->own) - s->own_energy * re) +
                             im * (2 * cimag(s->own) - s->own_energy * im);
        if (other_bits > 0) {
            const double complex residual = s->other - s->cross * (re + I * im);
            likelihoods[point] += axis_likelihood(other_bits, creal(residual), s->other_energy) +
                                  axis_likelihood(other_bits, cimag(residual), s->other_energy);
        }
    }
    return log_mean_exp(likelihoods, n_levels * n_levels);
}

static void demap_exactly(const pair_problem *problem, float *llr)
{
    const unsigned own_bits = problem->pair.modulation / 2;
    const unsigned n_points = 1U << problem->pair.modulation;
    double likelihoods[MAX_POINTS] = {0};
    double by_bit_value[2][MAX_POINTS / 2] = {0};
    for (size_t symbol = 0; symbol < problem->n_symbols; symbol++) {
        const statistics sums = matched_filter(problem, symbol);
        point_likelihoods(&sums, own_bits,
                          problem->pair.interferer_absent ? 0 : problem->pair.interferer / 2,
                          likelihoods);
        for (unsigned bit = 0; bit < 2 * own_bits; bit++) {
            size_t counts[2] = {0, 0};
            for (unsigned point = 0; point < n_points; point++) {
                const unsigned value = point >> (bit / 2 + (bit % 2 == 0 ? own_bits : 0)) & 1;
                by_bit_value[value][counts[value]++] = likelihoods[point];
            }
            const double ratio = log_mean_exp(by_bit_value[0], n_points / 2) -
                                 log_mean_exp(by_bit_value[1], n_points / 2);
            *llr++ = (float)LTEA_CLAMP(ratio, -LLR_LIMIT, LLR_LIMIT);
        }
    }
}

ltea_status ltea_demap_aware(const ltea_stream_pair *pair, const ltea_cf32 *received,
                             size_t n_received, const ltea_cf32 *channel, size_t n_channel,
                             float *llr, size_t n_llr)
{
    pair_problem problem;
    LTEA_TRY(ltea_pair_problem_read(pair, received, n_received, channel, n_channel, &problem));
    LTEA_REQUIRE_OUTPUT(llr, n_llr, problem.n_symbols * problem.pair.modulation);
    if (problem.pair.demapper == LTEA_DEMAPPER_EXACT) {
        demap_exactly(&problem, llr);
    } else {
        ltea_aware()->demap(&problem, llr);
    }
    return LTEA_OK;
}

ltea_status ltea_detect_interferer(ltea_stream_pair *pair, const ltea_cf32 *received,
                                   size_t n_received, const ltea_cf32 *channel, size_t n_channel)
{
    pair_problem problem;
    LTEA_TRY(ltea_pair_problem_read(pair, received, n_received, channel, n_channel, &problem));
    LTEA_REQUIRE_FIELD(pair, problem.pair, interferer);
    LTEA_REQUIRE_FIELD(pair, problem.pair, interferer_absent);
    double totals[1 + MAX_AXIS_BITS] = {0};
    double likelihoods[MAX_POINTS];
    for (size_t symbol = 0; symbol < problem.n_symbols; symbol++) {
        const statistics sums = matched_filter(&problem, symbol);
        for (unsigned other_bits = 0; other_bits <= MAX_AXIS_BITS; other_bits++) {
            totals[other_bits] +=
                point_likelihoods(&sums, problem.pair.modulation / 2, other_bits, likelihoods);
        }
    }
    unsigned best = 0;
    for (unsigned other_bits = 1; other_bits <= MAX_AXIS_BITS; other_bits++) {
        best = totals[other_bits] > totals[best] ? other_bits : best;
    }
    problem.pair.interferer_absent = best == 0;
    problem.pair.interferer = best == 0 ? problem.pair.interferer : (ltea_modulation)(2 * best);
    LTEA_STRUCT_WRITE(pair, problem.pair);
    return LTEA_OK;
}

/* The mutual information is the mean of log2 p(y | x1) / p(y) over the points that were sent. */
ltea_status ltea_mutual_information(const ltea_stream_pair *pair, const ltea_cf32 *received,
                                    size_t n_received, const ltea_cf32 *channel, size_t n_channel,
                                    const uint8_t *sent_bits, size_t n_bits, double *information)
{
    pair_problem problem;
    LTEA_TRY(ltea_pair_problem_read(pair, received, n_received, channel, n_channel, &problem));
    const unsigned own_bits = problem.pair.modulation / 2;
    const unsigned other_bits = problem.pair.interferer_absent ? 0 : problem.pair.interferer / 2;
    LTEA_REQUIRE_INPUT(sent_bits, n_bits, problem.n_symbols * problem.pair.modulation);
    LTEA_REQUIRE_POINTER(information);
    double sum = 0;
    double likelihoods[MAX_POINTS];
    for (size_t symbol = 0; symbol < problem.n_symbols; symbol++) {
        const statistics sums = matched_filter(&problem, symbol);
        unsigned point = 0;
        for (unsigned bit = 0; bit < own_bits; bit++, sent_bits += 2) {
            point |= (sent_bits[0] & 1U) << (own_bits + bit) | (sent_bits[1] & 1U) << bit;
        }
        const double marginal = point_likelihoods(&sums, own_bits, other_bits, likelihoods);
        sum += likelihoods[point] - marginal;
    }
    *information = sum * M_LOG2E / (double)problem.n_symbols;
    return LTEA_OK;
}
