#include "ue/tracking_loop.h"

#include "base/scalar.h"

/* Standard deviations of the delay in us, the clock's error in ppm and the frequency in Hz. */
static const loop_correction at_start = {1, 30, 300};
/*
 * Their random walk in one subframe. The delay's is that of the mean delay in slow fading, which
 * must not be taken for the clock's. The frequency's follows an oscillator that drifts by kHz a
 * second.
 */
static const loop_correction per_subframe = {0.03, 0.05, 4};
/* The error that fading leaves in one subframe's measurement, however little noise there is. */
static const loop_correction from_fading = {0.2, 5, 30};

/* The drift in one subframe, in us, of a clock that is 1 ppm off. */
#define US_PER_PPM 1e-3
/* Noise passes this in both slots of one subframe in 26000. */
#define CLEAR_PRESENCE 2.5
/*
 * The lock detector is a cumulative sum (CUSUM) of the presence, less 1 for each subframe. Noise
 * takes it from this ceiling to 0 in about as many subframes, and back up once in exp(2 * 8).
 */
#define FULL_EVIDENCE 8.0

static double square(double x)
{
    return x * x;
}

tracking_loop ltea_loop_start(void)
{
    return (tracking_loop){
        .timing = {{square(at_start.delay_us), 0}, {0, square(at_start.clock_ppm)}},
        .frequency = square(at_start.frequency_hz),
        .evidence = FULL_EVIDENCE,
        .locked = true};
}

bool ltea_shows_crs(const crs_offsets *seen)
{
    return fmin(seen->presence[0], seen->presence[1]) > CLEAR_PRESENCE;
}

/* The Kalman update for a measurement of state 0, the delay, or of state 1, the clock's error. */
static void update_timing(double covariance[2][2], size_t state, double innovation, double variance,
                          loop_correction *correction)
{
    const double column[2] = {covariance[0][state], covariance[1][state]};
    const double total = column[state] + variance;
    correction->delay_us += column[0] / total * innovation;
    correction->clock_ppm += column[1] / total * innovation;
    for (size_t i = 0; i < 2; i++) {
        for (size_t j = 0; j < 2; j++) {
            covariance[i][j] -= column[i] * column[j] / total;
        }
    }
}

static loop_correction correct(tracking_loop *self, const crs_offsets *seen)
{
    loop_correction correction = {0, 0, 0};
    update_timing(self->timing, 0, seen->delay_us.value,
                  seen->delay_us.variance + square(from_fading.delay_us), &correction);
    update_timing(self->timing, 1, seen->clock_ppm.value - correction.clock_ppm,
                  seen->clock_ppm.variance + square(from_fading.clock_ppm), &correction);
    const double gain = self->frequency / (self->frequency + seen->frequency_hz.variance +
                                           square(from_fading.frequency_hz));
    correction.frequency_hz = gain * seen->frequency_hz.value;
    self->frequency *= 1 - gain;
    return correction;
}

static void predict(tracking_loop *self)
{
    double(*const p)[2] = self->timing;
    p[0][0] += US_PER_PPM * (2 * p[0][1] + US_PER_PPM * p[1][1]) + square(per_subframe.delay_us);
    p[0][1] = p[1][0] = p[0][1] + US_PER_PPM * p[1][1];
    p[1][1] += square(per_subframe.clock_ppm);
    self->frequency += square(per_subframe.frequency_hz);
}

loop_correction ltea_loop_update(tracking_loop *self, const crs_offsets *seen, bool must_have_crs)
{
    const double presence = (seen->presence[0] + seen->presence[1]) / M_SQRT2;
    if (must_have_crs || ltea_shows_crs(seen)) {
        self->evidence = LTEA_CLAMP(self->evidence + presence - 1, 0, FULL_EVIDENCE);
        self->locked = self->locked ? self->evidence > 0 : self->evidence >= FULL_EVIDENCE;
    }
    /* Without the lock nothing is corrected, so that noise cannot lead the estimates away. */
    const bool is_usable =
        self->locked && (ltea_shows_crs(seen) || (must_have_crs && presence > 2));
    const loop_correction correction = is_usable ? correct(self, seen) : (loop_correction){0, 0, 0};
    predict(self);
    return correction;
}
