/* From one observed OFDM symbol to its place among the equalised layers. */
#ifndef LTEA_PDSCH_EQUALIZER_H
#define LTEA_PDSCH_EQUALIZER_H

#include "datapath/noise_weights.h"
#include "dsp/mmse.h"
#include "pdsch/plan.h"

/*
 * `equalised` is `[column][element]`, so in mode 5 it needs a row for the other user. `priors` are
 * the soft symbols to cancel, or NULL.
 */
ltea_status ltea_pdsch_equalize(const pdsch_plan *plan, unsigned symbol,
                                const observed_symbol *observed, mmse_filter filter,
                                const symbol_array *priors, const symbol_array *equalised);

#endif
