/*
 * A block decodes if the SNR is above a threshold that depends on its noise. In dB that threshold
 * is nearly Gaussian, so a mean and a standard deviation describe a whole BLER curve.
 */
#ifndef LTEA_ADAPTATION_CURVES_H
#define LTEA_ADAPTATION_CURVES_H

#include <lteaphy/adaptation.h>

enum {
    N_CURVE_MODULATIONS = 4,
    N_CURVE_RATES = 13,
    N_CURVE_SIZES = 4
};

typedef struct threshold {
    float mean_db, deviation_db;
} threshold;

/* The rate counts the transport block's CRC. The sizes are 144, 576, 2880 and 14400 symbols. */
typedef struct curve_row {
    float modulation, rate, beta;
    threshold sizes[N_CURVE_SIZES];
} curve_row;

extern const curve_row ltea_curve_rows[N_CURVE_MODULATIONS * N_CURVE_RATES];

typedef struct scheme {
    ltea_mcs mcs;
    threshold ours;
    double snr_db[LTEA_MAX_CURVE_POINTS], bler[LTEA_MAX_CURVE_POINTS];
} scheme;

struct ltea_mcs_set {
    size_t size;
    scheme schemes[LTEA_MAX_MCS];
};

/* Sets the threshold, and beta if it is 0. */
void ltea_curve_look_up(scheme *entry);

double ltea_curve_bler(const scheme *entry, double snr_db);

#endif
