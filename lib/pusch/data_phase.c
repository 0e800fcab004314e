#include "pusch/data_phase.h"

#include "base/check.h"
#include "modulation/qam.h"

/* Decisions are used if the thresholds lie this many deviations of the noise from the points. */
#define LEAST_DECISION_MARGIN 1.5
/* Wrong decisions make the phase about this many times as uncertain as right ones would. */
#define DECISION_PENALTY 2.5
/* An offset this small turns the symbols by 0.005 rad RMS, which not even 256QAM notices. */
#define HARMLESS_HZ 5.0
/* Symbols are limited to this amplitude, which keeps the eighth power of a burst in range. */
#define MOST_AMPLITUDE 100.0F

/* The starts lie this far apart, which turns a corner of 256QAM by its margin, and cover this many
 * deviations. */
#define START_STEP_HZ 60.0
#define START_DEVIATIONS 5.0

enum {
    MAX_STARTS = 7, /* On each side. */
    DECISION_ROUNDS = 3
};

/* One of the user's layers in one data symbol. */
typedef struct data_row {
    const ltea_cf32 *values;
    const float *variances;
    ltea_modulation modulation;
    int from_dmrs; /* In symbols. */
} data_row;

static size_t count_own_rows(const pusch_plan *plan, const user_plan *user)
{
    return (size_t)plan->n_data_symbols * user->grant.n_layers;
}

static data_row row_at(const equalised_data *data, size_t i)
{
    const pusch_plan *const plan = data->plan;
    const ltea_pusch_grant *const grant = &data->user->grant;
    const size_t index = i / grant->n_layers;
    const size_t layer = i % grant->n_layers;
    const size_t row = index * plan->layers.n_layers + data->user->first_layer + layer;
    return (data_row){
        .values = data->symbols->values + row * plan->width,
        .variances = data->symbols->variances + row * data->symbols->per_row,
        .modulation = grant->modulation[layer >= layers_of(grant, 0)],
        .from_dmrs =
            (int)plan->data_symbols[index] - (int)plan->pilot_symbols[slot_of(plan, index)],
    };
}

static double symbol_seconds(const ltea_numerology *carrier)
{
    return (carrier->fft_size + carrier->prefix_length) / carrier->sample_rate_hz;
}

/* The time that a row spans. Only under one DFT over the whole allocation does its index follow
 * time. */
static double row_seconds(const pusch_plan *plan)
{
    return plan->layers.dft_size == plan->width ? 1e-9 * LTEA_SYMBOL_NS : 0;
}

/* E[x^4] of a constellation of unit energy. */
static double fourth_moment(ltea_modulation modulation)
{
    const double n_points = 1U << modulation;
    return -0.6 * (n_points + 1) / (n_points - 1);
}

/* E|z|^8 of QPSK in Gaussian noise of variance v. That of other constellations is larger. */
static double eighth_moment(double v)
{
    return 1 + v * (16 + v * (72 + v * (96 + v * 24)));
}

double ltea_fourth_power_evidence(const pusch_plan *plan, const user_plan *user, double snr)
{
    return (double)(count_own_rows(plan, user) * plan->width) / eighth_moment(1 / (snr + 1e-9));
}

/*
 * Each value is shrunk by its MMSE gain g, which keeps faded OFDM subcarriers quiet and makes the
 * mean of a fourth power g^4 times the constellation's. The sums' variance is measured, for the
 * sake of bursts, but is not taken below what the noise explains, as it has a long tail.
 */
static void add_row(data_row row, size_t width, size_t per_row, ltea_cf32 *sums)
{
    ltea_cf32 parts[SYMBOL_PARTS] = {{0, 0}};
    double gains = 0;
    double power = 0;
    double least_power = 1e-30;
    for (size_t part = 0, k = 0; part < SYMBOL_PARTS; part++) {
        for (; k < (part + 1) * width / SYMBOL_PARTS; k++) {
            const float variance = row.variances[per_row > 1 ? k : 0];
            const float gain = 1 / (1 + variance);
            const ltea_cf32 value = {saturate(row.values[k].re * gain, MOST_AMPLITUDE),
                                     saturate(row.values[k].im * gain, MOST_AMPLITUDE)};
            const ltea_cf32 squared = cf_mul(value, value);
            const ltea_cf32 fourth = cf_mul(squared, squared);
            const double fourth_gain = (double)gain * gain * gain * gain;
            parts[part] = cf_add(parts[part], fourth);
            power += cf_power(fourth);
            gains += fourth_gain;
            least_power += fourth_gain * fourth_gain * eighth_moment(variance);
        }
    }
    const double weight = 2 * fourth_moment(row.modulation) * gains / LTEA_MAX(power, least_power);
    for (size_t part = 0; part < SYMBOL_PARTS; part++) {
        sums[part] = cf_add(sums[part], cf_scale(parts[part], (float)weight));
    }
}

