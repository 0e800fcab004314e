#include "pusch/mixing.h"

static void rotate(const carrier_arrays *arrays, size_t place, size_t steps)
{
    ltea_cf32 symbols[2 * LTEA_MAX_CARRIERS];
    float variances[2 * LTEA_MAX_CARRIERS];
    const size_t n = arrays->n_carriers;
    const bool has_variances = arrays->variances[0] != NULL;
    for (size_t i = 0; i < n; i++) {
        symbols[i] = symbols[n + i] = arrays->symbols[i][place];
        variances[i] = variances[n + i] = has_variances ? arrays->variances[i][place] : 0;
    }
    for (size_t i = 0; i < n; i++) {
        arrays->symbols[i][place] = symbols[n + i - steps];
        if (has_variances) {
            arrays->variances[i][place] = variances[n + i - steps];
        }
    }
}

void ltea_mix_carriers(const pusch_plan *plan, ltea_mixing mixing, bool undo,
                       const carrier_arrays *arrays)
{
    const size_t n = arrays->n_carriers;
    for (size_t row = 0; mixing != LTEA_MIXING_NONE && row < plan->n_data_symbols * plan->n_layers;
         row++) {
        size_t steps = row / plan->n_layers % n;
        for (size_t k = 0; k < plan->width; k++) {
            rotate(arrays, row * plan->width + k, undo ? n - steps : steps);
            if (mixing == LTEA_MIXING_DATA_SYMBOLS) {
                steps = steps + 1 < n ? steps + 1 : 0;
            }
        }
    }
}
