/*
 * The search's test against noise, which has a constant false-alarm rate (CFAR) whatever the level
 * of each antenna and slot.
 *
 * Of a DMRS symbol's energy on M subcarriers, let a share r lie in the D dimensions that the DMRS
 * can occupy: one for each channel tap and layer. In white noise r has the Beta(D, M - D)
 * distribution, and the evidence, -(M - (D + 1) / 2) ln(1 - r), is close to a sum of D unit
 * exponentials; for D = 1 it is exactly one. Summed over antennas and slots, it therefore has a
 * gamma distribution. Its significance is -ln of the probability that noise gives as much.
 */
#ifndef LTEA_PUSCH_SEARCH_STATISTICS_H
#define LTEA_PUSCH_SEARCH_STATISTICS_H

#include "dsp/gamma.h"

/* The factor of -ln(1 - r) in the evidence. */
static inline double evidence_scale(size_t n_subcarriers, size_t n_dimensions)
{
    return (double)n_subcarriers - (double)(n_dimensions + 1) / 2;
}

/* The inverse of ltea_gamma_significance(): the evidence that has this significance. */
double ltea_search_evidence_for(double significance, size_t n_dimensions);

/* The significance that noise exceeds `rate_hz` times a second, over all starts and offsets. */
double ltea_search_threshold(size_t n_subcarriers, double max_offset_hz, double rate_hz);

#endif
