#include "abuse/trial.h"

#include <lteaphy/mixer.h>

TEST(frequency_shifts)
{
    TRY(ltea_frequency_shift(REAL(2e6), REAL(1.92e6), UINT64_MAX, SIGNAL_ANY(33),
                             OUT(ltea_cf32, 33)));
}
