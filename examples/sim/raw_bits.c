#include "sim/raw_bits.h"

#include "common/fail.h"

#include <lteaphy/modulation.h>
#include <lteaphy/numerology.h>

#include <stdlib.h>

raw_bits raw_bits_create(size_t n_prb, size_t n_layers)
{
    const size_t most = n_layers * n_prb * LTEA_PRB_SUBCARRIERS * LTEA_MAX_SYMBOLS * LTEA_256QAM;
    return (raw_bits){.sent = allocate(most, 1), .llr = allocate(most, sizeof(float))};
}

void raw_bits_destroy(raw_bits *self)
{
    free(self->sent);
    free(self->llr);
}

void count_raw_bits(const raw_bits *self, double *n_bits, double *n_errors)
{
    size_t count = 0;
    check(ltea_count_raw_errors(self->llr, self->n_bits, self->sent, self->n_bits, &count));
    *n_bits += (double)self->n_bits;
    *n_errors += (double)count;
}
