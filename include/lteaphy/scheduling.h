/**
 * @file
 * Sharing a carrier's resource blocks among users (Berardinelli 2010, appendix C). Rates and
 * metrics are `[user][resource block]`, finite and not negative.
 */
#ifndef LTEA_SCHEDULING_H
#define LTEA_SCHEDULING_H

#include <lteaphy/core.h>
#include <lteaphy/numerology.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Limits of the schedulers. */
enum {
    LTEA_MAX_USERS = 1024 /**< In one call. They may outnumber the resource blocks. */
};

/** The algorithms. Ties go to the lowest user and resource block. */
typedef enum ltea_scheduler {
    /** Recursive maximum expansion, for SC-FDMA: each user's resource blocks are adjacent. */
    LTEA_SCHEDULER_EXPANSION = 0,
    LTEA_SCHEDULER_GREEDY = 1, /**< For OFDMA: each resource block goes to its best user. */
    LTEA_SCHEDULER_BLIND = 2   /**< Equal adjacent shares, which move on in each round. */
} ltea_scheduler;

/**
 * Gives every resource block to one user. Widths are not limited to those that PUSCH allows.
 *
 * @param scheduler  The algorithm.
 * @param round      A count of the calls, for the blind one.
 * @param metrics    What each resource block is worth to each user.
 * @param n_metrics  The users times `n_prb`.
 * @param owners     Receives each resource block's user.
 * @param n_prb      1 to 100.
 */
LTEA_API ltea_status ltea_schedule(ltea_scheduler scheduler, uint64_t round, const float *metrics,
                                   size_t n_metrics, unsigned *owners, size_t n_prb);

/**
 * Gives the proportional-fair metrics: each rate over its user's average. `metrics` may be `rates`.
 * A user who has had nothing yet comes first.
 */
LTEA_API ltea_status ltea_fair_metrics(const float *rates, size_t n_rates, const float *averages,
                                       size_t n_users, float *metrics, size_t n_metrics);

/** Moves each user's average towards what they were just served, over a window of rounds. */
LTEA_API ltea_status ltea_fair_update(double window, const float *served, size_t n_served,
                                      float *averages, size_t n_users);

/**
 * Gives the most bits that a user's subcarriers carry in one symbol, from their linear SNRs: (C.1)
 * for OFDM and (C.3) for SC-FDM, without the division by the carrier's width.
 */
LTEA_API ltea_status ltea_achievable_rate(ltea_waveform waveform, const float *snr, size_t n_snr,
                                          double *bits);

#ifdef __cplusplus
}
#endif

#endif
