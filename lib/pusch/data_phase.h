/*
 * What equalised data symbols show of a frequency offset that the channel estimate has missed. It
 * turns them by a phase that grows with the time from their slot's DMRS.
 *
 * The fourth power of every square QAM has a mean that is real and negative, whatever was sent, so
 * it turns at four times the offset (the method of Viterbi and Viterbi). That finds the offset
 * anywhere in range, from about 0 dB of SNR. For large constellations it is too rough, and is
 * refined by the phase of each symbol against its nearest point (decision-directed).
 */
#ifndef LTEA_PUSCH_DATA_PHASE_H
#define LTEA_PUSCH_DATA_PHASE_H

#include "pusch/pilot_residual.h"
#include "pusch/plan.h"

enum {
    /* Parts of an SC-FDM symbol that are summed apart: at 5 kHz a fourth power turns 1.3 times in
     * it. */
    SYMBOL_PARTS = 4,
    MAX_DMRS_DISTANCE = 3 /* The symbols between a DMRS symbol and the ends of its slot. */
};

/* One user's layers in the equaliser's output. */
typedef struct equalised_data {
    const pusch_plan *plan;
    const user_plan *user;
    const symbol_array *symbols;
    double corrected_hz; /* The offset that they no longer have. */
} equalised_data;

/* Sums of fourth powers, weighted so that their real part is a log-likelihood ratio. */
typedef struct fourth_powers {
    ltea_cf32 sums[2 * MAX_DMRS_DISTANCE + 1]
                  [SYMBOL_PARTS];        /* [symbols from the DMRS, plus 3][part] */
    double symbol_seconds, part_seconds; /* The steps in time of those two indices. */
    double corrected_hz;
} fourth_powers;

/* The log-likelihood ratio that the fourth powers are expected to give, at a linear SNR. */
double ltea_fourth_power_evidence(const pusch_plan *plan, const user_plan *user, double snr);

fourth_powers ltea_sum_fourth_powers(const equalised_data *data);

/* The log-likelihood of an offset. */
double ltea_fourth_power_likelihood(const fourth_powers *powers, double offset_hz);

/* Refines an offset by decisions, or returns it as it is if they would not improve it. */
offset_estimate ltea_refine_by_decisions(const equalised_data *data, offset_estimate offset);

#endif
