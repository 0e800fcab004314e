/*
 * A generalised likelihood ratio test (GLRT). Both hypotheses are value = a gain s + noise, with
 * the signs s = +-1. Under the first the signs are the word's, and all segments have one amplitude
 * a. Under the second they are random, and each segment has its own amplitude, which may be 0.
 * Under both each segment has its own noise variance, so the observation's may be wrong.
 *
 * Log-likelihoods leave out the terms that the two share.
 */
#include "downlink/evidence.h"

#include "base/check.h"
#include "base/scalar.h"

enum {
    /* Steps of expectation-maximisation (EM). It is slow only where the likelihood is flat. */
    EM_STEPS = 4,
    REWEIGHTINGS = 2
};

/* A fit leaves at least this share of the energy, so that rounding decides nothing. */
#define LEAST_RESIDUAL 1e-4
/* Beyond this, tanh(u) is 1 and ln cosh(u) is u - ln 2, within 1e-5. */
#define CERTAIN 6.0F

/* Sums over a segment. */
typedef struct moments {
    double count;       /* The bits that are not erased. */
    double energy;      /* value^2 */
    double weight;      /* gain^2 */
    double correlation; /* value gain s */
} moments;

/* Takes the signs from `sent`, or if that is NULL from the values. */
static moments sum_segment(const soft_segment *segment, const uint8_t *sent)
{
    moments sums = {0, 0, 0, 0};
    for (size_t i = 0; i < segment->n_bits; i++) {
        const double value = segment->bits[i].value;
        const double gain = segment->bits[i].gain;
        sums.count += gain > 0;
        sums.energy += value * value;
        sums.weight += gain * gain;
        sums.correlation += gain * (sent != NULL ? value * (1 - 2 * sent[i]) : fabs(value));
    }
    return sums;
}

/* Returns the variance of what an amplitude leaves unexplained. It is never 0. */
static double residual(const moments *sums, double amplitude)
{
    const double left =
        sums->energy - amplitude * (2 * sums->correlation - amplitude * sums->weight);
    return LTEA_MAX(left, LEAST_RESIDUAL * sums->energy + 1e-60) / LTEA_MAX(sums->count, 1);
}

static double log_likelihood(const moments *sums, double amplitude)
{
    return -sums->count / 2 * log(residual(sums, amplitude));
}

/*
 * The expectation step: replaces the signs in the correlation by their means, tanh(u), where u is
 * `scale` gain value. Returns the entropy of the signs in nats, if that is wanted.
 */
static double expect_signs(const soft_segment *segment, double scale, bool with_entropy,
                           moments *sums)
{
    double entropy = 0;
    sums->correlation = 0;
    for (size_t i = 0; i < segment->n_bits; i++) {
        const double product = fabs((double)segment->bits[i].gain * segment->bits[i].value);
        const float u = (float)LTEA_MIN(scale * product, CERTAIN);
        const float odds = u < CERTAIN ? expf(-2 * u) : 0;
        const float doubt = odds / (1 + odds); /* The probability of the other sign. */
        sums->correlation += product * (1 - 2 * doubt);
        if (with_entropy && segment->bits[i].gain > 0) {
            entropy += natural_log(1 + odds) + 2 * u * doubt;
        }
    }
    return entropy;
}

/* Runs EM from the hard decisions, and returns its bound on the log-likelihood. */
static double fit_random_bits(const soft_segment *segment)
{
    moments sums = sum_segment(segment, NULL);
    if (sums.count == 0) {
        return 0;
    }
    double entropy = 0;
    for (int step = 1; step <= EM_STEPS; step++) {
        const double amplitude = sums.correlation / sums.weight;
        entropy =
            expect_signs(segment, amplitude / residual(&sums, amplitude), step == EM_STEPS, &sums);
    }
    const double as_qpsk =
        log_likelihood(&sums, sums.correlation / sums.weight) + entropy - sums.count * M_LN2;
    return fmax(as_qpsk, log_likelihood(&sums, 0));
}

/* Fits one amplitude to all segments, by iteratively reweighted least squares. */
static double common_amplitude(const moments *sums, size_t n_segments)
{
    double amplitude = 0;
    for (int pass = 0; pass <= REWEIGHTINGS; pass++) {
        double correlation = 0;
        double weight = 0;
        for (size_t i = 0; i < n_segments; i++) {
            const double variance = pass == 0 ? 1 : residual(&sums[i], amplitude);
            correlation += sums[i].correlation / variance;
            weight += sums[i].weight / variance;
        }
        amplitude = correlation > 0 ? correlation / weight : 0;
    }
    return amplitude;
}

word_evidence ltea_weigh_word(soft_segment *segments, size_t n_segments, const uint8_t *sent,
                              size_t n_block)
{
    moments sums[MAX_SEGMENTS];
    LTEA_ASSERT(n_segments <= MAX_SEGMENTS);
    for (size_t i = 0; i < n_segments; i++) {
        sums[i] = sum_segment(&segments[i], sent);
        sent += segments[i].n_bits;
        if (!segments[i].fitted) {
            segments[i].as_random_bits = fit_random_bits(&segments[i]);
            segments[i].fitted = true;
        }
    }
    const double amplitude = common_amplitude(sums, n_segments);
    word_evidence evidence = {-(double)n_block * M_LN2, -(double)n_block * M_LN2, 0};
    double signal = 1e-60;
    double rest = 1e-60;
    for (size_t i = 0; i < n_segments; i++) {
        evidence.over_random_bits +=
            log_likelihood(&sums[i], amplitude) - segments[i].as_random_bits;
        evidence.over_noise += amplitude * (sums[i].correlation - amplitude * sums[i].weight / 2);
        signal += amplitude * amplitude * sums[i].weight;
        rest += sums[i].count * residual(&sums[i], amplitude);
    }
    evidence.snr_db = (float)(10 * log10(signal / rest));
    return evidence;
}
