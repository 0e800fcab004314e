/*
 * The two trajectories of TS 36.104: the Doppler shift of the high-speed train (HST, annex B.3),
 * and the delay of the moving propagation (annex B.4), from which the user's timing advance is
 * subtracted. Both are common to all paths and antennas, and are closed forms of the time.
 */
#include "base/check.h"
#include "channel/model.h"

#define KMH_PER_M_PER_S 3.6

/* The time in which the train covers 2 Ds, after which its Doppler shift repeats. */
static double train_period(const ltea_channel_config *config)
{
    return 2 * config->train_site_spacing_m * KMH_PER_M_PER_S / config->train_speed_kmh;
}

void ltea_motion_restart(ltea_channel *channel)
{
    const ltea_channel_config *const config = &channel->config;
    uint32_t words[2] = {0, 0};
    if (config->random_start) {
        ltea_random random = fading_stream(channel, TRAJECTORY_POSITION);
        ltea_philox()->words(&random, words, 2);
    }
    channel->train_start_s = has_train(config) ? 0x1p-32 * words[0] * train_period(config) : 0;
    channel->moving_start_rad = 0x1p-32 * words[1] * 2 * M_PI;
    channel->advance_ns = 0;
}

/*
 * By (B.3.1) to (B.3.4) the shift is fd x / r, where r = sqrt(Dmin^2 + x^2). In the first half of a
 * period x falls from Ds / 2 to -Ds / 2 at the speed v, and in the second it rises again. The phase
 * is the shift's integral, -+fd (r - r0) / v with r0 the value at x = Ds / 2, and so returns to 0
 * at the end of each half.
 */
carrier_shift ltea_train_shift(const ltea_channel *channel, double sample)
{
    const ltea_channel_config *const config = &channel->config;
    if (!has_train(config)) {
        return (carrier_shift){0, 0};
    }
    const double speed = config->train_speed_kmh / KMH_PER_M_PER_S;
    const double spacing = config->train_site_spacing_m;
    const double seconds = channel->train_start_s + sample / channel->carrier.sample_rate_hz;
    const double travelled = fmod(speed * seconds, 2 * spacing);
    const bool falls = travelled <= spacing;
    const double x = falls ? spacing / 2 - travelled : travelled - 1.5 * spacing;
    const double range = hypot(config->train_track_distance_m, x);
    const double closer = hypot(config->train_track_distance_m, spacing / 2) - range;
    return (carrier_shift){.hz = config->train_doppler_hz * x / range,
                           .turns = config->train_doppler_hz / speed * (falls ? closer : -closer)};
}

double ltea_train_steepest_slope(const ltea_channel_config *config)
{
    return has_train(config) ? config->train_doppler_hz * config->train_speed_kmh /
                                   KMH_PER_M_PER_S / config->train_track_distance_m
                             : 0;
}

double ltea_moving_delay_ns(const ltea_channel *channel, uint64_t sample)
{
    const ltea_channel_config *const config = &channel->config;
    if (config->moving_span_ns == 0) {
        return -channel->advance_ns;
    }
    const double seconds = (double)sample / channel->carrier.sample_rate_hz;
    const double angle = channel->moving_start_rad + config->moving_rad_per_s * seconds;
    return config->moving_span_ns / 2 * sin(angle) - channel->advance_ns;
}

ltea_status ltea_channel_set_timing_advance(ltea_channel *channel, double advance_ns)
{
    LTEA_REQUIRE_POINTER(channel);
    LTEA_REQUIRE(fabs(advance_ns) <= channel->config.max_timing_advance_ns,
                 "advance_ns is %g; it must be within the config's max_timing_advance_ns, +-%g",
                 advance_ns, channel->config.max_timing_advance_ns);
    channel->advance_ns = advance_ns;
    return LTEA_OK;
}

ltea_status ltea_channel_offsets(const ltea_channel *channel, uint32_t subframe,
                                 double *timing_offset_ns, double *frequency_offset_hz)
{
    LTEA_REQUIRE_POINTER(channel);
    LTEA_REQUIRE_POINTER(timing_offset_ns);
    LTEA_REQUIRE_POINTER(frequency_offset_hz);
    const uint64_t n_samples = channel->carrier.n_samples;
    const uint64_t middle = subframe * n_samples + n_samples / 2;
    *timing_offset_ns = channel->config.timing_offset_ns + ltea_moving_delay_ns(channel, middle);
    *frequency_offset_hz =
        channel->config.frequency_offset_hz + ltea_train_shift(channel, (double)middle).hz;
    return LTEA_OK;
}
