#include "adaptation/curves.h"

#include "base/scalar.h"
#include "standard/carrier.h"

static const double curve_sizes[N_CURVE_SIZES] = {144, 576, 2880, 14400};

static double blend(double low, double high, double share)
{
    return low + share * (high - low);
}

static double capacity_db(double bits)
{
    return 10 * log10(exp2(bits) - 1);
}

/* Interpolates over the inverse root of the size, which the gap to capacity follows. */
static threshold at_size(const curve_row *row, size_t n_elements)
{
    size_t i = 0;
    while (i + 2 < N_CURVE_SIZES && (double)n_elements > curve_sizes[i + 1]) {
        i++;
    }
    const double low = 1 / sqrt(curve_sizes[i]);
    const double share =
        (1 / sqrt((double)n_elements) - low) / (1 / sqrt(curve_sizes[i + 1]) - low);
    return (threshold){
        (float)blend(row->sizes[i].mean_db, row->sizes[i + 1].mean_db, LTEA_MIN(share, 1)),
        (float)blend(row->sizes[i].deviation_db, row->sizes[i + 1].deviation_db,
                     LTEA_MIN(share, 1))};
}

void ltea_curve_look_up(scheme *entry)
{
    ltea_mcs *const mcs = &entry->mcs;
    const double bits = (double)(mcs->n_bits + CRC24_BITS) / (double)mcs->n_elements;
    const double rate = bits / (double)mcs->modulation;
    const curve_row *const first =
        ltea_curve_rows + (size_t)(mcs->modulation / 2 - 1) * N_CURVE_RATES;
    const curve_row *row = first;
    while (row + 2 < first + N_CURVE_RATES && rate > row[1].rate) {
        row++;
    }
    const double low_db = capacity_db(row[0].rate * row->modulation);
    const double share = (capacity_db(LTEA_MIN(bits, 16)) - low_db) /
                         (capacity_db(row[1].rate * row->modulation) - low_db);
    const double inside = LTEA_CLAMP(share, 0, 1);
    const threshold low = at_size(&row[0], mcs->n_elements);
    const threshold high = at_size(&row[1], mcs->n_elements);
    entry->ours.mean_db = rate < 1 ? (float)blend(low.mean_db, high.mean_db, share) : INFINITY;
    entry->ours.deviation_db = (float)blend(low.deviation_db, high.deviation_db, inside);
    if (mcs->beta == 0) {
        mcs->beta = exp(blend(logf(row[0].beta), logf(row[1].beta), inside));
    }
}

double ltea_curve_bler(const scheme *entry, double snr_db)
{
    if (entry->mcs.n_points == 0) {
        return erfc((snr_db - entry->ours.mean_db) / entry->ours.deviation_db / M_SQRT2) / 2;
    }
    size_t i = 0;
    while (i + 2 < entry->mcs.n_points && snr_db > entry->snr_db[i + 1]) {
        i++;
    }
    const double share = (snr_db - entry->snr_db[i]) / (entry->snr_db[i + 1] - entry->snr_db[i]);
    const double log_bler = blend(log(entry->bler[i]), log(entry->bler[i + 1]), share);
    return exp(LTEA_MIN(log_bler, 0));
}
