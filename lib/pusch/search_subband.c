#include "pusch/search_subband.h"

#include "base/scalar.h"

/* The allocated subcarriers among `limit` adjacent ones, from `first` above the lowest. */
static subband cut_subband(const search_target *target, size_t slot, size_t first, size_t limit)
{
    subband band = {.n_parts = 0};
    size_t lowest = 0;
    for (const cluster *c = target->clusters; c < target->clusters + target->n_clusters; c++) {
        const size_t low = LTEA_MAX(c->shift, first);
        const size_t high = LTEA_MIN(c->shift + c->width, first + limit);
        if (low < high) {
            lowest = band.n_parts == 0 ? low : lowest;
            band.parts[band.n_parts++] =
                (cluster){c->first + low - c->shift, low - lowest, high - low};
            band.width += high - low;
            band.span = high - lowest;
        }
    }
    band.lowest = target->first_subcarrier[slot] + (ptrdiff_t)lowest;
    return band;
}

subband ltea_search_subband(const search_target *target, size_t slot, size_t max_prb)
{
    subband best = {.width = 0};
    for (size_t first = 0; first < target->carrier.n_subcarriers; first += LTEA_PRB_SUBCARRIERS) {
        const subband band = cut_subband(target, slot, first, max_prb * LTEA_PRB_SUBCARRIERS);
        if (band.width > best.width || (band.width == best.width && slot == 1)) {
            best = band;
        }
    }
    return best;
}
