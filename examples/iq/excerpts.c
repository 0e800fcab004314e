#include "iq/excerpts.h"

#include <stdlib.h>
#include <string.h>

void excerpts_offer(excerpt kept[MAX_EXCERPTS], const ltea_cf32 *block, size_t n_block,
                    int64_t first_sample)
{
    double energy = 0;
    for (size_t i = 0; i < n_block; i++) {
        energy += (double)block[i].re * block[i].re + (double)block[i].im * block[i].im;
    }
    excerpt *weakest = &kept[0];
    for (size_t i = 1; i < MAX_EXCERPTS; i++) {
        weakest = kept[i].energy < weakest->energy ? &kept[i] : weakest;
    }
    if (energy > weakest->energy) {
        free(weakest->samples);
        *weakest = (excerpt){allocate(n_block, sizeof *block), n_block, first_sample, energy};
        memcpy(weakest->samples, block, n_block * sizeof *block);
    }
}

void excerpts_free(excerpt kept[MAX_EXCERPTS])
{
    for (size_t i = 0; i < MAX_EXCERPTS; i++) {
        free(kept[i].samples);
    }
}
