/* Runs the drops of a point on several threads, and hands their counts over in order. */
#ifndef LTEA_SIM_POOL_H
#define LTEA_SIM_POOL_H

#include "sim/experiment.h"

struct pool;

/* Drops `first` up to `end` of a point that has at most `max_blocks`. */
struct batch {
    double snr_db;
    uint64_t seed;
    uint64_t max_blocks;
    uint64_t first, end;
};

/* Takes the next drop's counts. Returns false to end the batch there. */
typedef bool (*drop_handler)(void *context, const struct counts *drop_counts);

struct pool *pool_create(const struct experiment *experiment, unsigned n_threads);
void pool_destroy(struct pool *pool);

/* The handler is called by one thread at a time. */
void pool_run(struct pool *pool, struct batch batch, drop_handler handler, void *context);

#endif
