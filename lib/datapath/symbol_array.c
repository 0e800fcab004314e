#include "base/memory.h"
#include "datapath/plan.h"

void ltea_symbols_prepare(symbol_array *self, const layer_capacity *capacity, ltea_status *status)
{
    self->values = ltea_reserve(most_values(capacity), sizeof *self->values, status);
    self->variances = ltea_reserve(most_values(capacity), sizeof *self->variances, status);
}

void ltea_symbols_release(symbol_array *self)
{
    free(self->values);
    free(self->variances);
}
