/*
 * The joint detector: non-coherent maximum likelihood (ML) over whole messages, in which the data
 * help the DMRS to learn the channel.
 *
 *     message = ltea_pucch_detect_jointly(setup, plan, &modes, powers.by_mode, &metrics);
 *     llr = ltea_pucch_posterior_llr(&metrics, n_bits, mask);             in format 2, if wanted
 */
#ifndef LTEA_PUCCH_JOINT_H
#define LTEA_PUCCH_JOINT_H

#include "pucch/decoder.h"
#include "pucch/modes.h"

/* Returns the likeliest message. `powers` is the channel's variance along each mode. */
uint32_t ltea_pucch_detect_jointly(const pucch_setup *setup, const pucch_plan *plan,
                                   const modal_rows *modes, const float *powers,
                                   word_metrics *metrics);

/* The max-log a posteriori LLR of the coded bit that is the message's parity under `mask`. */
float ltea_pucch_posterior_llr(const word_metrics *metrics, size_t n_bits, uint32_t mask);

struct ltea_pucch_search_kernels {
    /*
     * Gives the metric of every message under complex-field coding (CFC). `drift` is the variance
     * of the channel's change per symbol, relative to its own.
     */
    void (*precoded_metrics)(const message_plan *plan, const modal_rows *modes, const float *powers,
                             float drift, float *metrics);
};

LTEA_DECLARE_KERNELS(ltea_pucch_search)

#endif
