/*
 * The detector's threshold for a constant false-alarm rate (CFAR).
 *
 * In noise, the share r of a replica that lies in the span of n rows of N subcarriers has the
 * Beta(n, N - n) density f(r). The search takes its maximum over a continuous delay. By Rice's
 * formula, r rises through a level f(r) sqrt(b r (1 - r) / (pi (N - 1))) times per lag, where
 * b = pi^2 / 3 is the mean square bandwidth of a flat spectrum in radians per lag. The expected
 * number of such crossings bounds the probability of any, and is close to it when that is small.
 */
#ifndef LTEA_PRACH_THRESHOLD_H
#define LTEA_PRACH_THRESHOLD_H

#include <stddef.h>

/* Returns the share that noise exceeds with this probability, somewhere in `n_lags`. */
float ltea_prach_threshold(size_t n_zc, size_t n_rows, double n_lags, double probability);

#endif
