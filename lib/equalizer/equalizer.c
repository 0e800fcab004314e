/*
 * The public linear equalisers: minimum mean squared error (MMSE), zero forcing (ZF) and
 * maximum-ratio combining (MRC). This file checks the arguments; the kernel of dsp/mmse.h does the
 * arithmetic.
 */
#include "base/scalar.h"
#include "base/structs.h"
#include "dsp/mmse.h"

#include <lteaphy/equalizer.h>

#include <float.h>
#include <string.h>

enum {
    MAX_SUBCARRIERS = 1 << 20,
    /* The prior means that fit on the stack: four layers of the standard's widest grid. */
    MAX_IN_PLACE = LTEA_MAX_LAYERS * 110 * LTEA_PRB_SUBCARRIERS
};

static const ltea_equalizer_config defaults = {
    .n_rx = 1,
    .n_layers = 1,
    .n_subcarriers = LTEA_PRB_SUBCARRIERS,
    .noise_variance = 1,
};

ltea_status ltea_equalizer_config_init(ltea_equalizer_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, defaults);
}

/*
 * OFDM has a variance for each subcarrier of a layer. SC-FDM's inverse DFT averages them into one.
 */
static size_t count_variances(const mmse_shape *shape)
{
    return shape->n_layers * (shape->waveform == LTEA_WAVEFORM_OFDM ? shape->n_subcarriers : 1);
}

/* Checks the config and the channel, and starts the kernel's problem from them. */
static ltea_status read_problem(const ltea_equalizer_config *config, const ltea_cf32 *channel,
                                size_t n_channel, mmse_problem *problem, bool *is_biased)
{
    LTEA_STRUCT_READ(ltea_equalizer_config, shape, config, defaults);
    LTEA_REQUIRE_RANGE(shape.method, LTEA_EQUALIZATION_MMSE, LTEA_EQUALIZATION_BIASED_MMSE);
    LTEA_REQUIRE_RANGE(shape.waveform, LTEA_WAVEFORM_SCFDM, LTEA_WAVEFORM_OFDM);
    LTEA_REQUIRE_RANGE(shape.n_rx, 1, LTEA_MAX_OBSERVATIONS);
    LTEA_REQUIRE_RANGE(shape.n_layers, 1, LTEA_MAX_LAYERS);
    LTEA_REQUIRE_RANGE(shape.n_subcarriers, 1, MAX_SUBCARRIERS);
    LTEA_REQUIRE_RANGE(shape.noise_variance, 0, 1e32);
    LTEA_REQUIRE_SIGNAL(channel, n_channel, shape.n_rx * shape.n_layers * shape.n_subcarriers);
    static const mmse_filter filters[] = {[LTEA_EQUALIZATION_MMSE] = FILTER_MMSE,
                                          [LTEA_EQUALIZATION_ZF] = FILTER_ZF,
                                          [LTEA_EQUALIZATION_MRC] = FILTER_MRC,
                                          [LTEA_EQUALIZATION_BIASED_MMSE] = FILTER_MMSE};
    *is_biased = shape.method == LTEA_EQUALIZATION_BIASED_MMSE;
    *problem = (mmse_problem){.shape = {filters[shape.method], shape.waveform, shape.n_rx,
                                        shape.n_layers, shape.n_subcarriers, shape.noise_variance},
                              .channel = channel};
    return LTEA_OK;
}

/*
 * Handles estimates that overlap the prior means. The kernel reads the means again after it has
 * written estimates, so they are copied. Not inlining this keeps the copy off other calls' stacks.
 */
__attribute__((noinline)) static ltea_status solve_in_place(mmse_problem problem, size_t n_means)
{
    ltea_cf32 means[MAX_IN_PLACE];
    LTEA_REQUIRE(n_means <= MAX_IN_PLACE,
                 "estimates overlaps prior_means, which has %zu values; at most %d work in place",
                 n_means, MAX_IN_PLACE);
    problem.prior_means = memcpy(means, problem.prior_means, n_means * sizeof *means);
    ltea_mmse()->solve(&problem);
    return LTEA_OK;
}

