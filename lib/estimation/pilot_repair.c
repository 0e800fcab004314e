#include "estimation/pilot_repair.h"

#include "base/scalar.h"
#include "estimation/motion.h"

/*
 * The share of a path's power by which fading changes it from one slot to the next, before anything
 * is measured: its usual value, which is that of a Doppler spread of 45 Hz, and its deviation.
 */
#define USUAL_CHANGE 0.01
#define CHANGE_DEVIATION 0.05
/* A phase with a larger variance, in radians squared, has too many wild values to be used. */
#define MOST_PHASE_ERROR 0.25

/* The series that need repair. The clean slot of series s is s ^ 1. */
typedef struct noisy_series {
    size_t indices[MAX_SERIES];
    float attenuations[MAX_SERIES];
    size_t count;
} noisy_series;

/* A path's power in the clean slot, without the noise. */
static double clean_power(const pursuit *paths, const noisy_series *noisy, size_t path)
{
    double sum = 0;
    for (size_t i = 0; i < noisy->count; i++) {
        sum += cf_power(paths->found[path].coordinates[noisy->indices[i] ^ 1]);
    }
    return LTEA_MAX(sum / (double)noisy->count - paths->noise_variance, 0);
}

/* Measures the phasor from the other slot to this one, on the antennas where that is clean. */
static ltea_cf32 common_rotation(const pursuit *paths, series_range series, size_t slot,
                                 const float *attenuations)
{
    ltea_cf32 sum = {0, 0};
    double energy = 1e-30;
    for (size_t s = series.first + slot; s < series.end; s += LTEA_SLOTS) {
        const size_t input = s % paths->n_inputs;
        for (size_t path = 0; attenuations[input ^ 1] == 1 && path < paths->n_found; path++) {
            const ltea_cf32 *const values = paths->found[path].coordinates;
            const ltea_cf32 expected = cf_scale(values[s ^ 1], attenuations[input]);
            sum = cf_add(sum, cf_mul_conj(values[s], expected));
            energy += cf_power(expected);
        }
    }
    const double error = paths->noise_variance / (2 * energy);
    const double phase =
        error < MOST_PHASE_ERROR ? ltea_motion_shrink(atan2f(sum.im, sum.re), error) : 0;
    return cf_from_turns(phase / (2 * M_PI));
}

/* What the prediction leaves of a noisy coordinate. */
static ltea_cf32 innovation(const ltea_cf32 *values, const noisy_series *noisy, size_t i,
                            ltea_cf32 rotation)
{
    const size_t s = noisy->indices[i];
    return cf_sub(values[s], cf_scale(cf_mul(values[s ^ 1], rotation), noisy->attenuations[i]));
}

/*
 * Estimates the share by which fading has changed the paths, by regressing the power of the
 * innovations on that of the paths. USUAL_CHANGE is the prior.
 */
static double fading_change(const pursuit *paths, const noisy_series *noisy, ltea_cf32 rotation)
{
    double information = 1 / (CHANGE_DEVIATION * CHANGE_DEVIATION);
    double sum = USUAL_CHANGE * information;
    for (size_t path = 0; path < paths->n_found; path++) {
        const double snr = clean_power(paths, noisy, path) / paths->noise_variance;
        for (size_t i = 0; i < noisy->count; i++) {
            const double share = (double)noisy->attenuations[i] * noisy->attenuations[i];
            const double power =
                cf_power(innovation(paths->found[path].coordinates, noisy, i, rotation));
            sum += share * snr * (power / paths->noise_variance - 1 - share);
            information += share * snr * share * snr;
        }
    }
    return LTEA_MAX(sum / information, 0);
}

double ltea_repair_pilot(pursuit *paths, series_range series, size_t slot,
                         const float *attenuations, bool hopping)
{
    noisy_series noisy;
    noisy.count = 0;
    for (size_t s = series.first + slot; s < series.end; s += LTEA_SLOTS) {
        noisy.indices[noisy.count] = s;
        noisy.attenuations[noisy.count] = attenuations[s % paths->n_inputs];
        noisy.count += noisy.attenuations[noisy.count] < 1;
    }
    if (noisy.count == 0) {
        return 0;
    }
    const double noise = paths->noise_variance;
    const ltea_cf32 rotation =
        hopping ? (ltea_cf32){0, 0} : common_rotation(paths, series, slot, attenuations);
    const double change = hopping ? 1 : fading_change(paths, &noisy, rotation);
    double error = 0;
    for (size_t path = 0; path < paths->n_found; path++) {
        ltea_cf32 *const values = paths->found[path].coordinates;
        const double unpredicted = change * clean_power(paths, &noisy, path) + noise;
        for (size_t i = 0; i < noisy.count; i++) {
            const double attenuation = noisy.attenuations[i];
            const double gain = unpredicted / (attenuation * attenuation * unpredicted + noise);
            values[noisy.indices[i]] = cf_add(
                cf_mul(values[noisy.indices[i] ^ 1], rotation),
                cf_scale(innovation(values, &noisy, i, rotation), (float)(attenuation * gain)));
            error += gain * noise;
        }
    }
    return error * LTEA_SLOTS / (double)(series.end - series.first);
}
