#include "pdsch/equalizer.h"

#include "downlink/transmit_diversity.h"

/* The observed symbol is the grid of a cell with two ports, whose elements are all in use. */
static ltea_status combine_pairs(const observed_symbol *observed, ltea_cf32 *estimates,
                                 float *variances)
{
    uint16_t places[LTEA_MAX_SUBCARRIERS];
    for (size_t i = 0; i < LTEA_MAX_SUBCARRIERS; i++) {
        places[i] = (uint16_t)i;
    }
    /* The channel already has the code's factor of 1 / sqrt(2). */
    const diversity_elements elements = {
        .places = places, .count = observed->width, .n_ports = 2, .gain = (float)M_SQRT2};
    const downlink_view view = {
        .frame = {.cell.n_ports = 2, .carrier.n_elements = observed->width},
        .seen = {.n_rx = (unsigned)observed->n_rx,
                 .grid = observed->received,
                 .channel = observed->channel,
                 .noise_variance = observed->variance},
    };
    return ltea_diversity_combine(&elements, &view, estimates, variances);
}

ltea_status ltea_pdsch_equalize(const pdsch_plan *plan, unsigned symbol,
                                const observed_symbol *observed, mmse_filter filter,
                                const symbol_array *priors, const symbol_array *equalised)
{
    const size_t first = plan->starts[symbol];
    if (observed->is_coded) {
        return combine_pairs(observed, equalised->values + first, equalised->variances + first);
    }
    ltea_mmse()->solve(&(mmse_problem){
        .shape = {filter, LTEA_WAVEFORM_OFDM, (unsigned)observed->n_rx,
                  (unsigned)observed->n_columns, observed->width, observed->variance},
        .channel = observed->channel,
        .received = observed->received,
        .prior_means = priors != NULL ? priors->values + first : NULL,
        .prior_variances = priors != NULL ? priors->variances + first : NULL,
        .estimates = equalised->values + first,
        .variances = equalised->variances + first,
        .stride = count_elements(plan)});
    return LTEA_OK;
}
