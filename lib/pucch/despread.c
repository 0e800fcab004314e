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

/* `index` counts the branches' slots. */
static const slot_resource *resource_of(const ltea_pucch_receiver *self, size_t index)
{
    return &self->plan.resources[index / LTEA_SLOTS % self->setup.config.n_tx][index % LTEA_SLOTS];
}

/* Copies a slot's resource block, checks it and returns its peak. */
static ltea_status copy_block(const char *name, const ltea_cf32 *all, size_t first, size_t stride,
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

void ltea_pucch_remove_sequences(const pucch_setup *setup, pucch_family family,
                                 const slot_resource *resource, slot_block *block)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const size_t count = resource->n_symbols * WIDTH;
    ltea_cf32 bases[SLOT_ELEMENTS];
    ltea_cf32 sequences[SLOT_ELEMENTS];
    for (size_t symbol = 0; symbol < resource->n_symbols; symbol++) {
        const spreading *const how = &resource->symbols[symbol];
        const bool has_base = how->is_pilot || family != FAMILY_3;
        memcpy(bases + symbol * WIDTH, has_base ? setup->bases[resource->group] : setup->ramps[0],
               sizeof *setup->bases);
        memcpy(sequences + symbol * WIDTH, setup->ramps[how->shift], sizeof *setup->ramps);
    }
    vector->multiply(sequences, bases, sequences, count);
    for (size_t rx = 0; rx < block->n_rx; rx++) {
        ltea_cf32 *const values = (ltea_cf32 *)block->at[rx];
        vector->multiply_conj(values, sequences, values, count);
    }
}

static void merge_branch(const slot_resource *resource, bool has_truth, branch_slot *branch)
{
    ltea_cf32 covers[2][SLOT_SYMBOLS] = {{{0, 0}}};
    ltea_cf32 means[2][SLOT_SYMBOLS] = {{{0, 0}}};
    const float counts[2] = {(float)count_symbols(resource, true),
                             (float)count_symbols(resource, false)};
    for (size_t symbol = 0; symbol < resource->n_symbols; symbol++) {
        const size_t row = !resource->symbols[symbol].is_pilot;
        covers[row][symbol] = cf_scale(resource->symbols[symbol].cover, 1 / sqrtf(counts[row]));
        means[row][symbol].re = 1 / counts[row];
    }
    ltea_cf32 truth[2][WIDTH] = {{{0, 0}}};
    for (size_t row = 0; row < 2; row++) {
        ltea_pucch_block()->correlate(branch->symbols[0], covers[row], resource->n_symbols,
                                      branch->merged[row]);
        if (has_truth) {
            ltea_pucch_block()->correlate(branch->truth[0], means[row], resource->n_symbols,
                                          truth[row]);
        }
    }
    memcpy(branch->truth, truth, sizeof truth);
}

void ltea_pucch_merge_symbols(ltea_pucch_receiver *self, bool has_truth)
{
    for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
        merge_branch(resource_of(self, i), has_truth,
                     &self->branches[i / LTEA_SLOTS][i % LTEA_SLOTS]);
    }
}

ltea_status ltea_pucch_gather(ltea_pucch_receiver *self, const pucch_input *input)
{
    const size_t n_ports = self->setup.config.n_tx;
    float peak = 0;
    float response_peak = 0;
    for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
        const size_t number = i / LTEA_SLOTS;
        branch_slot *const branch = &self->branches[number][i % LTEA_SLOTS];
        const size_t offset = slot_offset(self, input, number % n_ports, i % LTEA_SLOTS);
        const size_t n_symbols = self->plan.resources[0][i % LTEA_SLOTS].n_symbols;
        LTEA_TRY(copy_block(input->despread ? "block" : "grid", input->values,
                            number / n_ports * input->antenna_stride + offset, input->symbol_stride,
                            n_symbols, branch->symbols, &peak));
        if (input->response != NULL) {
            LTEA_TRY(copy_block("response", input->response,
                                number * input->antenna_stride + offset, input->symbol_stride,
                                n_symbols, branch->truth, &response_peak));
        }
    }
    /* With a peak of 1, every later square and product stays in range. */
    self->gain = peak > 1e-36F ? 1 / LTEA_MAX(peak, response_peak) : 0;

    for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
        branch_slot *const branch = &self->branches[i / LTEA_SLOTS][i % LTEA_SLOTS];
        const size_t count = resource_of(self, i)->n_symbols * WIDTH;
        ltea_vector()->scale((ltea_cf32 *)branch->symbols, self->gain, (ltea_cf32 *)branch->symbols,
                             count);
        if (input->response != NULL) {
            ltea_vector()->scale((ltea_cf32 *)branch->truth, self->gain / sqrtf((float)n_ports),
                                 (ltea_cf32 *)branch->truth, count);
        }
    }
    for (size_t i = 0; i < n_ports * LTEA_SLOTS; i++) {
        slot_observation *const slot = &self->ports[i / LTEA_SLOTS].slots[i % LTEA_SLOTS];
        slot->symbols.n_rx = slot->merged.n_rx = self->setup.config.n_rx;
        slot->symbols.n_rows = resource_of(self, i)->n_symbols;
        slot->merged.n_rows = self->plan.family == FAMILY_3 ? 1 : 2;
        slot->blanked = 0;
    }
    return LTEA_OK;
}
