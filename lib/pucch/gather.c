#include "pucch/gather.h"

#include "base/check.h"
#include "dsp/vector.h"

/* A subframe whose peak is below this is silent: the inverse would overflow a float. */
#define SILENCE 1e-36F

element_layout ltea_pucch_grid_layout(const pucch_setup *setup, const pucch_plan *plan)
{
    element_layout layout = {
        "grid", setup->carrier.n_elements, setup->carrier.n_subcarriers, {{0}}};
    for (size_t port = 0; port < setup->config.n_tx; port++) {
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            layout.offsets[port][slot] = plan->resources[port][slot].offset;
        }
    }
    return layout;
}

element_layout ltea_pucch_block_layout(const pucch_setup *setup)
{
    const size_t n_elements = setup->carrier.n_symbols * WIDTH;
    LTEA_ASSERT(setup->config.n_tx == 1);
    return (element_layout){"block", n_elements, WIDTH, {{0, n_elements / LTEA_SLOTS}}};
}

/*
 * Copies one resource block from every antenna, starting at element `first` of `values`, and raises
 * `peak` to its largest magnitude.
 */
static ltea_status copy_block(const element_layout *layout, const ltea_cf32 *values, size_t first,
                              slot_block *block, float *peak)
{
    const size_t n_symbols = block->n_rows;
    const size_t stride = layout->symbol_stride;
    for (size_t rx = 0; rx < block->n_rx; rx++, first += layout->antenna_stride) {
        for (size_t symbol = 0; symbol < n_symbols; symbol++) {
            memcpy(block->at[rx][symbol], values + first + symbol * stride, sizeof **block->at);
        }
        const float own = ltea_vector()->peak((ltea_cf32 *)block->at[rx], n_symbols * WIDTH);
        if (!(own <= LTEA_MAX_AMPLITUDE)) {
            return ltea_check_signal(layout->name, values,
                                     first + (n_symbols - 1) * stride + WIDTH);
        }
        *peak = LTEA_MAX(*peak, own);
    }
    return LTEA_OK;
}

static ltea_status copy_blocks(const pucch_setup *setup, const pucch_plan *plan,
                               const element_layout *layout, const ltea_cf32 *values,
                               subframe_blocks *blocks, float *peak)
{
    for (size_t port = 0; port < setup->config.n_tx; port++) {
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            slot_block *const block = &blocks->at[port][slot];
            block->n_rx = block->n_live = setup->config.n_rx;
            block->n_rows = plan->resources[port][slot].n_symbols;
            LTEA_ASSERT(block->n_rows <= SLOT_SYMBOLS);
            LTEA_TRY(copy_block(layout, values, layout->offsets[port][slot], block, peak));
        }
    }
    return LTEA_OK;
}

static void scale_blocks(size_t n_ports, float factor, subframe_blocks *blocks)
{
    for (size_t i = 0; i < n_ports * LTEA_SLOTS; i++) {
        slot_block *const block = &blocks->at[i / LTEA_SLOTS][i % LTEA_SLOTS];
        for (size_t rx = 0; rx < block->n_rx; rx++) {
            ltea_cf32 *const values = (ltea_cf32 *)block->at[rx];
            ltea_vector()->scale(values, factor, values, block->n_rows * WIDTH);
        }
    }
}

/* A response has a whole array for each pair of antennas, where the signal has one for each rx. */
static element_layout response_layout(const element_layout *signal, size_t n_ports)
{
    element_layout layout = *signal;
    layout.name = "response";
    layout.antenna_stride *= n_ports;
    for (size_t i = 0; i < n_ports * LTEA_SLOTS; i++) {
        layout.offsets[i / LTEA_SLOTS][i % LTEA_SLOTS] += i / LTEA_SLOTS * signal->antenna_stride;
    }
    return layout;
}

ltea_status ltea_pucch_gather(const pucch_setup *setup, const pucch_plan *plan,
                              const element_layout *layout, const ltea_cf32 *values,
                              const ltea_cf32 *response, subframe_blocks *blocks,
                              subframe_blocks *channel, float *gain)
{
    const size_t n_ports = setup->config.n_tx;
    float peak = 0;
    float response_peak = 0;
    LTEA_TRY(copy_blocks(setup, plan, layout, values, blocks, &peak));
    if (response != NULL) {
        const element_layout by_pair = response_layout(layout, n_ports);
        LTEA_TRY(copy_blocks(setup, plan, &by_pair, response, channel, &response_peak));
    }
    *gain = peak > SILENCE ? 1 / LTEA_MAX(peak, response_peak) : 0;
    scale_blocks(n_ports, *gain, blocks);
    if (response != NULL) {
        scale_blocks(n_ports, *gain / sqrtf((float)n_ports), channel);
    }
    return LTEA_OK;
}
