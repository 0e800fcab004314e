#include "pusch/report.h"

#include "base/scalar.h"
#include "base/structs.h"

/* The log-likelihood ratio at which DMRS count as found. Noise passes it about once in 1000
 * subframes. */
#define PILOT_EVIDENCE 9.0

ltea_status ltea_pusch_result_init(ltea_pusch_result *result, size_t size)
{
    static const ltea_pusch_result empty;
    return LTEA_STRUCT_INIT(result, size, empty);
}

measurements ltea_no_measurements(void)
{
    measurements none = {.n_passes = 0};
    for (size_t i = 0; i < MAX_WORDS; i++) {
        none.evm[i] = -1;
    }
    return none;
}

/*
 * A generalised likelihood-ratio test of the fitted paths against noise alone, in which the noise
 * variance is estimated too. Its threshold allows for the delays that were searched.
 */
static bool pilots_stand_out(const pusch_plan *plan, const dmrs_report *report, double snr)
{
    const double width = (double)plan->width;
    double n_symbols = 0;
    for (size_t rx = 0; rx < count_rx(plan); rx++) {
        n_symbols += (report->noise[rx][0] > 0) + (report->noise[rx][1] > 0);
    }
    return n_symbols * (width * log1p(snr) - log1p(width * snr)) > PILOT_EVIDENCE + log(width);
}

static signal_report describe(const pusch_plan *plan, const dmrs_report *report,
                              const ltea_estimator_result *own, double removed_hz)
{
    const double snr = own->signal_power / (report->total.noise_variance + 1e-300);
    return (signal_report){.snr = snr,
                           .timing_offset_ns = own->timing_offset_ns,
                           .frequency_offset_hz = removed_hz + own->frequency_offset_hz,
                           .pilots_found = pilots_stand_out(plan, report, snr)};
}

void ltea_measure_from_dmrs(const pusch_plan *plan, const dmrs_estimator *estimator,
                            const dmrs_report *report, float gain, double removed_hz,
                            measurements *measured)
{
    measured->total = measured->users[0] = describe(plan, report, &report->total, removed_hz);
    for (size_t user = 0; plan->n_users > 1 && user < plan->n_users; user++) {
        measured->users[user] = describe(plan, report, &report->users[user],
                                         removed_hz + estimator->hop_offsets_hz[user]);
    }
    /* With a partner, the offset that is reported is the first user's. */
    measured->total.frequency_offset_hz = measured->users[0].frequency_offset_hz;
    measured->noise_variance = report->total.noise_variance / gain / gain;
}

void ltea_measure_from_state(const pusch_plan *plan, const link_state *state,
                             measurements *measured)
{
    measured->total.pilots_found = true;
    for (size_t user = 0; user < plan->n_users; user++) {
        const double snr =
            ltea_state_signal_power(plan, state, &plan->users[user]) / (state->noise + 1e-300);
        measured->users[user] = (signal_report){.snr = snr, .pilots_found = true};
        measured->total.snr += snr;
    }
    measured->noise_variance = (double)state->noise / state->gain / state->gain;
}

void ltea_write_result(const measurements *measured, const signal_report *signal,
                       const transport_block *blocks, size_t first, size_t end,
                       ltea_pusch_result *result)
{
    ltea_pusch_result outcome = {
        .snr_db = 10 * log10(LTEA_CLAMP(signal->snr, 1e-6, 1e6)),
        .noise_variance = measured->noise_variance,
        .timing_offset_ns = signal->timing_offset_ns,
        .frequency_offset_hz = signal->frequency_offset_hz,
        .n_passes = measured->n_passes,
        .n_inversions = measured->n_inversions,
        .evm = {-1, -1},
        .ack = signal->uci.fields[CONTROL_ACK],
        .ri = signal->uci.fields[CONTROL_RI],
        .cqi = signal->uci.fields[CONTROL_CQI],
        .n_cqi_bits = signal->uci.n_cqi_bits,
    };
    for (size_t i = first; i < end; i++) {
        outcome.crc_ok[i - first] = blocks[i].crc_ok;
        outcome.half_iterations[i - first] = blocks[i].half_iterations;
        outcome.evm[i - first] = measured->evm[i];
    }
    /* A block that was decoded from this subframe proves its pilots. */
    outcome.pilots_found =
        signal->pilots_found || (outcome.crc_ok[0] && outcome.half_iterations[0] > 0);
    LTEA_STRUCT_WRITE(result, outcome);
}
