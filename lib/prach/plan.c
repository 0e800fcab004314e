/* Checks a PRACH config, and derives its dimensions (TS 36.211, 5.7.1 to 5.7.3). */
#include "prach/plan.h"

#include "base/scalar.h"
#include "base/structs.h"
#include "standard/carrier.h"

enum {
    SYMBOL_TS = 2048 /* The standard's time unit Ts is this fraction of 1 / 15 kHz. */
};

/* Tables 5.7.1-1, 5.7.2-1 and 5.7.3-1. */
static const struct {
    unsigned prefix_ts, n_periods, n_zc, spacing_ratio, guard;
} formats[] = {
    {3168, 1, 839, 12, 7},  {21024, 1, 839, 12, 7}, {6240, 2, 839, 12, 7},
    {21024, 2, 839, 12, 7}, {448, 1, 139, 2, 2},
};

/* Tables 5.7.2-2 and 5.7.2-3: N_CS for each set, and then for format 4. */
static const struct {
    const char *name;
    unsigned n_configs, n_cs[16];
} zones[] = {
    {"the unrestricted set",
     16,
     {0, 13, 15, 18, 22, 26, 32, 38, 46, 59, 76, 93, 119, 167, 279, 419}},
    {"restricted set A", 15, {15, 18, 22, 26, 32, 38, 46, 55, 68, 82, 100, 128, 158, 202, 237}},
    {"restricted set B", 13, {15, 18, 22, 26, 32, 38, 46, 55, 68, 82, 100, 118, 137}},
    {"format 4", 7, {2, 4, 6, 8, 10, 12, 15}},
};

/*
 * The frequency offsets that the detector searches in each set. TS 36.104 tests 270, 1340 and
 * 1944 Hz, and type B keeps its zones apart up to two subcarriers, 2500 Hz. The restricted sets go
 * a little further, as noise may move a peak to the next step of the search.
 */
static const double searched_hz[] = {300, 1500, 2700};

static const ltea_prach_config default_config = {
    .false_alarm = 1e-3, .bandwidth = LTEA_BANDWIDTH_5_MHZ, .zone_config = 1, .n_rx = 1};
static const ltea_prach_layout default_layout = {0};

ltea_status ltea_prach_config_init(ltea_prach_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, default_config);
}

ltea_status ltea_prach_layout_init(ltea_prach_layout *layout, size_t size)
{
    return LTEA_STRUCT_INIT(layout, size, default_layout);
}

static ltea_status plan_preambles(const ltea_prach_config *config, preamble_set *preambles)
{
    const size_t last_format = LTEA_COUNT(formats) - 1;
    LTEA_REQUIRE_RANGE(config->format, 0, last_format);
    LTEA_REQUIRE_RANGE(config->set, LTEA_PRACH_UNRESTRICTED, LTEA_PRACH_RESTRICTED_B);
    LTEA_REQUIRE(config->format != 4 || config->set == LTEA_PRACH_UNRESTRICTED,
                 "set is %s; format 4 has only the unrestricted set", zones[config->set].name);
    const size_t column = config->format == 4 ? LTEA_COUNT(zones) - 1 : config->set;
    LTEA_REQUIRE(config->zone_config < zones[column].n_configs,
                 "zone_config is %u; %s has only 0 to %u", config->zone_config, zones[column].name,
                 zones[column].n_configs - 1);
    const unsigned n_zc = formats[config->format].n_zc;
    LTEA_REQUIRE_RANGE(config->logical_root, 0, n_zc - 2);
    ltea_prach_list_preambles(n_zc, zones[column].n_cs[config->zone_config], config->set,
                              config->logical_root, preambles);
    return LTEA_OK;
}

ltea_status ltea_prach_plan(const ltea_prach_config *config, prach_plan *plan)
{
    LTEA_STRUCT_READ(ltea_prach_config, own, config, default_config);
    LTEA_TRY(ltea_carrier(own.bandwidth, LTEA_CP_NORMAL, own.fft_size, &plan->carrier));
    LTEA_REQUIRE_RANGE(own.false_alarm, 1e-12, 0.1);
    LTEA_REQUIRE_RANGE(own.n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_RANGE(own.fft_planning, LTEA_FFT_ESTIMATE, LTEA_FFT_MEASURE);
    LTEA_REQUIRE(own.reserved == 0, "reserved is %u; it must be 0", own.reserved);
    LTEA_TRY(plan_preambles(&own, &plan->preambles));

    const size_t fft_size = plan->carrier.fft_size;
    plan->config = own;
    plan->spacing_ratio = formats[own.format].spacing_ratio;
    plan->guard = formats[own.format].guard;
    plan->n_periods = formats[own.format].n_periods;
    plan->period = plan->spacing_ratio * fft_size;
    plan->prefix_length = formats[own.format].prefix_ts * fft_size / SYMBOL_TS;
    plan->n_samples = plan->prefix_length + plan->n_periods * plan->period;
    plan->spacing_hz = (double)LTEA_SUBCARRIER_SPACING_HZ / plan->spacing_ratio;
    plan->lag_ns = 1e9 / (plan->spacing_hz * plan->preambles.n_zc);
    plan->zone_lags = plan->preambles.n_cs > 0 ? plan->preambles.n_cs : plan->preambles.n_zc;
    /* A UE next to the base station may be measured, or may send, a little early. */
    plan->early_lags = fmin(1, plan->zone_lags / 4);
    /* Steps of half the window's resolution lose at most 0.9 dB between two of them. */
    plan->n_fractions = 2 * (int)plan->n_periods;
    plan->max_step = (int)lround(searched_hz[own.set] / plan->spacing_hz * plan->n_fractions);
    plan->n_spectra = (size_t)LTEA_MIN(2 * plan->max_step + 1, plan->n_fractions);
    return LTEA_OK;
}

ltea_status ltea_prach_first_subcarrier(const prach_plan *plan, unsigned prb_start, int *first)
{
    LTEA_REQUIRE(prb_start <= plan->carrier.n_prb - LTEA_PRACH_PRB,
                 "prb_start is %u; a carrier of %u resource blocks has room for the PRACH's six "
                 "from 0 to %u",
                 prb_start, plan->carrier.n_prb, plan->carrier.n_prb - LTEA_PRACH_PRB);
    /* phi + K (k0 + 1/2), as in 5.7.3. */
    const int k0 = (int)(prb_start * LTEA_PRB_SUBCARRIERS) - (int)plan->carrier.n_subcarriers / 2;
    const int ratio = (int)plan->spacing_ratio;
    *first = (int)plan->guard + ratio * k0 + ratio / 2;
    return LTEA_OK;
}

ltea_status ltea_prach_layout_get(const ltea_prach_config *config, ltea_prach_layout *layout)
{
    prach_plan plan;
    LTEA_TRY(ltea_prach_plan(config, &plan));
    LTEA_REQUIRE_POINTER(layout);
    LTEA_REQUIRE_RESULT(layout);
    const ltea_prach_layout own = {
        .n_samples = plan.n_samples,
        .prefix_length = plan.prefix_length,
        .min_delay_ns = -plan.early_lags * plan.lag_ns,
        .max_delay_ns = (plan.zone_lags - plan.early_lags) * plan.lag_ns,
        .n_zc = plan.preambles.n_zc,
        .n_cs = plan.preambles.n_cs,
        .n_roots = plan.preambles.n_roots,
        .n_subframes = (unsigned)divide_up(plan.n_samples, plan.carrier.n_samples),
    };
    LTEA_STRUCT_WRITE(layout, own);
    return LTEA_OK;
}
