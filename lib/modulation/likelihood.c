/* Exact likelihoods of two streams: for LLRs, mutual information and blind detection. */
#include "base/structs.h"
#include "dsp/linalg.h"
#include "modulation/stream_pair.h"

/* A term this far below the largest is lost in rounding. */
#define NEGLIGIBLE 18.0

enum {
    MAX_POINTS = 1 << LTEA_256QAM
};

/* As in aware_kernels.c, divided by the noise variance. */
typedef struct statistics {
    double complex own, other, cross;
    double own_energy, other_energy;
} statistics;

static statistics match(const pair_problem *problem, size_t symbol)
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

static double axis_likelihood(unsigned axis_bits, double pull, double energy)
{
    const size_t n_levels = (size_t)1 << axis_bits;
    const double unit = qam_unit(axis_bits);
    double terms[1 << MAX_AXIS_BITS];
    for (size_t i = 0; i < n_levels; i++) {
        const double level = unit * (2 * (double)i + 1 - (double)n_levels);
        terms[i] = level * (2 * pull - energy * level);
    }
    return log_mean_exp(terms, n_levels);
}

/*
 * Gives the log-likelihood of each wanted point, [real label][imaginary label], and returns that of
 * the symbol. All share one constant. `other_bits` is per axis, and 0 for no interferer.
 */
static double score_points(const statistics *s, unsigned own_bits, unsigned other_bits,
                           double *scores)
{
    const unsigned n_levels = 1U << own_bits;
    const double unit = qam_unit(own_bits);
    for (unsigned point = 0; point < n_levels * n_levels; point++) {
        const double re = unit * qam_level(own_bits, point / n_levels);
        const double im = unit * qam_level(own_bits, point % n_levels);
        scores[point] = re * (2 * creal(s->own) - s->own_energy * re) +
                        im * (2 * cimag(s->own) - s->own_energy * im);
        if (other_bits > 0) {
            const double complex pull = s->other - s->cross * (re + I * im);
            scores[point] += axis_likelihood(other_bits, creal(pull), s->other_energy) +
                             axis_likelihood(other_bits, cimag(pull), s->other_energy);
        }
    }
    return log_mean_exp(scores, n_levels * n_levels);
}

void ltea_pair_demap_exactly(const pair_problem *problem, float *llr)
{
    const unsigned own_bits = problem->pair.modulation / 2;
    const unsigned n_points = 1U << problem->pair.modulation;
    double scores[MAX_POINTS] = {0};
    double halves[2][MAX_POINTS / 2] = {0};
    for (size_t symbol = 0; symbol < problem->n_symbols; symbol++) {
        const statistics sums = match(problem, symbol);
        score_points(&sums, own_bits,
                     problem->pair.interferer_absent ? 0 : problem->pair.interferer / 2, scores);
        for (unsigned bit = 0; bit < 2 * own_bits; bit++) {
            size_t counts[2] = {0, 0};
            for (unsigned point = 0; point < n_points; point++) {
                const unsigned value = point >> (bit / 2 + (bit % 2 == 0 ? own_bits : 0)) & 1;
                halves[value][counts[value]++] = scores[point];
            }
            const double ratio =
                log_mean_exp(halves[0], n_points / 2) - log_mean_exp(halves[1], n_points / 2);
            *llr++ = (float)LTEA_CLAMP(ratio, -LLR_LIMIT, LLR_LIMIT);
        }
    }
}

ltea_status ltea_detect_interferer(ltea_stream_pair *pair, const ltea_cf32 *received,
                                   size_t n_received, const ltea_cf32 *channel, size_t n_channel)
{
    pair_problem problem;
    LTEA_TRY(ltea_pair_pose(pair, received, n_received, channel, n_channel, &problem));
    LTEA_REQUIRE_FIELD(pair, problem.pair, interferer);
    LTEA_REQUIRE_FIELD(pair, problem.pair, interferer_absent);
    double totals[1 + MAX_AXIS_BITS] = {0};
    double scores[MAX_POINTS];
    for (size_t symbol = 0; symbol < problem.n_symbols; symbol++) {
        const statistics sums = match(&problem, symbol);
        for (unsigned other_bits = 0; other_bits <= MAX_AXIS_BITS; other_bits++) {
            totals[other_bits] +=
                score_points(&sums, problem.pair.modulation / 2, other_bits, scores);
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

ltea_status ltea_mutual_information(const ltea_stream_pair *pair, const ltea_cf32 *received,
                                    size_t n_received, const ltea_cf32 *channel, size_t n_channel,
                                    const uint8_t *sent_bits, size_t n_bits, double *information)
{
    pair_problem problem;
    LTEA_TRY(ltea_pair_pose(pair, received, n_received, channel, n_channel, &problem));
    const unsigned own_bits = problem.pair.modulation / 2;
    const unsigned other_bits = problem.pair.interferer_absent ? 0 : problem.pair.interferer / 2;
    LTEA_REQUIRE_INPUT(sent_bits, n_bits, problem.n_symbols * problem.pair.modulation);
    LTEA_REQUIRE_POINTER(information);
    double sum = 0;
    double scores[MAX_POINTS];
    for (size_t symbol = 0; symbol < problem.n_symbols; symbol++) {
        const statistics sums = match(&problem, symbol);
        unsigned point = 0;
        for (unsigned bit = 0; bit < own_bits; bit++, sent_bits += 2) {
            point |= (sent_bits[0] & 1U) << (own_bits + bit) | (sent_bits[1] & 1U) << bit;
        }
        const double of_all = score_points(&sums, own_bits, other_bits, scores);
        sum += scores[point] - of_all;
    }
    *information = sum * M_LOG2E / (double)problem.n_symbols;
    return LTEA_OK;
}
