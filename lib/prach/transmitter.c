/* A preamble's subcarriers and its baseband signal (TS 36.211, 5.7.2 and 5.7.3). */
#include "base/check.h"
#include "base/memory.h"
#include "base/scalar.h"
#include "dsp/fft.h"
#include "prach/plan.h"

struct ltea_prach_transmitter {
    prach_plan plan;
    ltea_fft *fft;
    ltea_cf32 *bins, *sequence; /* One period each, before and after the inverse FFT. */
};

static void write_subcarriers(const preamble_set *set, unsigned preamble, ltea_cf32 *subcarriers)
{
    ltea_prach_spectrum(set->n_zc, set->roots[set->root_of[preamble]], set->shift_of[preamble],
                        subcarriers);
}

ltea_status ltea_prach_preamble_lookup(const ltea_prach_config *config, unsigned preamble,
                                       unsigned *root, unsigned *cyclic_shift)
{
    prach_plan plan;
    LTEA_TRY(ltea_prach_plan(config, &plan));
    LTEA_REQUIRE_RANGE(preamble, 0, LTEA_PRACH_PREAMBLES - 1);
    LTEA_REQUIRE_POINTER(root);
    LTEA_REQUIRE_POINTER(cyclic_shift);
    *root = plan.preambles.roots[plan.preambles.root_of[preamble]].u;
    *cyclic_shift = plan.preambles.shift_of[preamble];
    return LTEA_OK;
}

ltea_status ltea_prach_sequence(const ltea_prach_config *config, unsigned preamble,
                                ltea_cf32 *subcarriers, size_t n_subcarriers)
{
    prach_plan plan;
    LTEA_TRY(ltea_prach_plan(config, &plan));
    LTEA_REQUIRE_RANGE(preamble, 0, LTEA_PRACH_PREAMBLES - 1);
    LTEA_REQUIRE_OUTPUT(subcarriers, n_subcarriers, plan.preambles.n_zc);
    write_subcarriers(&plan.preambles, preamble, subcarriers);
    return LTEA_OK;
}

ltea_status ltea_prach_transmitter_create(const ltea_prach_config *config,
                                          ltea_prach_transmitter **transmitter)
{
    prach_plan plan;
    LTEA_REQUIRE_POINTER(transmitter);
    LTEA_TRY(ltea_prach_plan(config, &plan));
    LTEA_NEW(ltea_prach_transmitter, self, status);
    self->plan = plan;
    self->fft = ltea_fft_create(plan.period, LTEA_FFT_INVERSE, plan.config.fft_planning, &status);
    self->bins = ltea_allocate(plan.period, sizeof *self->bins, &status);
    self->sequence = ltea_allocate(plan.period, sizeof *self->sequence, &status);
    if (status != LTEA_OK) {
        ltea_prach_transmitter_destroy(self);
        return status;
    }
    *transmitter = self;
    return LTEA_OK;
}

void ltea_prach_transmitter_destroy(ltea_prach_transmitter *transmitter)
{
    if (transmitter != NULL) {
        ltea_fft_destroy(transmitter->fft);
        free(transmitter->bins);
        free(transmitter->sequence);
        free(transmitter);
    }
}

ltea_status ltea_prach_transmit(ltea_prach_transmitter *transmitter, unsigned preamble,
                                unsigned prb_start, ltea_cf32 *samples, size_t n_samples)
{
    LTEA_REQUIRE_POINTER(transmitter);
    const prach_plan *const plan = &transmitter->plan;
    int first = 0;
    LTEA_REQUIRE_RANGE(preamble, 0, LTEA_PRACH_PREAMBLES - 1);
    LTEA_TRY(ltea_prach_first_subcarrier(plan, prb_start, &first));
    LTEA_REQUIRE_OUTPUT(samples, n_samples, plan->n_samples);

    ltea_cf32 subcarriers[LTEA_PRACH_MAX_LENGTH];
    write_subcarriers(&plan->preambles, preamble, subcarriers);
    ltea_prach_map(subcarriers, plan->preambles.n_zc, 1 / sqrtf((float)plan->period),
                   wrap_index(first, plan->period), transmitter->bins, plan->period);
    ltea_fft_run(transmitter->fft, transmitter->bins, transmitter->sequence);

    memcpy(samples, transmitter->sequence + plan->period - plan->prefix_length,
           plan->prefix_length * sizeof *samples);
    for (size_t i = 0; i < plan->n_periods; i++) {
        memcpy(samples + plan->prefix_length + i * plan->period, transmitter->sequence,
               plan->period * sizeof *samples);
    }
    return LTEA_OK;
}
