/* The PRACH detector's public calls, which turn the chain's arrivals into a list of preambles. */
#include "base/memory.h"
#include "base/scalar.h"
#include "base/structs.h"
#include "prach/chain.h"

#define MAX_SNR 1e6

struct ltea_prach_detector {
    prach_chain chain;
};

static const ltea_prach_result default_result = {0};

ltea_status ltea_prach_result_init(ltea_prach_result *result, size_t size)
{
    return LTEA_STRUCT_INIT(result, size, default_result);
}

ltea_status ltea_prach_detector_create(const ltea_prach_config *config,
                                       ltea_prach_detector **detector)
{
    prach_plan plan;
    LTEA_REQUIRE_POINTER(detector);
    LTEA_TRY(ltea_prach_plan(config, &plan));
    LTEA_NEW(ltea_prach_detector, self, status);
    self->chain.plan = plan;
    ltea_prach_chain_prepare(&self->chain, &status);
    if (status != LTEA_OK) {
        ltea_prach_detector_destroy(self);
        return status;
    }
    *detector = self;
    return LTEA_OK;
}

void ltea_prach_detector_destroy(ltea_prach_detector *detector)
{
    if (detector != NULL) {
        ltea_prach_chain_release(&detector->chain);
        free(detector);
    }
}

/* An arrival's power over the noise's in six resource blocks, averaged over the live antennas. */
static double snr_of(const prach_chain *chain, const prach_arrival *arrival)
{
    const prach_plan *const plan = &chain->plan;
    const double *const residual = chain->spectra.at[0].energy;
    double sum = 0;
    unsigned n_live = 0;
    for (size_t rx = 0; rx < plan->config.n_rx; rx++) {
        if (residual[rx] > 0) {
            /* The arrival's energy includes one dimension of noise. */
            sum += arrival->energy[rx] * plan->preambles.n_zc / residual[rx] - 1;
            n_live++;
        }
    }
    const unsigned n_dimensions =
        plan->n_periods * plan->spacing_ratio * LTEA_PRACH_PRB * LTEA_PRB_SUBCARRIERS;
    return n_live > 0 ? sum / (n_live * n_dimensions) : MAX_SNR;
}

/* A preamble's first arrival gives its delay and frequency offset, and all of them its power. */
static void report(const prach_chain *chain, ltea_prach_result *result)
{
    const prach_arrival *first[LTEA_PRACH_PREAMBLES] = {NULL};
    double snr[LTEA_PRACH_PREAMBLES] = {0};
    for (size_t i = 0; i < chain->n_arrivals; i++) {
        const prach_arrival *const arrival = &chain->arrivals[i];
        if (arrival->preamble >= 0) {
            snr[arrival->preamble] += snr_of(chain, arrival);
            first[arrival->preamble] =
                first[arrival->preamble] ? first[arrival->preamble] : arrival;
        }
    }
    for (unsigned preamble = 0; preamble < LTEA_PRACH_PREAMBLES; preamble++) {
        if (first[preamble] != NULL) {
            size_t place = result->n_preambles++;
            for (; place > 0 && snr[result->preamble[place - 1]] < snr[preamble]; place--) {
                result->preamble[place] = result->preamble[place - 1];
            }
            result->preamble[place] = preamble;
        }
    }
    for (size_t i = 0; i < result->n_preambles; i++) {
        const prach_arrival *const arrival = first[result->preamble[i]];
        result->delay_ns[i] = (arrival->delay - arrival->lead) * chain->plan.lag_ns;
        result->snr_db[i] = 10 * log10(LTEA_CLAMP(snr[result->preamble[i]], 1 / MAX_SNR, MAX_SNR));
        result->frequency_offset_hz[i] = arrival->offset * chain->plan.spacing_hz;
    }
}

ltea_status ltea_prach_detect(ltea_prach_detector *detector, unsigned prb_start,
                              const ltea_cf32 *samples, size_t n_samples, ltea_prach_result *result)
{
    LTEA_REQUIRE_POINTER(detector);
    prach_chain *const chain = &detector->chain;
    const size_t n_rx = chain->plan.config.n_rx;
    int first_subcarrier = 0;
    LTEA_TRY(ltea_prach_first_subcarrier(&chain->plan, prb_start, &first_subcarrier));
    LTEA_REQUIRE_BUFFER(samples, n_samples);
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH,
                      n_samples % n_rx == 0 && n_samples / n_rx >= chain->plan.n_samples,
                      "n_samples is %zu; it must be %zu times a length of at least %zu", n_samples,
                      n_rx, chain->plan.n_samples);
    LTEA_REQUIRE_POINTER(result);
    LTEA_REQUIRE_RESULT(result);
    LTEA_TRY(ltea_check_signal("samples", samples, n_samples));

    ltea_prach_result own = default_result;
    ltea_prach_band_load(&chain->band, first_subcarrier, samples, n_samples / n_rx);
    ltea_prach_find_arrivals(chain);
    report(chain, &own);
    LTEA_STRUCT_WRITE(result, own);
    return LTEA_OK;
}
