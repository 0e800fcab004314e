/* From a grid to each branch's rows. */
#include "base/check.h"
#include "dsp/vector.h"
#include "pucch/receiver.h"

enum {
    SLOT_ELEMENTS = SLOT_SYMBOLS * WIDTH
};

static size_t slot_offset(const ltea_pucch_receiver *self, const pucch_input *input, size_t port,
                          size_t slot)
{
    return input->despread ? slot * self->plan.message.n_rows * WIDTH
                           : self->plan.resources[port][slot].offset;
}

/* Copies a slot's resource block, checks it and returns its peak. */
static ltea_status gather(const char *name, const ltea_cf32 *all, size_t first, size_t stride,
                          size_t n_symbols, ltea_cf32 rows[SLOT_SYMBOLS][WIDTH], float *peak)
{
    for (size_t symbol = 0; symbol < n_symbols; symbol++) {
        memcpy(rows[symbol], all + first + symbol * stride, sizeof rows[symbol]);
    }
    const float own = ltea_vector()->peak((ltea_cf32 *)rows, n_symbols * WIDTH);
    if (!(own <= LTEA_MAX_AMPLITUDE)) {
        return ltea_check_signal(name, all, first + (n_symbols - 1) * stride + WIDTH);
    }
    *peak = LTEA_MAX(*peak, own);
    return LTEA_OK;
}

static void remove_sequences(const ltea_pucch_receiver *self, const slot_resource *resource,
                             branch_slot *branch)
{
    ltea_cf32 bases[SLOT_ELEMENTS];
    ltea_cf32 ramps[SLOT_ELEMENTS];
    for (size_t symbol = 0; symbol < resource->n_symbols; symbol++) {
        const spreading *const how = &resource->symbols[symbol];
        const bool has_base = how->is_pilot || self->plan.family != FAMILY_3;
        memcpy(bases + symbol * WIDTH,
               has_base ? self->setup.bases[resource->group] : self->setup.ramps[0],
               sizeof branch->symbols[0]);
        memcpy(ramps + symbol * WIDTH, self->setup.ramps[how->shift], sizeof branch->symbols[0]);
    }
    ltea_cf32 *const values = (ltea_cf32 *)branch->symbols;
    ltea_vector()->multiply_conj(values, bases, values, resource->n_symbols * WIDTH);
    ltea_vector()->multiply_conj(values, ramps, values, resource->n_symbols * WIDTH);
}

/* Correlates with the cover codes, which removes the users who have the others. */
static void merge_symbols(const slot_resource *resource, bool has_truth, branch_slot *branch)
{
    ltea_cf32 truth[2][WIDTH] = {{{0, 0}}};
    memset(branch->merged, 0, sizeof branch->merged);
    for (size_t symbol = 0; symbol < resource->n_symbols; symbol++) {
        const spreading *const how = &resource->symbols[symbol];
        const float count = (float)count_symbols(resource, how->is_pilot);
        ltea_vector()->accumulate(branch->symbols[symbol],
                                  cf_scale(cf_conj(how->cover), 1 / sqrtf(count)),
                                  branch->merged[!how->is_pilot], WIDTH);
        if (has_truth) {
            ltea_vector()->accumulate(branch->truth[symbol], (ltea_cf32){1 / count, 0},
                                      truth[!how->is_pilot], WIDTH);
        }
    }
    memcpy(branch->truth, truth, sizeof truth);
}

ltea_status ltea_pucch_despread(ltea_pucch_receiver *self, const pucch_input *input)
{
    const size_t n_ports = self->setup.config.n_tx;
    float peak = 0;
    float response_peak = 0;
    for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
        const size_t number = i / LTEA_SLOTS;
        branch_slot *const branch = &self->branches[number][i % LTEA_SLOTS];
        const size_t offset = slot_offset(self, input, number % n_ports, i % LTEA_SLOTS);
        const size_t n_symbols = self->plan.resources[0][i % LTEA_SLOTS].n_symbols;
        LTEA_TRY(gather(input->despread ? "block" : "grid", input->values,
                        number / n_ports * input->antenna_stride + offset, input->symbol_stride,
                        n_symbols, branch->symbols, &peak));
        if (input->response != NULL) {
            LTEA_TRY(gather("response", input->response, number * input->antenna_stride + offset,
                            input->symbol_stride, n_symbols, branch->truth, &response_peak));
        }
    }
    /* With a peak of 1, every later square and product stays in range. */
    self->gain = peak > 1e-36F ? 1 / LTEA_MAX(peak, response_peak) : 0;

    for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
        branch_slot *const branch = &self->branches[i / LTEA_SLOTS][i % LTEA_SLOTS];
        const slot_resource *const resource =
            &self->plan.resources[i / LTEA_SLOTS % n_ports][i % LTEA_SLOTS];
        const size_t count = resource->n_symbols * WIDTH;
        ltea_vector()->scale((ltea_cf32 *)branch->symbols, self->gain, (ltea_cf32 *)branch->symbols,
                             count);
        if (input->response != NULL) {
            ltea_vector()->scale((ltea_cf32 *)branch->truth, self->gain / sqrtf((float)n_ports),
                                 (ltea_cf32 *)branch->truth, count);
        }
        if (!input->despread) {
            remove_sequences(self, resource, branch);
        }
        if (self->plan.family != FAMILY_2) {
            merge_symbols(resource, input->response != NULL, branch);
        }
    }
    return LTEA_OK;
}
