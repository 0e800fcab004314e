/* The named high-speed train and moving propagation conditions of TS 36.104 and TS 36.101. */
#include "base/names.h"
#include "base/structs.h"
#include "channel/model.h"

/* The timing advance that a moving scenario allows: twice the span of its delay. */
#define MOVING_ADVANCE_NS 20000.0

static const struct scenario {
    const char *name;
    double train_site_spacing_m, train_track_distance_m, train_speed_kmh, train_doppler_hz;
    double moving_span_ns, moving_rad_per_s, doppler_hz;
    ltea_profile profile;
    bool is_downlink;
} scenarios[] = {
    /* TS 36.104, Tables B.3-1 and B.3-2. */
    {"hst1", 1000, 50, 350, .train_doppler_hz = 1340},
    {"hst3", 300, 2, 300, .train_doppler_hz = 1150},
    {"hst1-lte500a", 1000, 50, 500, .train_doppler_hz = 1944},
    {"hst3-lte500a", 300, 2, 500, .train_doppler_hz = 1944},
    {"hst1-lte500b", 1000, 50, 500, .train_doppler_hz = 1750},
    {"hst3-lte500b", 300, 2, 500, .train_doppler_hz = 1750},
    /* TS 36.101, Table B.3-1. */
    {"hst-ue", 300, 2, 300, 750, .is_downlink = true},
    /* TS 36.104, Table B.4-1. */
    {"moving1", .moving_span_ns = 10000, .moving_rad_per_s = 0.04, .doppler_hz = 200,
     .profile = LTEA_PROFILE_ETU},
    {"moving2", .moving_span_ns = 10000, .moving_rad_per_s = 0.13},
};

/* The 2x2 matrix of TS 36.101, B.3. One transmit antenna has the default gains, which are all 1. */
static const ltea_cf32 downlink_gains[] = {{1, 0}, {0, 1}, {1, 0}, {0, -1}};

ltea_status ltea_channel_config_set_scenario(ltea_channel_config *config, const char *name)
{
    LTEA_STRUCT_READ(ltea_channel_config, settings, config, ltea_channel_defaults);
    LTEA_REQUIRE_FIELD(config, settings, n_static_gains);
    LTEA_REQUIRE_POINTER(name);
    const struct scenario *row = scenarios;
    while (row < scenarios + LTEA_COUNT(scenarios) && !names_match(name, row->name)) {
        row++;
    }
    LTEA_REQUIRE(row < scenarios + LTEA_COUNT(scenarios),
                 "name is \"%.20s\"; it must be hst1, hst3, hst1-lte500a, hst3-lte500a, "
                 "hst1-lte500b, hst3-lte500b, hst-ue, moving1 or moving2",
                 name);
    const bool has_matrix = row->is_downlink && settings.n_tx > 1;
    LTEA_REQUIRE(
        !has_matrix || (settings.n_tx == 2 && settings.n_rx == 2),
        "n_tx is %u and n_rx is %u; hst-ue is defined for one transmit antenna, and for 2x2",
        settings.n_tx, settings.n_rx);
    settings.profile = row->profile;
    settings.fading = LTEA_FADING_DOPPLER;
    settings.doppler_hz = row->doppler_hz;
    settings.n_paths = 0;
    settings.train_doppler_hz = row->train_doppler_hz;
    settings.train_speed_kmh = row->train_speed_kmh;
    settings.train_site_spacing_m = row->train_site_spacing_m;
    settings.train_track_distance_m = row->train_track_distance_m;
    settings.moving_span_ns = row->moving_span_ns;
    settings.moving_rad_per_s = row->moving_rad_per_s;
    if (row->moving_span_ns > 0) {
        settings.max_timing_advance_ns = fmax(settings.max_timing_advance_ns, MOVING_ADVANCE_NS);
    }
    settings.static_gains = has_matrix ? downlink_gains : NULL;
    settings.n_static_gains = has_matrix ? LTEA_COUNT(downlink_gains) : 0;
    LTEA_STRUCT_WRITE(config, settings);
    return LTEA_OK;
}