/* The kernel's estimates are unbiased. One of variance v was divided by the gain 1 / (1 + v). */
static void restore_bias(const mmse_problem *problem)
{
    const mmse_shape *const shape = &problem->shape;
    const size_t per_variance = shape->waveform == LTEA_WAVEFORM_OFDM ? 1 : shape->n_subcarriers;
    for (size_t i = 0; i < count_variances(shape); i++) {
        const float gain = 1 / (1 + problem->variances[i]);
        problem->variances[i] *= gain;
        for (size_t k = i * per_variance; k < (i + 1) * per_variance; k++) {
            problem->estimates[k] = cf_scale(problem->estimates[k], gain);
        }
    }
}

/* Checks the received values and the outputs, and runs the kernel. */
static ltea_status solve(mmse_problem *problem, bool is_biased, const ltea_cf32 *received,
                         size_t n_received, ltea_cf32 *estimates, size_t n_estimates,
                         float *variances, size_t n_variances)
{
    const mmse_shape *const shape = &problem->shape;
    LTEA_REQUIRE_SIGNAL(received, n_received, shape->n_rx * shape->n_subcarriers);
    const size_t n_values = shape->n_layers * shape->n_subcarriers;
    LTEA_REQUIRE_OUTPUT(estimates, n_estimates, n_values);
    LTEA_REQUIRE_APART(received, n_received, estimates, n_values);
    LTEA_REQUIRE_OUTPUT(variances, n_variances, count_variances(shape));
    problem->received = received;
    problem->estimates = estimates;
    problem->variances = variances;
    if (problem->prior_means != NULL &&
        LTEA_OVERLAP(problem->prior_means, n_values, estimates, n_values)) {
        LTEA_TRY(solve_in_place(*problem, n_values));
    } else {
        ltea_mmse()->solve(problem);
    }
    if (is_biased) {
        restore_bias(problem);
    }
    return LTEA_OK;
}

ltea_status ltea_equalize(const ltea_equalizer_config *config, const ltea_cf32 *received,
                          size_t n_received, const ltea_cf32 *channel, size_t n_channel,
                          ltea_cf32 *estimates, size_t n_estimates, float *variances,
                          size_t n_variances)
{
    mmse_problem problem;
    bool is_biased = false;
    LTEA_TRY(read_problem(config, channel, n_channel, &problem, &is_biased));
    return solve(&problem, is_biased, received, n_received, estimates, n_estimates, variances,
                 n_variances);
}

ltea_status ltea_equalize_with_priors(const ltea_equalizer_config *config,
                                      const ltea_cf32 *received, size_t n_received,
                                      const ltea_cf32 *channel, size_t n_channel,
                                      const ltea_cf32 *prior_means, size_t n_prior_means,
                                      const float *prior_variances, size_t n_prior_variances,
                                      ltea_cf32 *estimates, size_t n_estimates, float *variances,
                                      size_t n_variances)
{
    mmse_problem problem;
    bool is_biased = false;
    LTEA_TRY(read_problem(config, channel, n_channel, &problem, &is_biased));
    LTEA_REQUIRE_INPUT(prior_means, n_prior_means,
                       problem.shape.n_layers * problem.shape.n_subcarriers);
    LTEA_REQUIRE_INPUT(prior_variances, n_prior_variances, count_variances(&problem.shape));
    LTEA_TRY(ltea_check_priors(prior_means, n_prior_means, prior_variances, n_prior_variances));
    problem.prior_means = prior_means;
    problem.prior_variances = prior_variances;
    return solve(&problem, is_biased, received, n_received, estimates, n_estimates, variances,
                 n_variances);
}

ltea_status ltea_equalizer_sinr(const ltea_equalizer_config *config, const ltea_cf32 *channel,
                                size_t n_channel, float *sinr, size_t n_sinr)
{
    mmse_problem problem;
    bool is_biased = false;
    LTEA_TRY(read_problem(config, channel, n_channel, &problem, &is_biased));
    LTEA_REQUIRE_OUTPUT(sinr, n_sinr, count_variances(&problem.shape));
    /*
     * Symbols have unit energy and estimates are unbiased, so the SINR is the inverse of the
     * variance.
     */
    problem.variances = sinr;
    ltea_mmse()->solve(&problem);
    for (size_t i = 0; i < count_variances(&problem.shape); i++) {
        sinr[i] = 1 / (sinr[i] + FLT_MIN);
    }
    return LTEA_OK;
}
