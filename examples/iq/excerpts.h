/*
 * Keeps the strongest few blocks of a stream, so that a run that decodes nothing can try other
 * settings on them, even if the stream came from a pipe.
 */
#ifndef LTEA_IQ_EXCERPTS_H
#define LTEA_IQ_EXCERPTS_H

#include "common/fail.h"

enum {
    MAX_EXCERPTS = 3
};

typedef struct excerpt {
    ltea_cf32 *samples;   /* `[rx][sample]`, or NULL if there is no such excerpt. */
    size_t n_samples;     /* On all antennas. */
    int64_t first_sample; /* In the stream. */
    double energy;
} excerpt;

/* Copies a block in place of the weakest excerpt, if it is stronger. Silence is never kept. */
void excerpts_offer(excerpt kept[MAX_EXCERPTS], const ltea_cf32 *block, size_t n_block,
                    int64_t first_sample);
void excerpts_free(excerpt kept[MAX_EXCERPTS]);

#endif
