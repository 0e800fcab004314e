/*
 * The estimator follows a timing or frequency offset, but cannot undo the interference between
 * symbols and subcarriers that it causes. So a subframe is demodulated with a usual guess, and
 * once more if the first estimate shows that this would remove a noticeable share of the noise.
 */
#include "core/check.h"
#include "core/vector.h"
#include "pusch/receiver.h"

#define WORTHWHILE_SHARE 0.02
/* The offset that is expected beforehand, as a standard deviation. */
#define USUAL_OFFSET_HZ 200.0

enum {
    STRONGEST_PATHS = 32,
    WINDOW_POSITIONS = 16
};

typedef struct delay_profile {
    double delays_ns[STRONGEST_PATHS];
    double powers[STRONGEST_PATHS];
    size_t n_paths;
} delay_profile;

/* A path outside the harmless range loses part of its symbol and gains as much of a neighbour. */
static double symbol_interference(const pusch_setup *setup, const delay_profile *profile,
                                  unsigned advance)
{
    const double earliest_ns = -1e9 * advance / setup->carrier.sample_rate_hz;
    const double latest_ns = earliest_ns + prefix_ns(setup->config.cyclic_prefix);
    /* A path between samples rings for about one more on each side. */
    const double ringing_ns = 1e9 / setup->carrier.sample_rate_hz;
    double power = 0;
    for (size_t path = 0; path < profile->n_paths; path++) {
        const double delay_ns = profile->delays_ns[path];
        const double outside_ns = LTEA_MAX(earliest_ns - delay_ns, delay_ns - latest_ns);
        power += profile->powers[path] * 2 * LTEA_MAX(outside_ns + ringing_ns, 0) / LTEA_SYMBOL_NS;
    }
    return power;
}

static double carrier_interference(double offset_hz)
{
    const double half_angle = M_PI * offset_hz / LTEA_SUBCARRIER_SPACING_HZ;
    return half_angle * half_angle / 3;
}

/* Moves `advance` to the middle of the best positions, and returns the interference saved. */
static double place_window(const pusch_setup *setup, const delay_profile *profile,
                           unsigned *advance)
{
    const unsigned prefix = setup->carrier.prefix_length;
    const double before = symbol_interference(setup, profile, *advance);
    double least = INFINITY;
    unsigned first_best = 0;
    for (unsigned i = 0; i <= WINDOW_POSITIONS; i++) {
        const unsigned position = prefix * i / WINDOW_POSITIONS;
        const double interference = symbol_interference(setup, profile, position);
        if (interference < least) {
            least = interference;
            first_best = position;
        }
        if (interference == least) {
            *advance = (first_best + position) / 2;
        }
    }
    return before - least;
}

/*
 * After a hop the two pilots see different channels, so only the prefixes show the offset. They
 * show that of the whole band, which says little about a user who has less than half its power.
 */
static ltea_status offset_from_prefixes(const ltea_pusch_receiver *self, const reception *subframe,
                                        const ltea_cf32 *samples, size_t n_samples,
                                        double *offset_hz)
{
    const pusch_setup *const setup = &self->setup;
    const double own_power = subframe->report.signal_power / subframe->gain / subframe->gain *
                             (double)subframe->plan.width / setup->carrier.fft_size;
    if (own_power <= ltea_vector()->energy(samples, n_samples) / (double)n_samples / 2) {
        return LTEA_OK;
    }
    double measured_hz = 0;
    double deviation_hz = 0;
    LTEA_TRY(ltea_estimate_frequency_offset_for_fft(
        setup->config.bandwidth, setup->config.cyclic_prefix, setup->config.fft_size, samples,
        n_samples, &measured_hz, &deviation_hz));
    if (fabs(measured_hz) > 2 * deviation_hz) {
        const double doubt = deviation_hz / USUAL_OFFSET_HZ;
        *offset_hz = measured_hz / (1 + doubt * doubt);
    }
    return LTEA_OK;
}

static ltea_status demodulate(ltea_pusch_receiver *self, reception *subframe,
                              const ltea_cf32 *samples, size_t n_samples, unsigned advance)
{
    LTEA_TRY(ltea_ofdm_demodulate_offset(self->ofdm, advance, subframe->removed_offset_hz, samples,
                                         n_samples, self->grid,
                                         self->setup.config.n_rx * self->setup.carrier.n_elements));
    subframe->grid = self->grid;
    return ltea_pusch_estimate(self, subframe);
}

ltea_status ltea_pusch_synchronise(ltea_pusch_receiver *self, reception *subframe,
                                   const ltea_cf32 *samples, size_t n_samples)
{
    const ltea_estimator_result *const report = &subframe->report;
    unsigned advance = self->setup.carrier.prefix_length / 4;
    LTEA_TRY(demodulate(self, subframe, samples, n_samples, advance));

    delay_profile profile;
    LTEA_TRY(ltea_estimator_paths(self->estimator, profile.delays_ns, STRONGEST_PATHS,
                                  profile.powers, STRONGEST_PATHS, &profile.n_paths));
    for (size_t path = 0; path < profile.n_paths; path++) {
        profile.powers[path] = expf((float)(profile.powers[path] * M_LN10 / 10));
    }
    double offset_hz = report->frequency_offset_hz;
    if (subframe->plan.hopping) {
        LTEA_TRY(offset_from_prefixes(self, subframe, samples, n_samples, &offset_hz));
    }
    /*
     * With hopping the estimator cannot follow the rotation either: 2 symbols' worth, on average.
     */
    const double drift =
        subframe->plan.hopping ? 2 * M_PI * offset_hz * LTEA_SLOT_SECONDS * 2 / 7 : 0;
    const double saved = place_window(&self->setup, &profile, &advance) +
                         report->signal_power * (carrier_interference(offset_hz) + drift * drift);
    if (saved <= WORTHWHILE_SHARE * report->noise_variance) {
        return LTEA_OK;
    }
    subframe->removed_offset_hz = offset_hz;
    return demodulate(self, subframe, samples, n_samples, advance);
}
