#include "pdsch/precoder.h"

#include "base/check.h"
#include "dsp/vector.h"

enum {
    FIRST_CDD_PMI = 12, /* On four ports, CDD cycles through the last four entries. */
    N_CDD_PMI = 4
};

/* Row k of D(i) U has exp(-j 2 pi k (i + layer) / v) / sqrt(v), for v layers (6.3.4.2.2). */
static ltea_cf32 cdd_weight(const precoder_set *self, size_t i, size_t port, size_t layer)
{
    const size_t v = self->n_layers;
    const size_t pmi = self->n_ports == 2 ? 0 : FIRST_CDD_PMI + i / v % N_CDD_PMI;
    ltea_cf32 sum = {0, 0};
    for (size_t k = 0; k < v; k++) {
        sum = cf_add(sum, cf_mul_conj(precoder_weight(self, pmi, port, k),
                                      cf_from_turns((double)(k * (i + layer) % v) / (double)v)));
    }
    return cf_scale(sum, 1 / sqrtf((float)v));
}

ltea_status ltea_precoders_load(precoder_set *self, const pdsch_plan *plan)
{
    const unsigned n_ports = plan->frame.cell.n_ports;
    const unsigned n_layers = plan->grant.n_layers;
    if (n_ports == self->n_ports && n_layers == self->n_layers) {
        return LTEA_OK;
    }
    self->codebook[0] = (ltea_cf32){1, 0};
    if (n_ports > 1) {
        LTEA_TRY(ltea_codebook_entries(LTEA_CODEBOOK_REL8, n_ports, n_layers, self->codebook,
                                       LTEA_COUNT(self->codebook)));
    }
    self->n_ports = n_ports;
    self->n_layers = n_layers;
    const size_t period = (size_t)N_CDD_PMI * n_layers;
    for (size_t row = 0; n_layers > 1 && row < self->n_ports * n_layers; row++) {
        for (size_t i = 0; i < LTEA_COUNT(self->cycle[row]); i++) {
            self->cycle[row][i] = i < period ? cdd_weight(self, i, row / n_layers, row % n_layers)
                                             : self->cycle[row][i - period];
        }
    }
    return LTEA_OK;
}

void ltea_add_rows(const weighted_rows *rows, size_t n, ltea_cf32 *sum)
{
    const ptrdiff_t step = (ptrdiff_t)rows->step;
    const ptrdiff_t offsets[LTEA_MAX_PORTS] = {0, step, 2 * step, 3 * step};
    ltea_vector()->weighted_sum(rows->first, offsets, rows->weights, rows->n_rows, sum, n);
}

void ltea_add_cycled(const precoder_set *self, size_t port, size_t layer, size_t first,
                     const ltea_cf32 *values, size_t n, ltea_cf32 *sum)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const ltea_cf32 *const weights =
        self->cycle[port * self->n_layers + layer] + first % CDD_PERIOD;
    for (size_t done = 0; done < n; done += CDD_PERIOD) {
        vector->multiply_add(values + done, weights, sum + done,
                             LTEA_MIN(n - done, (size_t)CDD_PERIOD));
    }
}
