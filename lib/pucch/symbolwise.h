/*
 * The stage that demaps each symbol on its own, from a channel estimate and its uncertainty.
 *
 *     ltea_pucch_demap(&view, &estimate, &soft);
 *     message = ltea_pucch_decode_soft(plan, decoding, &soft, &metrics);
 */
#ifndef LTEA_PUCCH_SYMBOLWISE_H
#define LTEA_PUCCH_SYMBOLWISE_H

#include "pucch/decoder.h"
#include "pucch/estimate.h"

void ltea_pucch_demap(const subframe_view *view, const channel_estimate *estimate, soft_bits *soft);

/* Gives format 2's LLRs in the order of the block code, with the interleaver undone. */
void ltea_pucch_deinterleave(const message_plan *plan, const soft_bits *soft,
                             float llr[LTEA_PUCCH_2_CODED_BITS]);

#endif
