/*
 * The multiplexing stage: between a codeword's rate-matched bits and the order in which they are
 * sent. On PUSCH that is the channel interleaver (TS 36.212, 5.2.2.8), which fills time first, so
 * that each code block is spread over the whole subframe. Every array has the codeword's
 * n_coded_bits values.
 */
#ifndef LTEA_DATAPATH_MULTIPLEXER_H
#define LTEA_DATAPATH_MULTIPLEXER_H

#include "datapath/plan.h"

void ltea_multiplex_bits(const codeword_plan *word, const uint8_t *matched, uint8_t *sent);
void ltea_multiplex_llr(const codeword_plan *word, const float *matched, float *sent);
void ltea_demultiplex_llr(const codeword_plan *word, const float *sent, float *matched);

/*
 * The format with which the transport decoder demultiplexes too. It does that one code block at a
 * time, within the cache, and so is faster than the two stages in turn.
 */
ltea_transport_format ltea_fused_format(const codeword_plan *word);

#endif
