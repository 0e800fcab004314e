#include "pucch/despread.h"

#include "base/check.h"
#include "dsp/vector.h"

void ltea_pucch_remove_sequences(const pucch_setup *setup, pucch_family family,
                                 const slot_resource *resource, const slot_block *elements,
                                 slot_block *symbols)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const size_t count = resource->n_symbols * WIDTH;
    ltea_cf32 bases[SLOT_SYMBOLS * WIDTH];
    ltea_cf32 sequences[SLOT_SYMBOLS * WIDTH];
    LTEA_ASSERT(elements->n_rows == resource->n_symbols);
    for (size_t symbol = 0; symbol < resource->n_symbols; symbol++) {
        const spreading *const how = &resource->symbols[symbol];
        const bool has_base = how->is_pilot || family != FAMILY_3;
        memcpy(bases + symbol * WIDTH, has_base ? setup->bases[resource->group] : setup->ramps[0],
               sizeof *setup->bases);
        memcpy(sequences + symbol * WIDTH, setup->ramps[how->shift], sizeof *setup->ramps);
    }
    vector->multiply(sequences, bases, sequences, count);
    symbols->n_rx = elements->n_rx;
    symbols->n_live = elements->n_live;
    symbols->n_rows = elements->n_rows;
    for (size_t rx = 0; rx < elements->n_rx; rx++) {
        vector->multiply_conj((const ltea_cf32 *)elements->at[rx], sequences,
                              (ltea_cf32 *)symbols->at[rx], count);
    }
}

/* The weight of a symbol in a row that is made of `count` symbols. */
typedef ltea_cf32 symbol_weight(const spreading *how, float count);

static ltea_cf32 cover_weight(const spreading *how, float count)
{
    return cf_scale(how->cover, 1 / sqrtf(count));
}

static ltea_cf32 mean_weight(const spreading *how, float count)
{
    (void)how;
    return (ltea_cf32){1 / count, 0};
}

/* Sums a slot's DMRS symbols into PILOT_ROW, and its data symbols into DATA_ROW. */
static void merge_slot(const slot_resource *resource, symbol_weight *weigh,
                       const slot_block *symbols, slot_block *merged)
{
    ltea_cf32 weights[MERGED_ROWS][SLOT_SYMBOLS] = {{{0, 0}}};
    const float counts[MERGED_ROWS] = {[PILOT_ROW] = (float)count_symbols(resource, true),
                                       [DATA_ROW] = (float)count_symbols(resource, false)};
    LTEA_ASSERT(symbols != merged && symbols->n_rows == resource->n_symbols);
    for (size_t symbol = 0; symbol < resource->n_symbols; symbol++) {
        const size_t row = resource->symbols[symbol].is_pilot ? PILOT_ROW : DATA_ROW;
        weights[row][symbol] = weigh(&resource->symbols[symbol], counts[row]);
    }
    merged->n_rx = symbols->n_rx;
    merged->n_live = symbols->n_live;
    merged->n_rows = MERGED_ROWS;
    for (size_t rx = 0; rx < symbols->n_rx; rx++) {
        for (size_t row = 0; row < MERGED_ROWS; row++) {
            ltea_pucch_block()->correlate(symbols->at[rx][0], weights[row], symbols->n_rows,
                                          merged->at[rx][row]);
        }
    }
}

static const subframe_blocks *merge(const pucch_plan *plan, size_t n_ports, symbol_weight *weigh,
                                    const subframe_blocks *symbols, subframe_blocks *merged)
{
    if (plan->family == FAMILY_2) {
        return symbols;
    }
    for (size_t port = 0; port < n_ports; port++) {
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            merge_slot(&plan->resources[port][slot], weigh, &symbols->at[port][slot],
                       &merged->at[port][slot]);
        }
    }
    return merged;
}

const subframe_blocks *ltea_pucch_remove_covers(const pucch_plan *plan, size_t n_ports,
                                                const subframe_blocks *symbols,
                                                subframe_blocks *merged)
{
    return merge(plan, n_ports, cover_weight, symbols, merged);
}

const subframe_blocks *ltea_pucch_average_channel(const pucch_plan *plan, size_t n_ports,
                                                  const subframe_blocks *by_symbol,
                                                  subframe_blocks *averaged)
{
    return merge(plan, n_ports, mean_weight, by_symbol, averaged);
}
