/*
 * The inside of a PUCCH receiver, and its stages.
 *
 * A branch is one receive antenna's view of one transmit antenna's resource. After de-spreading,
 * each of its rows is the branch's channel times one value, plus noise. A mode is an eigenvector
 * of the channel's covariance: along those, the channel's parts are independent.
 */
#ifndef LTEA_PUCCH_RECEIVER_H
#define LTEA_PUCCH_RECEIVER_H

#include "base/dispatch.h"
#include "pucch/plan.h"

enum {
    MAX_BRANCHES = MAX_PORTS * LTEA_MAX_RX,
    PADDED = 16, /* WIDTH, rounded up to whole vectors. */
    MAX_SEARCH_BITS = 15,
    PAIR_LABELS = 16
};

/* Twelve complex values, laid out for the kernels. */
typedef struct split_row {
    _Alignas(64) float re[PADDED];
    float im[PADDED];
} split_row;

/* A linear map of twelve values: the output is the sum of input n times row n. */
typedef struct basis {
    split_row rows[WIDTH];
} basis;

typedef struct channel_model {
    basis to_modes, to_shifts;
    ltea_cf32 vectors[WIDTH][WIDTH]; /* [mode][subcarrier] */
    float powers[WIDTH];             /* Per branch if `absolute`; otherwise they sum to 12. */
    float shares[WIDTH][WIDTH];      /* [mode][cyclic shift]: what it takes in of a user there. */
    size_t n_modes;
    bool absolute;
} channel_model;

/* The channel given an estimate with a known error covariance. */
typedef struct error_model {
    double _Complex covariance[WIDTH * WIDTH], error[WIDTH * WIDTH];
    double noise_variance;  /* That the next three were derived for. */
    basis to_mean;          /* From the estimate to the channel's mean, in the axes below. */
    basis to_axes;          /* The eigenvectors of the remaining uncertainty... */
    float variances[WIDTH]; /* ...and its eigenvalues, over the noise variance. */
} error_model;

typedef struct branch_slot {
    ltea_cf32 symbols[SLOT_SYMBOLS]
                     [WIDTH];             /* With sequence and shift removed, but not the cover. */
    ltea_cf32 merged[2][WIDTH];           /* Formats 1 and 3: all pilots, and all data. */
    ltea_cf32 truth[SLOT_SYMBOLS][WIDTH]; /* The given response, by symbol or as `merged`. */
    split_row modes[MAX_ROWS];            /* By row. */
} branch_slot;

struct ltea_pucch_receiver {
    pucch_setup setup;
    channel_model model;
    error_model given_error;
    ltea_ofdm *ofdm;
    ltea_cf32 *grid;
    branch_slot (*branches)[LTEA_SLOTS];
    size_t n_branches;

    /* The latest subframe, scaled by `gain`. */
    pucch_plan plan;
    size_t n_message_bits, n_report_bits; /* Unlike the plan, these outlast a refused call. */
    float gain;
    float noise_variance;
    double noise_samples; /* Behind that estimate. */
    float signal_power;   /* Per element and branch. */
    size_t n_modes;
    float mode_powers[WIDTH], mode_noises[WIDTH];
    double delay_probability; /* Format 3: that of the delay chosen, beforehand. */
    float llr[LTEA_PUCCH_2_CODED_BITS];
    float *metrics; /* By message. */
};

/* Where the elements of a subframe lie. The response, if any, is laid out likewise. */
typedef struct pucch_input {
    const ltea_cf32 *values, *response;
    size_t antenna_stride, symbol_stride;
    bool despread;
} pucch_input;

/* The de-spread values of a row that has its own twelve subcarriers. */
static inline const ltea_cf32 *row_of(const pucch_plan *plan, const branch_slot *branch, size_t row)
{
    return plan->family == FAMILY_2 ? branch->symbols[row] : branch->merged[row];
}

static inline ltea_cf32 split_at(const split_row *row, size_t i)
{
    return (ltea_cf32){row->re[i], row->im[i]};
}

ltea_status ltea_pucch_prepare_models(ltea_pucch_receiver *self);
ltea_status ltea_pucch_update_error_model(error_model *model, double noise_variance);

/* Sets the gain and fills the branches, but for their modes. Leaves the gain at 0 for silence. */
ltea_status ltea_pucch_despread(ltea_pucch_receiver *self, const pucch_input *input);

/* Sets the branches' modes, the noise and the powers. `known_noise` is negative if it is not. */
void ltea_pucch_measure(ltea_pucch_receiver *self, float known_noise);

/* Format 3's part of that: it has one mode, a single path. `others` is by cyclic shift. */
void ltea_pucch_flatten(ltea_pucch_receiver *self, const float *others);

/* The chance that noise alone gives some message as much energy as this one has. */
double ltea_pucch_false_alarm_bound(const ltea_pucch_receiver *self, uint32_t message);

uint32_t ltea_pucch_detect_jointly(ltea_pucch_receiver *self);
uint32_t ltea_pucch_detect_by_symbol(ltea_pucch_receiver *self);

/* The variance of the channel's change per symbol, relative to its own. */
float ltea_pucch_drift(const ltea_pucch_receiver *self);

struct ltea_pucch_search_kernels {
    void (*transform)(const basis *map, const ltea_cf32 *rows, size_t n_rows, split_row *out);
    /* Fills `metrics` with the joint metric under complex-field coding. */
    void (*precoded_metrics)(ltea_pucch_receiver *self, float drift);
};

LTEA_DECLARE_KERNELS(ltea_pucch_search)

#endif
