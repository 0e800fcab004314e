/* What the stages have measured, and the results that a host gets of it. */
#ifndef LTEA_PUSCH_REPORT_H
#define LTEA_PUSCH_REPORT_H

#include "pusch/link_state.h"
#include "pusch/uci_receiver.h"

/* The signal of one user, or of all. */
typedef struct signal_report {
    double snr; /* A linear ratio. */
    double timing_offset_ns, frequency_offset_hz;
    bool pilots_found;
    uci_verdicts uci;
} signal_report;

typedef struct measurements {
    signal_report total; /* With the first user's frequency offset. */
    signal_report users[MAX_USERS];
    double noise_variance; /* In the scale of the input. */
    double evm[MAX_WORDS];
    unsigned n_passes, n_inversions;
} measurements;

measurements ltea_no_measurements(void);

/* Sets the signals and the noise from DMRS that were multiplied by `gain`, less `removed_hz`. */
void ltea_measure_from_dmrs(const pusch_plan *plan, const dmrs_estimator *estimator,
                            const dmrs_report *report, float gain, double removed_hz,
                            measurements *measured);

/* The same from a host's channel and noise. */
void ltea_measure_from_state(const pusch_plan *plan, const link_state *state,
                             measurements *measured);

/* Writes the result of one signal, whose codewords are those from `first` to before `end`. */
void ltea_write_result(const measurements *measured, const signal_report *signal,
                       const transport_block *blocks, size_t first, size_t end,
                       ltea_pusch_result *result);

#endif
