/*
 * The stage that equalises format 3, whose data are spread by a DFT as those of PUSCH are.
 *
 *     ltea_pucch_equalise(setup, rows, matched, gains, noise, llr);          for a given channel
 *     message = ltea_pucch_refine_format_3(&view, power, message, &metrics);  for an unknown one
 */
#ifndef LTEA_PUCCH_EQUALISER_H
#define LTEA_PUCCH_EQUALISER_H

#include "pucch/decoder.h"
#include "pucch/observation.h"

/*
 * MMSE equalisation of one slot, in the frequency domain. For each subcarrier, `matched` is the
 * data times the channel's conjugate and `gains` the channel's power, both summed over the
 * branches. Gives the LLR of each term of the slot's `rows`.
 */
void ltea_pucch_equalise(const pucch_setup *setup, const carrier_row *rows,
                         const ltea_cf32 *matched, const float *gains, float noise,
                         float llr[MAX_ROWS][2]);

/*
 * Returns `message`, or a likelier one, for a frequency-selective channel of `power` per element
 * and branch. `metrics` is the output of the block decoder, which this stage calls.
 */
uint32_t ltea_pucch_refine_format_3(const subframe_view *view, float power, uint32_t message,
                                    word_metrics *metrics);

#endif
