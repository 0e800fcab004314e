/* The random generator's state and kernels. Modules hold the state by value. */
#ifndef LTEA_BASE_PHILOX_H
#define LTEA_BASE_PHILOX_H

#include "base/dispatch.h"

#include <lteaphy/random.h>

struct ltea_random {
    uint64_t seed;     /* Philox's key. */
    uint64_t stream;   /* The high half of its counter. */
    uint64_t position; /* The low half: blocks of four words drawn so far. */
};

/* Each call starts a new block, and drops what is left of its last one. */
struct ltea_philox_kernels {
    void (*words)(ltea_random *random, uint32_t *words, size_t n_words);
    /* Sets the samples to Gaussian noise, or adds it to them. */
    void (*gaussian)(ltea_random *random, float variance, bool add, ltea_cf32 *samples,
                     size_t n_samples);
};

LTEA_DECLARE_KERNELS(ltea_philox)

#endif
