/*
 * Decision-directed equalisation. The channel is a Gaussian mix of the delay prior's modes, which
 * the DMRS estimate, alone or together with the data of a candidate message. Each estimate gives
 * a new candidate through the MMSE equaliser, and the one with the highest likelihood is kept.
 */
#include "pucch/equaliser.h"

#include "dsp/linalg.h"
#include "dsp/vector.h"
#include "pucch/message.h"

enum {
    MAX_ROUNDS = 2 /* Of estimating the channel with the best candidate's data. */
};

void ltea_pucch_equalise(const pucch_setup *setup, const carrier_row *rows,
                         const ltea_cf32 *matched, const float *gains, float noise,
                         float llr[MAX_ROWS][2])
{
    const float energy = WIDTH * cf_power(row_value(&rows[1], false, false));
    ltea_cf32 equalised[WIDTH];
    float error = 0;
    for (size_t k = 0; k < WIDTH; k++) {
        const float weight = 1 / (noise + energy * gains[k]);
        equalised[k] = cf_conj(cf_scale(matched[k], weight));
        error += noise * weight / WIDTH;
    }
    llr[0][0] = llr[0][1] = 0;
    for (size_t row = 1; row <= WIDTH; row++) {
        const ltea_cf32 value = ltea_vector()->dot(setup->ramps[row - 1], equalised, WIDTH);
        for (size_t term = 0; term < 2; term++) {
            llr[row][term] = 4 * cf_mul_conj(value, rows[row].terms[term]).re / error;
        }
    }
}

/* The normal equations of the modes' gains in one port's slot. All antennas share the matrix. */
typedef struct normal_equations {
    double complex matrix[PRIOR_MODES][PRIOR_MODES]; /* Its lower triangle. */
    double complex sides[LTEA_MAX_RX][PRIOR_MODES];
} normal_equations;

typedef struct estimator {
    const subframe_view *view;
    normal_equations of_pilots[MAX_PORTS][LTEA_SLOTS];
} estimator;

/* A channel estimate, as the equaliser takes it. */
typedef struct estimate {
    ltea_cf32 matched[LTEA_SLOTS][WIDTH];
    float gains[LTEA_SLOTS][WIDTH];
    double log_likelihood; /* Of the message that it was made with, up to a constant. */
} estimate;

/* The pilots are weighted by the inverse covariance of the noise and the other shifts' users. */
static void add_pilots(const subframe_view *view, const slot_observation *slot, float amplitude,
                       float power, normal_equations *equations)
{
    const delay_prior *const prior = view->prior;
    float theirs[WIDTH];
    interference others;
    memcpy(theirs, slot->users->powers, sizeof theirs);
    theirs[0] = 0;
    ltea_pucch_model_interference(&prior->usual, theirs, view->noise_variance, &others);
    memset(equations, 0, sizeof *equations);
    for (size_t mode = 0; mode < PRIOR_MODES; mode++) {
        double complex solved[WIDTH];
        ltea_pucch_solve(&others, prior->vectors[mode], solved);
        for (size_t k = 0; k < WIDTH; k++) {
            const double complex weight = conj(solved[k]) * (double)amplitude;
            for (size_t other = 0; other <= mode; other++) {
                equations->matrix[mode][other] +=
                    weight * (double)amplitude * cf_to_complex(prior->vectors[other][k]);
            }
            for (size_t rx = 0; rx < slot->rows->n_rx; rx++) {
                equations->sides[rx][mode] +=
                    weight * cf_to_complex(slot->rows->at[rx][PILOT_ROW][k]);
            }
        }
        equations->matrix[mode][mode] += 1 / ((double)WIDTH * power * prior->values[mode]);
    }
}

static void add_data(const subframe_view *view, const slot_block *merged, const ltea_cf32 *values,
                     normal_equations *equations)
{
    const double weight = 1 / (double)view->noise_variance;
    ltea_cf32 sent[WIDTH];
    ltea_cf32 expected[PRIOR_MODES][WIDTH];
    ltea_pucch_precode_format_3(view->setup, values, sent);
    for (size_t mode = 0; mode < PRIOR_MODES; mode++) {
        ltea_vector()->multiply(sent, view->prior->vectors[mode], expected[mode], WIDTH);
        for (size_t other = 0; other <= mode; other++) {
            equations->matrix[mode][other] +=
                weight * cf_to_complex(ltea_vector()->dot(expected[other], expected[mode], WIDTH));
        }
        for (size_t rx = 0; rx < merged->n_rx; rx++) {
            equations->sides[rx][mode] +=
                weight *
                cf_to_complex(ltea_vector()->dot(merged->at[rx][DATA_ROW], expected[mode], WIDTH));
        }
    }
}

/*
 * Replaces the sides b by the gains A^-1 b, through A = L D L^H. Returns the log-likelihood with
 * the channel averaged out, which is the sum over the antennas of b^H A^-1 b - ln det A.
 */
