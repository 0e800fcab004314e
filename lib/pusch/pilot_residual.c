#include "pusch/pilot_residual.h"

#include "dsp/vector.h"
#include "standard/carrier.h"

enum {
    ICI_REACH = 8 /* Subcarriers on each side. They send 93% of the ICI's power. */
};

/*
 * The regression stops at the subcarrier where the SNRs add up to this, but takes at least this
 * many. One symbol then already shows the offset within 100 Hz.
 */
#define AMPLE_SNR_SUM 4000.0
#define LEAST_SUBCARRIERS 96.0
/* White noise passes this squared correlation, times its length, once in 400 subframes. */
#define ECHO_EVIDENCE 6.0
/* An echo that is a smaller share of the residual costs less than 0.3 dB. */
#define LEAST_ECHO_SHARE 0.06

static void add_ici(const fitted_pilot *pilot, double skew, pilot_residual *sums)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const double width = (double)pilot->width;
    const double snr =
        vector->energy(pilot->expected, pilot->width) / width / pilot->noise_variance;
    const size_t count =
        (size_t)LTEA_MIN(width, LTEA_MAX(AMPLE_SNR_SUM / (snr + 1e-9), LEAST_SUBCARRIERS));
    const ltea_cf32 *const expected = pilot->expected + (pilot->width - count) / 2;
    const ltea_cf32 *const residual = pilot->residual + (pilot->width - count) / 2;
    const double mean_snr = vector->energy(expected, count) / (double)count / pilot->noise_variance;
    const ltea_cf32 step = cf_from_turns(skew);
    ltea_cf32 turn = step;
    for (size_t d = 1; d <= ICI_REACH; d++) {
        const ltea_cf32 from_above = vector->dot(residual, expected + d, count - d);
        const ltea_cf32 from_below = vector->dot(residual + d, expected, count - d);
        sums->ici_correlation += (cf_mul_conj(from_above, turn).re - cf_mul(from_below, turn).re) /
                                 ((double)d * pilot->noise_variance);
        sums->ici_energy += 2 * (double)(count - d) * mean_snr / (double)(d * d);
        turn = cf_mul(turn, step);
    }
}

/* Fitting the paths has taken the noise at their delays out too, so its correlation is put back. */
static void add_lag(const fitted_pilot *pilot, pilot_residual *sums)
{
    const size_t count = pilot->width - 1;
    ltea_vector()->multiply_conj(pilot->residual, pilot->sent, pilot->residual, pilot->width);
    const ltea_cf32 lagged = ltea_vector()->dot(pilot->residual + 1, pilot->residual, count);
    const ltea_cf32 fitted = cf_scale(cf_from_turns(-pilot->mean_delay_ns / LTEA_SYMBOL_NS),
                                      (float)(pilot->fitted_share * (double)count));
    sums->lag_re += lagged.re / pilot->noise_variance + fitted.re;
    sums->lag_im += lagged.im / pilot->noise_variance + fitted.im;
    sums->n_values += (double)count;
}

void ltea_residual_add(const fitted_pilot *pilot, double skew, pilot_residual *sums)
{
    add_ici(pilot, skew, sums);
    add_lag(pilot, sums);
}

offset_estimate ltea_residual_offset(const pilot_residual *sums)
{
    /* More than a whole subcarrier is not an offset, but a signal that the estimate has missed. */
    if (!(sums->ici_energy > fabs(sums->ici_correlation) + 1e-9)) {
        return (offset_estimate){0, INFINITY};
    }
    return (offset_estimate){LTEA_SUBCARRIER_SPACING_HZ * sums->ici_correlation / sums->ici_energy,
                             LTEA_SUBCARRIER_SPACING_HZ / sqrt(2 * sums->ici_energy)};
}

bool ltea_residual_suggests_echo(const pilot_residual *sums)
{
    const double squared = sums->lag_re * sums->lag_re + sums->lag_im * sums->lag_im;
    const double least = LEAST_ECHO_SHARE * sums->n_values;
    return squared > LTEA_MAX(ECHO_EVIDENCE * sums->n_values, least * least);
}