fourth_powers ltea_sum_fourth_powers(const equalised_data *data)
{
    fourth_powers powers = {
        .symbol_seconds = symbol_seconds(&data->plan->setup->carrier),
        .part_seconds = row_seconds(data->plan) / SYMBOL_PARTS,
        .corrected_hz = data->corrected_hz,
    };
    for (size_t i = 0; i < count_own_rows(data->plan, data->user); i++) {
        const data_row row = row_at(data, i);
        add_row(row, data->plan->width, data->symbols->per_row,
                powers.sums[row.from_dmrs + MAX_DMRS_DISTANCE]);
    }
    return powers;
}

/* Turns the sums back by Horner's rule, in the two steps of time. */
double ltea_fourth_power_likelihood(const fourth_powers *powers, double offset_hz)
{
    const double turns_per_second = -4 * (offset_hz - powers->corrected_hz);
    const ltea_cf32 per_symbol = cf_from_turns(turns_per_second * powers->symbol_seconds);
    const ltea_cf32 per_part = cf_from_turns(turns_per_second * powers->part_seconds);
    ltea_cf32 total = {0, 0};
    for (size_t symbol = LTEA_COUNT(powers->sums); symbol-- > 0;) {
        ltea_cf32 sum = {0, 0};
        for (size_t part = SYMBOL_PARTS; part-- > 0;) {
            sum = cf_add(cf_mul(sum, per_part), powers->sums[symbol][part]);
        }
        total = cf_add(cf_mul(total, per_symbol), sum);
    }
    const double first_seconds = -MAX_DMRS_DISTANCE * powers->symbol_seconds -
                                 (SYMBOL_PARTS - 1) / 2.0 * powers->part_seconds;
    return cf_mul(total, cf_from_turns(turns_per_second * first_seconds)).re;
}

static float nearest_level(float value, float unit, float last_level)
{
    const float steps = LTEA_MIN(fabsf(value) / (2 * unit), last_level);
    return copysignf((2 * (float)(int)steps + 1) * unit, value);
}

/* How well an offset fits, with the nearest points taken as sent. */
typedef struct decision_fit {
    double cost;            /* The squared distances from them, over the variances. */
    offset_estimate better; /* One Newton step further. */
} decision_fit;

static decision_fit fit_decisions(const equalised_data *data, double offset_hz)
{
    const size_t width = data->plan->width;
    const double step_seconds = row_seconds(data->plan) / (double)width;
    const double rest_hz = offset_hz - data->corrected_hz;
    const ltea_cf32 step = cf_from_turns(-rest_hz * step_seconds);
    double cost = 0;
    double slope = 0;
    double curvature = 1e-30;
    for (size_t i = 0; i < count_own_rows(data->plan, data->user); i++) {
        const data_row row = row_at(data, i);
        const float unit = qam_unit(row.modulation / 2);
        const float last_level = (float)((1U << row.modulation / 2) - 1) / 2;
        const double most_variance =
            2 * unit * unit / (LEAST_DECISION_MARGIN * LEAST_DECISION_MARGIN);
        double seconds = row.from_dmrs * symbol_seconds(&data->plan->setup->carrier) -
                         row_seconds(data->plan) / 2;
        ltea_cf32 back = cf_from_turns(-rest_hz * seconds);
        for (size_t k = 0; k < width; k++) {
            const double variance = row.variances[data->symbols->per_row > 1 ? k : 0] + 1e-9;
            const ltea_cf32 value = cf_mul(row.values[k], back);
            const ltea_cf32 point = {nearest_level(value.re, unit, last_level),
                                     nearest_level(value.im, unit, last_level)};
            /* A value that lies far outside the constellation is a burst's, and says nothing. */
            const float distance = cf_power(cf_sub(value, point));
            const float most_distance = 4 * unit * unit;
            if (variance < most_variance) {
                cost += LTEA_MIN(distance, most_distance) / variance;
                slope += distance < most_distance
                             ? seconds * cf_mul_conj(value, point).im / variance
                             : 0;
                curvature += seconds * seconds * cf_power(point) / variance;
            }
            back = cf_mul(back, step);
            seconds += step_seconds;
        }
    }
    return (decision_fit){cost,
                          {offset_hz + slope / curvature / (2 * M_PI),
                           DECISION_PENALTY / (2 * M_PI * sqrt(2 * curvature))}};
}

/* Newton's method only finds the nearest minimum, so it starts from the best of several offsets. */
offset_estimate ltea_refine_by_decisions(const equalised_data *data, offset_estimate offset)
{
    if (offset.deviation_hz < HARMLESS_HZ) {
        return offset;
    }
    decision_fit best = fit_decisions(data, offset.hz);
    if (best.better.deviation_hz > offset.deviation_hz) {
        return offset;
    }
    const int n_starts =
        (int)LTEA_MIN(START_DEVIATIONS * offset.deviation_hz / START_STEP_HZ, MAX_STARTS);
    for (int i = -n_starts; i <= n_starts; i++) {
        const decision_fit fit = i == 0 ? best : fit_decisions(data, offset.hz + i * START_STEP_HZ);
        best = fit.cost < best.cost ? fit : best;
    }
    for (size_t round = 1; round < DECISION_ROUNDS; round++) {
        best = fit_decisions(data, best.better.hz);
    }
    return best.better;
}