static double solve(const slot_block *merged, normal_equations *equations)
{
    double complex(*const lower)[PRIOR_MODES] = equations->matrix;
    double pivots[PRIOR_MODES];
    double determinant = 1;
    for (size_t i = 0; i < PRIOR_MODES; i++) {
        const double least = 1e-6 * creal(lower[i][i]); /* The matrix was summed in floats. */
        for (size_t k = 0; k <= i; k++) {
            for (size_t m = 0; m < k; m++) {
                lower[i][k] -= lower[i][m] * conj(lower[k][m]) * pivots[m];
            }
            lower[i][k] /= k < i ? pivots[k] : 1;
        }
        pivots[i] = LTEA_MAX(creal(lower[i][i]), least);
        determinant *= pivots[i];
    }
    double log_likelihood = -(double)merged->n_live * log(determinant);
    for (size_t rx = 0; rx < merged->n_rx; rx++) {
        double complex *const side = equations->sides[rx];
        for (size_t i = 0; i < PRIOR_MODES; i++) {
            for (size_t k = 0; k < i; k++) {
                side[i] -= lower[i][k] * side[k];
            }
            log_likelihood += creal(side[i] * conj(side[i])) / pivots[i];
        }
        for (size_t i = PRIOR_MODES; i-- > 0;) {
            side[i] /= pivots[i];
            for (size_t k = i + 1; k < PRIOR_MODES; k++) {
                side[i] -= conj(lower[k][i]) * side[k];
            }
        }
    }
    return log_likelihood;
}

/* Estimates the channel from the pilots, and from the data of `message` unless that is NULL. */
static estimate estimate_channel(const estimator *self, const uint32_t *message)
{
    const subframe_view *const view = self->view;
    estimate result = {.log_likelihood = 0};
    ltea_cf32 values[LTEA_SLOTS][MAX_ROWS];
    ltea_pucch_modulate(&view->plan->message, message != NULL ? *message : 0, values);
    for (size_t i = 0; i < view->setup->config.n_tx * LTEA_SLOTS; i++) {
        const size_t slot = i % LTEA_SLOTS;
        const slot_block *const merged = view->slots[i / LTEA_SLOTS][slot].rows;
        normal_equations equations = self->of_pilots[i / LTEA_SLOTS][slot];
        if (message != NULL) {
            add_data(view, merged, values[slot], &equations);
        }
        result.log_likelihood += solve(merged, &equations);
        for (size_t rx = 0; rx < merged->n_rx; rx++) {
            ltea_cf32 channel[WIDTH] = {{0, 0}};
            for (size_t mode = 0; mode < PRIOR_MODES; mode++) {
                ltea_vector()->accumulate(view->prior->vectors[mode],
                                          cf_from_complex(equations.sides[rx][mode]), channel,
                                          WIDTH);
            }
            for (size_t k = 0; k < WIDTH; k++) {
                result.matched[slot][k] = cf_add(
                    result.matched[slot][k], cf_mul_conj(merged->at[rx][DATA_ROW][k], channel[k]));
                result.gains[slot][k] += cf_power(channel[k]);
            }
        }
    }
    return result;
}

static uint32_t decode(const subframe_view *view, const estimate *channel, word_metrics *metrics)
{
    const message_plan *const plan = &view->plan->message;
    term_llrs llr;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        ltea_pucch_equalise(view->setup, plan->rows[slot], channel->matched[slot],
                            channel->gains[slot], view->noise_variance, llr.at[slot]);
    }
    return ltea_pucch_decode(plan, &llr, metrics);
}

/* Takes a candidate in place of `message` if it is likelier, and returns whether it was. */
static bool try_candidate(const estimator *self, uint32_t candidate, uint32_t *message,
                          estimate *best)
{
    if (candidate == *message) {
        return false;
    }
    const estimate channel = estimate_channel(self, &candidate);
    if (channel.log_likelihood <= best->log_likelihood) {
        return false;
    }
    *message = candidate;
    *best = channel;
    return true;
}

uint32_t ltea_pucch_refine_format_3(const subframe_view *view, float power, uint32_t message,
                                    word_metrics *metrics)
{
    const ltea_pucch_config *const config = &view->setup->config;
    /* Under the noise, echoes do less harm than the error of estimating them. */
    if (power * (float)(config->n_rx * config->n_tx) < view->noise_variance) {
        return message;
    }
    estimator self = {.view = view};
    for (size_t i = 0; i < config->n_tx * LTEA_SLOTS; i++) {
        const size_t slot = i % LTEA_SLOTS;
        const float amplitude = row_value(&view->plan->message.rows[slot][0], false, false).re;
        add_pilots(view, &view->slots[i / LTEA_SLOTS][slot], amplitude, power,
                   &self.of_pilots[i / LTEA_SLOTS][slot]);
    }
    estimate best = estimate_channel(&self, &message);
    const estimate of_pilots = estimate_channel(&self, NULL);
    try_candidate(&self, decode(view, &of_pilots, metrics), &message, &best);
    for (int round = 0; round < MAX_ROUNDS; round++) {
        if (!try_candidate(&self, decode(view, &best, metrics), &message, &best)) {
            break;
        }
    }
    return message;
}
