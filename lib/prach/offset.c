/*
 * Estimates an arrival's frequency offset, which the search knows only to the nearest step, by
 * maximising its correlation with a replica.
 */
#include "dsp/vector.h"
#include "prach/canceller.h"

enum {
    SEGMENTS = 16,   /* The window is cut into these; an offset turns little within one. */
    COUPLED_LAGS = 8 /* With its Doppler images this close, a root's offset also moves its peak. */
};
/* A correction of fewer turns over the window moves that peak too little to matter. */
#define SMALL_TURNS 0.03

/* The correlation with a replica in each part of the window, `[rx][segment]`. */
typedef struct segment_sums {
    ltea_cf32 at[LTEA_MAX_RX][SEGMENTS];
    size_t n_rx;
} segment_sums;

/* The arguments of ltea_prach_refine_offset(). */
typedef struct offset_problem {
    prach_canceller *canceller;
    const float *weights;
    const double *energy;
    prach_arrival *arrival;
} offset_problem;

static float antenna_scale(const offset_problem *problem, size_t rx)
{
    return problem->energy[rx] > 0 ? (float)(1 / sqrt(problem->energy[rx])) : 0;
}

static segment_sums correlate_segments(const offset_problem *problem)
{
    prach_canceller *const self = problem->canceller;
    const prach_arrival *const arrival = problem->arrival;
    prach_band *const band = self->band;
    const size_t n_zc = band->plan->preambles.n_zc;
    memcpy(self->row, ltea_prach_replica(self->correlator, arrival->root, arrival->lag),
           n_zc * sizeof *self->row);
    ltea_prach_weigh(problem->weights, self->row, n_zc);
    const ltea_cf32 *const period = ltea_prach_modulate(band, self->row);
    ltea_prach_offset_envelope(band, arrival->offset, self->envelope);
    for (ltea_cf32 *part = self->envelope; part < self->envelope + band->length;
         part += band->period) {
        ltea_vector()->multiply(part, period, part, band->period);
    }
    segment_sums sums = {.n_rx = band->plan->config.n_rx};
    const size_t width = band->length / SEGMENTS;
    for (size_t rx = 0; rx < sums.n_rx; rx++) {
        const ltea_cf32 *const samples = band->samples + rx * band->length;
        const float scale = antenna_scale(problem, rx);
        for (size_t i = 0; i < SEGMENTS; i++) {
            sums.at[rx][i] = cf_scale(
                ltea_vector()->dot(samples + i * width, self->envelope + i * width, width), scale);
        }
    }
    return sums;
}

/* The periodogram of the segments, at a number of turns over the window. */
static float power_at_turns(void *context, double turns)
{
    const segment_sums *const sums = context;
    ltea_cf32 tone[SEGMENTS];
    float power = 0;
    ltea_vector()->chirp(0, phase_from_turns(turns / SEGMENTS), 0, tone, SEGMENTS);
    for (size_t rx = 0; rx < sums->n_rx; rx++) {
        power += cf_power(ltea_vector()->dot(sums->at[rx], tone, SEGMENTS));
    }
    return power;
}

/* The arrival's peak, at the delay that is best for this many more turns over the window. */
static summit peak_at_turns(const offset_problem *problem, double turns)
{
    prach_canceller *const self = problem->canceller;
    const prach_plan *const plan = self->band->plan;
    const row_set rows = {self->correlator->scratch, plan->config.n_rx};
    ltea_prach_offset_envelope(self->band, problem->arrival->offset + turns / plan->n_periods,
                               self->envelope);
    for (size_t rx = 0; rx < rows.n_rows; rx++) {
        ltea_cf32 *const row = rows.values + rx * ROW_STRIDE;
        ltea_prach_demodulate(self->band, rx, self->envelope, row);
        ltea_prach_weigh(problem->weights, row, plan->preambles.n_zc);
        ltea_vector()->scale(row, antenna_scale(problem, rx), row, plan->preambles.n_zc);
    }
    return ltea_prach_best_lag(self->correlator, &rows, problem->arrival->root,
                               problem->arrival->lag);
}

static float power_at_best_lag(void *context, double turns)
{
    return peak_at_turns(context, turns).power;
}

static double best_turns(power_function power_at, void *context, double start)
{
    summit top = {start, power_at(context, start)};
    top = climb(power_at, context, top, 0.25);
    top = climb(power_at, context, top, 0.1);
    return climb(power_at, context, top, 0.03).position;
}

void ltea_prach_refine_offset(prach_canceller *self, const float *weights, const double *energy,
                              prach_arrival *arrival)
{
    const prach_plan *const plan = self->band->plan;
    const unsigned inverse = plan->preambles.roots[arrival->root].inverse;
    offset_problem problem = {self, weights, energy, arrival};
    segment_sums sums = correlate_segments(&problem);
    double turns = best_turns(power_at_turns, &sums, 0);
    if (LTEA_MIN(inverse, plan->preambles.n_zc - inverse) <= COUPLED_LAGS &&
        fabs(turns) > SMALL_TURNS) {
        turns = best_turns(power_at_best_lag, &problem, turns);
        const double moved = peak_at_turns(&problem, turns).position - arrival->lag;
        arrival->lag += moved;
        arrival->delay += moved;
    }
    arrival->offset += turns / plan->n_periods;
}
