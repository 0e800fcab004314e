/*
 * The block error rate (BLER) of a modulation and coding scheme (MCS) in AWGN.
 *
 * Each block decodes if the SNR is above a threshold that depends on that block's noise. In dB the
 * threshold is nearly Gaussian, so its mean and standard deviation describe the whole curve:
 * BLER = Q((snr_db - mean_db) / deviation_db). `make curves` measures both, into curve_table.c.
 */
#ifndef LTEA_ADAPTATION_CURVES_H
#define LTEA_ADAPTATION_CURVES_H

#include <lteaphy/adaptation.h>

enum {
    N_CURVE_MODULATIONS = 4, /* QPSK to 256QAM. */
    N_CURVE_RATES = 13,
    N_CURVE_SIZES = 4,
    SHORTEST_CURVE = 144 /* The symbols of the smallest blocks. */
};

typedef struct threshold {
    float mean_db, deviation_db;
} threshold;

/* The measurements for one modulation and code rate. Rows are ordered by both, rising. */
typedef struct curve_row {
    float modulation; /* Bits per symbol. */
    float rate;       /* The code rate, counting the transport block's CRC as information. */
    float beta;       /* The factor of the exponential effective SNR mapping (EESM). */
    threshold sizes[N_CURVE_SIZES]; /* For blocks of 144, 576, 2880 and 14400 symbols. */
} curve_row;

extern const curve_row ltea_curve_rows[N_CURVE_MODULATIONS * N_CURVE_RATES];

/* One MCS of a set. */
typedef struct scheme {
    ltea_mcs mcs;
    threshold awgn; /* The built-in curve, used if mcs.n_points is 0. */
    /* A copy of the host's own curve, to which `mcs` points. */
    double snr_db[LTEA_MAX_CURVE_POINTS], bler[LTEA_MAX_CURVE_POINTS];
} scheme;

struct ltea_mcs_set {
    size_t size;
    scheme schemes[LTEA_MAX_MCS];
};

/* Interpolates entry->awgn from the table, and also entry->mcs.beta if that is 0. */
void ltea_curve_look_up(scheme *entry);

/* Returns the BLER at an SNR in dB, from the host's curve or else from the built-in one. */
double ltea_curve_bler(const scheme *entry, double snr_db);

#endif
