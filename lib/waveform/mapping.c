/*
 * Localized and distributed subcarrier mapping: value i goes to subcarrier first + i spacing
 * (Berardinelli 2010, (2.3) and (2.4)). LTE uses localized mapping, with a spacing of 1.
 */
#include "base/check.h"

#include <lteaphy/waveform.h>

static ltea_status check_fit(size_t n_values, size_t first, size_t spacing, size_t n_row)
{
    LTEA_REQUIRE(spacing >= 1, "spacing is 0; it must be at least 1");
    LTEA_REQUIRE(n_values == 0 || (first < n_row && n_values - 1 <= (n_row - 1 - first) / spacing),
                 "first is %zu; %zu values at spacing %zu from there run past n_row, %zu", first,
                 n_values, spacing, n_row);
    return LTEA_OK;
}

ltea_status ltea_subcarriers_map(size_t first, size_t spacing, const ltea_cf32 *values,
                                 size_t n_values, ltea_cf32 *row, size_t n_row)
{
    LTEA_REQUIRE_SIGNAL(values, n_values, n_values);
    LTEA_REQUIRE_BUFFER(row, n_row);
    LTEA_TRY(check_fit(n_values, first, spacing, n_row));
    LTEA_REQUIRE_APART(values, n_values, row, n_row);
    for (size_t i = 0; i < n_values; i++) {
        row[first + i * spacing] = values[i];
    }
    return LTEA_OK;
}

ltea_status ltea_subcarriers_extract(size_t first, size_t spacing, const ltea_cf32 *row,
                                     size_t n_row, ltea_cf32 *values, size_t n_values)
{
    LTEA_REQUIRE_SIGNAL(row, n_row, n_row);
    LTEA_REQUIRE_BUFFER(values, n_values);
    LTEA_TRY(check_fit(n_values, first, spacing, n_row));
    for (size_t i = 0; i < n_values; i++) {
        values[i] = row[first + i * spacing];
    }
    return LTEA_OK;
}
