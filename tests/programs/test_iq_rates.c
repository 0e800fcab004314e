/* Sample rates and tuning, against the standard's continuous-time signal. */
#include "programs/iq_signals.h"

#include <stdio.h>

typedef struct rate_case {
    ltea_bandwidth bandwidth;
    double bandwidth_mhz;
    unsigned prb_start, n_prb;
    double rate_hz, offset_hz;
} rate_case;

static const rate_case cases[] = {
    {LTEA_BANDWIDTH_1_4_MHZ, 1.4, 0, 6, 5.76e6, 0},      /* Only another FFT size. */
    {LTEA_BANDWIDTH_1_4_MHZ, 1.4, 0, 6, 7.68e6, -2.5e6}, /* That, and a shift. */
    {LTEA_BANDWIDTH_1_4_MHZ, 1.4, 0, 6, 2.048e6, 0},     /* An RTL-SDR's rate. */
    {LTEA_BANDWIDTH_1_4_MHZ, 1.4, 0, 6, 20e6, 7.1e6},    /* Far outside the filter's passband. */
    {LTEA_BANDWIDTH_1_4_MHZ, 1.4, 0, 6, 123e6, 0},
    {LTEA_BANDWIDTH_5_MHZ, 5, 0, 25, 4.55e6, 0},     /* The carrier fills 99% of the file's band. */
    {LTEA_BANDWIDTH_10_MHZ, 10, 23, 4, 1e6, 0},      /* Only the allocation fits. */
    {LTEA_BANDWIDTH_10_MHZ, 10, 0, 8, 1.92e6, 3.7e6} /* Likewise, at the carrier's edge. */
};

/* Samples the sum of subcarriers of TS 36.211, 5.6, at any rate. Returns the payload in hex. */
static char *synthesise(const rate_case *given, waveform *signal)
{
    DEFAULTS(ltea_pusch_config, config);
    DEFAULTS(ltea_pusch_grant, grant);
    config.bandwidth = given->bandwidth;
    grant.prb_start = given->prb_start;
    grant.n_prb = given->n_prb;
    OK(ltea_pusch_grant_set_mcs(&grant, 0, LTEA_MCS_TABLE_256QAM, 26));
    const ltea_numerology carrier = numerology(given->bandwidth, LTEA_CP_NORMAL);
    const size_t n_bytes = grant.n_bits[0] / 8;
    const uint8_t *const payload = random_bytes(n_bytes);
    ltea_cf32 *const grid = BUFFER(ltea_cf32, carrier.n_elements);
    ltea_pusch_transmitter *transmitter = NULL;
    OK(ltea_pusch_transmitter_create(&config, &transmitter));
    OK(ltea_pusch_transmit_grid(transmitter, &grant, payload, n_bytes, grid, carrier.n_elements));
    ltea_pusch_transmitter_destroy(transmitter);

    signal->n_samples = (size_t)(given->rate_hz / 1000);
    signal->samples = BUFFER(ltea_cf32, signal->n_samples);
    for (size_t n = 0; n < signal->n_samples; n++) {
        /* In units of 1 / 30.72 MHz, a slot is 15360 long, and its prefixes are 160 and 144. */
        const double time = (double)n * 30.72e6 / given->rate_hz + 1e-6;
        const double slot = floor(time / 15360);
        const double symbol = fmax(0, floor((time - 15360 * slot - 16) / 2192));
        const double phase = (time - 15360 * slot - 2192 * symbol - 160) / 2048;
        const size_t first = 12 * given->prb_start;
        const ltea_cf32 *const row = grid + (size_t)(7 * slot + symbol) * carrier.n_subcarriers;
        const double complex step = turns(phase);
        double complex sum = 0;
        for (size_t k = 12 * given->n_prb; k-- > 0;) {
            sum = sum * step + widen(row[first + k]);
        }
        sum *= turns(((double)first - carrier.n_subcarriers / 2.0 + 0.5) * phase +
                     given->offset_hz * (double)n / given->rate_hz);
        signal->samples[n] = narrow(sum / sqrt(given->rate_hz / 15e3));
    }
    char *const hex = BUFFER(char, 2 * n_bytes + 2);
    for (size_t i = 0; i < n_bytes; i++) {
        snprintf(hex + 2 * i, 4, "%02x\n", payload[i]);
    }
    return hex;
}

TEST_EACH(any_rate_and_tuning_carries_256qam_both_ways, COUNT(cases))
{
    const rate_case *const given = &cases[RUN];
    char options[200];
    snprintf(options, sizeof options,
             "--bandwidth %g --prb-start %u --prb %u --mcs 26 --mcs-table 256qam --sample-rate %g "
             "--frequency-offset %g",
             given->bandwidth_mhz, given->prb_start, given->n_prb, given->rate_hz,
             given->offset_hz);
    waveform exact;
    char *const hex = synthesise(given, &exact);
    SHELL_OK("ltea-iq pusch-tx %s --payload %.*s sent", options, (int)strlen(hex) - 1, hex);
    save_samples("exact", exact);
    expect_text(SHELL_OK("ltea-iq pusch-rx %s exact", options), hex);
    expect_text(SHELL_OK("ltea-iq pusch-rx %s sent", options), hex);

    /* A filter rounds off the steps between symbols, which hold about 1% of the power. */
    const waveform sent = load_samples("sent");
    EXPECT(sent.n_samples == exact.n_samples);
    const double error = mean_squared_error(sent.samples, exact.samples, exact.n_samples) /
                         mean_power(exact.samples, exact.n_samples);
    EXPECT_THAT(error < 0.02, "the error has %g of the power", error);
}

TEST(a_rate_that_cannot_hold_the_allocation_is_refused)
{
    SHELL_OK("head -c 200000 /dev/zero > z");
    expect_refusal("ltea-iq pusch-rx --prb 25 --mcs 0 --sample-rate 3.84e6 z", "too low");
    expect_refusal("ltea-iq pusch-rx --prb 1 --mcs 0 --bandwidth 5 --sample-rate 3e6 z", "too low");
    expect_refusal(RX " --frequency-offset 5e5 --search z", "from -0.04 to 1.04 MHz");
    expect_refusal("ltea-iq pucch-rx --bandwidth 5 --sample-rate 4e6 z", "too low");
    expect_refusal(TX " --sample-rate 1e6 a", "too low");
    expect_refusal(RX " --sample-rate 30.72 z", "--sample-rate");
}

TEST(control_bits_pass_through_another_rate)
{
    const char *const options =
        "--bandwidth 3 --format 3 --bits 9 --resource 7 --sample-rate 3.2e6";
    const char *const sent = SHELL_OK("ltea-iq pucch-tx %s --subframes 3 --subframe 9 a", options);
    EXPECT(count_lines(sent) == 3 && load_samples("a").n_samples == 9600);
    expect_text(SHELL_OK("ltea-iq pucch-rx %s --skip 6400 --subframe 1 a", options), sent + 20);
    const char *const csv = SHELL_OK("ltea-iq pucch-rx %s --subframe 9 --csv - a", options);
    EXPECT(csv_value(csv, "detected", 0) == 1 && csv_value(csv, "bits", 0) == strtod(sent, NULL));
}
