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

static bool user_mixes(const user_plan *user)
{
    return user->grant.layer_mixing != LTEA_MIXING_NONE && user->grant.n_layers > 1;
}

bool ltea_mixes_layers(const pusch_plan *plan)
{
    bool any = false;
    for (size_t user = 0; user < plan->n_users; user++) {
        any = any || user_mixes(&plan->users[user]);
    }
    return any;
}

/* Moves the symbol at `first`, and those of the next layers, `steps` layers on. */
static void rotate_layers(symbol_array *array, size_t first, size_t width, size_t n_layers,
                          size_t steps)
{
    ltea_cf32 values[LTEA_MAX_LAYERS];
    float variances[LTEA_MAX_LAYERS];
    for (size_t layer = 0; layer < n_layers; layer++) {
        values[layer] = array->values[first + layer * width];
        variances[layer] = array->variances != NULL ? array->variances[first + layer * width] : 0;
    }
    for (size_t layer = 0; layer < n_layers; layer++) {
        const size_t place = first + (layer + steps) % n_layers * width;
        array->values[place] = values[layer];
        if (array->variances != NULL) {
            array->variances[place] = variances[layer];
        }
    }
}

static void mix_user(const layer_plan *plan, const user_plan *user, bool undo, symbol_array *array)
{
    const size_t n_layers = user->grant.n_layers;
    const bool by_data = user->grant.layer_mixing == LTEA_MIXING_DATA_SYMBOLS;
    for (size_t symbol = 0; symbol < plan->n_symbols; symbol++) {
        const size_t first = (symbol * plan->n_layers + user->first_layer) * plan->width;
        for (size_t k = 0; k < plan->width; k++) {
            const size_t steps = (symbol + (by_data ? k : 0)) % n_layers;
            rotate_layers(array, first + k, plan->width, n_layers, undo ? n_layers - steps : steps);
        }
    }
}

void ltea_mix_layers(const pusch_plan *plan, bool undo, symbol_array *array)
{
    if (!ltea_mixes_layers(plan)) {
        return;
    }
    if (array->variances != NULL && array->per_row == 1) {
        /* From the end, so that no row's variance is overwritten before it is read. */
        for (size_t i = count_values(&plan->layers); i-- > 0;) {
            array->variances[i] = array->variances[i / plan->width];
        }
        array->per_row = plan->width;
    }
    for (const user_plan *user = plan->users; user < plan->users + plan->n_users; user++) {
        if (user_mixes(user)) {
            mix_user(&plan->layers, user, undo, array);
        }
    }
}
