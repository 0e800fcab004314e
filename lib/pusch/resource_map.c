#include "pusch/resource_map.h"

#include "dsp/vector.h"

void ltea_scatter(const pusch_plan *plan, unsigned symbol, const ltea_cf32 *rows, size_t stride,
                  ltea_cf32 *grids, size_t n_grids)
{
    for (size_t i = 0; i < n_grids; i++) {
        ltea_cf32 *const start =
            grids + i * plan->setup->carrier.n_elements + plan->offsets[symbol];
        for (const cluster *c = plan->clusters; c < plan->clusters + plan->n_clusters; c++) {
            memcpy(start + c->shift, rows + i * stride + c->first, c->width * sizeof *rows);
        }
    }
}

void ltea_gather(const pusch_plan *plan, unsigned symbol, const ltea_cf32 *grids, size_t n_grids,
                 float gain, ltea_cf32 *rows, size_t stride)
{
    for (size_t i = 0; i < n_grids; i++) {
        const ltea_cf32 *const start =
            grids + i * plan->setup->carrier.n_elements + plan->offsets[symbol];
        for (const cluster *c = plan->clusters; c < plan->clusters + plan->n_clusters; c++) {
            ltea_vector()->scale(start + c->shift, gain, rows + i * stride + c->first, c->width);
        }
    }
}

double ltea_allocation_power(const pusch_plan *plan, unsigned symbol, const ltea_cf32 *grid)
{
    double energy = 0;
    for (const cluster *c = plan->clusters; c < plan->clusters + plan->n_clusters; c++) {
        energy += ltea_vector()->energy(grid + plan->offsets[symbol] + c->shift, c->width);
    }
    return energy / (double)plan->width;
}

float ltea_allocation_peak(const pusch_plan *plan, const ltea_cf32 *grids, size_t n_grids)
{
    const ltea_numerology *const carrier = &plan->setup->carrier;
    float peak = 0;
    for (size_t i = 0; i < n_grids; i++) {
        for (size_t symbol = 0; symbol < carrier->n_symbols; symbol++) {
            const ltea_cf32 *const start = grids + i * carrier->n_elements + plan->offsets[symbol];
            for (const cluster *c = plan->clusters; c < plan->clusters + plan->n_clusters; c++) {
                const float own = ltea_vector()->peak(start + c->shift, c->width);
                peak = LTEA_MAX(peak, own);
            }
        }
    }
    return peak;
}
