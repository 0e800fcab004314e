#include "pusch/mixing.h"

#include "base/check.h"

/* A symbol moves on by one carrier for each SC-FDM symbol, and with data mixing for each place in
 * it too. */
void ltea_mix_carriers(const layer_plan *plan, ltea_mixing mixing, bool undo,
                       const symbol_array *const *in, symbol_array *const *out, size_t n_carriers)
{
    LTEA_ASSERT(mixing != LTEA_MIXING_NONE);
    for (size_t carrier = 0; carrier < n_carriers; carrier++) {
        symbol_array *const to = out[carrier];
        to->per_row = plan->width;
        for (size_t row = 0; row < count_rows(plan); row++) {
            size_t steps = row / plan->n_layers % n_carriers;
            for (size_t k = 0; k < plan->width; k++) {
                const size_t origin = undo ? carrier + steps : carrier + n_carriers - steps;
                const symbol_array *const from =
                    in[origin < n_carriers ? origin : origin - n_carriers];
                to->values[row * plan->width + k] = from->values[row * plan->width + k];
                if (from->variances != NULL) {
                    to->variances[row * plan->width + k] =
                        from->variances[from->per_row > 1 ? row * plan->width + k : row];
                }
                if (mixing == LTEA_MIXING_DATA_SYMBOLS) {
                    steps = steps + 1 < n_carriers ? steps + 1 : 0;
                }
            }
        }
    }
}
