#include "pusch/uci_evidence.h"

#include "modulation/qam.h"

/* A likelihood whose logarithm is this far below the largest is left out of their sum. */
#define NEGLIGIBLE 12.0

static double squared_distance(ltea_cf32 a, ltea_cf32 b)
{
    const double re = (double)a.re - b.re;
    const double im = (double)a.im - b.im;
    return re * re + im * im;
}

double ltea_message_likelihood(const control_symbol *symbols, size_t n_symbols)
{
    double sum = 0;
    for (const control_symbol *s = symbols; s < symbols + n_symbols; s++) {
        sum -= squared_distance(s->received, s->sent) / s->variance;
    }
    return sum;
}

/* The same on one axis, averaged over its levels. */
static double random_likelihood(double received, double variance, unsigned axis_bits)
{
    const int top = (1 << axis_bits) - 1;
    const float unit = qam_unit(axis_bits);
    double terms[1 << MAX_AXIS_BITS];
    double best = -INFINITY;
    for (int i = 0; i <= top; i++) {
        const double error = received - (float)(2 * i - top) * unit;
        terms[i] = -error * error / variance;
        best = LTEA_MAX(best, terms[i]);
    }
    float sum = 0;
    for (int i = 0; i <= top; i++) {
        sum += terms[i] - best > -NEGLIGIBLE ? expf((float)(terms[i] - best)) : 0;
    }
    return best + natural_log(sum) - axis_bits * M_LN2;
}

double ltea_data_likelihood(const control_symbol *symbols, size_t n_symbols)
{
    double sum = 0;
    for (const control_symbol *s = symbols; s < symbols + n_symbols; s++) {
        sum += s->is_data_known ? -squared_distance(s->received, s->data) / s->variance
                                : random_likelihood(s->received.re, s->variance, s->axis_bits) +
                                      random_likelihood(s->received.im, s->variance, s->axis_bits);
    }
    return sum;
}

/*
 * The test statistic is the matched filter T = sum of Re (received - m) conj(w). Here m is the mean
 * of the data, and w is (sent - m) over the variance of the data plus the noise.
 */
static ltea_cf32 data_mean(const control_symbol *s)
{
    return s->is_data_known ? s->data : (ltea_cf32){0, 0};
}

static ltea_cf32 weight_of(const control_symbol *s)
{
    return cf_scale(cf_sub(s->sent, data_mean(s)),
                    1 / (s->variance + (s->is_data_known ? 0 : 1.0F)));
}

/* The cumulant generating function K(t) = ln E exp(t T) for data, and its first two derivatives. */
typedef struct cumulants {
    double value, slope, curvature;
} cumulants;

/* Adds a term of T that is +-a with equal probability, for which K is ln cosh(a t). */
static void add_random_sign(double a, double t, cumulants *k)
{
    const double decay = exp(-2 * a * t);
    const double tangent = (1 - decay) / (1 + decay);
    k->value += a * t + log1p(decay) - M_LN2;
    k->slope += a * tangent;
    k->curvature += a * a * (1 - tangent * tangent);
}

/* A random level of an axis is the sum of the terms +-1, +-2, +-4 and so on, times the unit. */
static cumulants cumulants_at(const control_symbol *symbols, size_t n_symbols, double t)
{
    cumulants k = {0, 0, 0};
    for (const control_symbol *s = symbols; s < symbols + n_symbols; s++) {
        const ltea_cf32 w = weight_of(s);
        const double noise = squared_distance(w, (ltea_cf32){0, 0}) * s->variance / 2;
        k.value += noise * t * t / 2;
        k.slope += noise * t;
        k.curvature += noise;
        for (unsigned bit = 0; !s->is_data_known && bit < s->axis_bits; bit++) {
            const double size = (double)qam_unit(s->axis_bits) * (1U << bit);
            add_random_sign(size * fabsf(w.re), t, &k);
            add_random_sign(size * fabsf(w.im), t, &k);
        }
    }
    return k;
}

/*
 * A HARQ-ACK may have only three symbols, whose sum is far from Gaussian. So the tail of T is taken
 * from the saddlepoint approximation, in its r* form: solve K'(t) = T, and then the probability is
 * the Gaussian tail beyond r + ln(u / r) / r, with r^2 = 2 (t T - K) and u^2 = t^2 K''.
 */
double ltea_chance_of_message(const control_symbol *symbols, size_t n_symbols)
{
    double statistic = 0;
    for (const control_symbol *s = symbols; s < symbols + n_symbols; s++) {
        const ltea_cf32 w = weight_of(s);
        const ltea_cf32 offset = cf_sub(s->received, data_mean(s));
        statistic += (double)offset.re * w.re + (double)offset.im * w.im;
    }
    double t = 0;
    cumulants k = cumulants_at(symbols, n_symbols, t);
    /* Near the mean, r* divides zero by zero; the answer there is about a half. */
    if (!(statistic > 0.1 * sqrt(k.curvature))) {
        return statistic > 0 ? 0.5 : 1;
    }
    /* K' is concave from 0 on, so Newton's method approaches the solution from below. */
    for (int step = 0; step < 50 && statistic - k.slope > 0.01 * sqrt(k.curvature); step++) {
        t += (statistic - k.slope) / k.curvature;
        k = cumulants_at(symbols, n_symbols, t);
    }
    const double r = sqrt(2 * (t * statistic - k.value));
    return erfc((r + log(t * sqrt(k.curvature) / r) / r) * M_SQRT1_2) / 2;
}
