#include "sim/cautions.h"

#include "common/remarks.h"

void caution_about_layers(size_t n_layers, size_t n_rx)
{
    if (n_layers > n_rx) {
        remark("%zu layers are more than the receive antennas can separate; --rx is %zu", n_layers,
               n_rx);
    }
}
