/*
 * AWGN BLER curves for any block size and code rate, interpolated from the measured table. Both
 * axes are chosen so that the threshold is nearly linear along them: the Shannon limit in dB for
 * the rate, and the inverse square root of the length for the size.
 */
#include "adaptation/curves.h"

#include "base/check.h"
#include "base/scalar.h"
#include "standard/carrier.h"

static const double curve_sizes[N_CURVE_SIZES] = {SHORTEST_CURVE, 576, 2880, 14400};

static double interpolate(double low, double high, double fraction)
{
    return low + fraction * (high - low);
}

/* Returns the Shannon limit: the SNR in dB at which AWGN carries this many bits per symbol. */
static double capacity_db(double bits)
{
    return 10 * log10(exp2(bits) - 1);
}

/*
 * A code's gap to capacity shrinks as the inverse square root of its length, so that is the axis.
 * Blocks shorter than the table's are extrapolated, and longer ones are taken as its longest.
 */
static threshold threshold_at_size(const curve_row *row, size_t n_elements)
{
    size_t i = 0;
    while (i + 2 < N_CURVE_SIZES && (double)n_elements > curve_sizes[i + 1]) {
        i++;
    }
    const double low = 1 / sqrt(curve_sizes[i]);
    const double fraction =
        (1 / sqrt((double)n_elements) - low) / (1 / sqrt(curve_sizes[i + 1]) - low);
    return (threshold){
        (float)interpolate(row->sizes[i].mean_db, row->sizes[i + 1].mean_db, LTEA_MIN(fraction, 1)),
        (float)interpolate(row->sizes[i].deviation_db, row->sizes[i + 1].deviation_db,
                           LTEA_MIN(fraction, 1))};
}

void ltea_curve_look_up(scheme *entry)
{
    ltea_mcs *const mcs = &entry->mcs;
    const double bits = (double)(mcs->n_bits + CRC24_BITS) / (double)mcs->n_elements;
    const double rate = bits / (double)mcs->modulation;
    LTEA_ASSERT(mcs->modulation >= LTEA_QPSK && mcs->modulation <= LTEA_256QAM);
    const curve_row *const first =
        ltea_curve_rows + (size_t)(mcs->modulation / 2 - 1) * N_CURVE_RATES;
    const curve_row *row = first;
    while (row + 2 < first + N_CURVE_RATES && rate > row[1].rate) {
        row++;
    }
    /*
     * The mean is extrapolated beyond the table's rates, but the deviation and beta are not. A rate
     * of 1 or more never decodes; the limit of 16 bits only keeps exp2() finite there.
     */
    const double low_db = capacity_db(row[0].rate * row->modulation);
    const double fraction = (capacity_db(LTEA_MIN(bits, 16)) - low_db) /
                            (capacity_db(row[1].rate * row->modulation) - low_db);
    const double clamped = LTEA_CLAMP(fraction, 0, 1);
    const threshold low = threshold_at_size(&row[0], mcs->n_elements);
    const threshold high = threshold_at_size(&row[1], mcs->n_elements);
    entry->awgn.mean_db =
        rate < 1 ? (float)interpolate(low.mean_db, high.mean_db, fraction) : INFINITY;
    entry->awgn.deviation_db = (float)interpolate(low.deviation_db, high.deviation_db, clamped);
    if (mcs->beta == 0) {
        mcs->beta = exp(interpolate(logf(row[0].beta), logf(row[1].beta), clamped));
    }
}

double ltea_curve_bler(const scheme *entry, double snr_db)
{
    if (entry->mcs.n_points == 0) {
        return erfc((snr_db - entry->awgn.mean_db) / entry->awgn.deviation_db / M_SQRT2) / 2;
    }
    /* A host's curve is interpolated linearly in log(BLER), and extrapolated at both ends. */
    LTEA_ASSERT(entry->mcs.n_points >= 2);
    size_t i = 0;
    while (i + 2 < entry->mcs.n_points && snr_db > entry->snr_db[i + 1]) {
        i++;
    }
    const double fraction = (snr_db - entry->snr_db[i]) / (entry->snr_db[i + 1] - entry->snr_db[i]);
    const double log_bler = interpolate(log(entry->bler[i]), log(entry->bler[i + 1]), fraction);
    return exp(LTEA_MIN(log_bler, 0));
}
