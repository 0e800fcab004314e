/* The SNR and the noise variance that the receiver reports. */
#include "support/test.h"

/*
 * Every port has a gain of 3, and the ports share the transmitted power, so a resource element
 * holds a power of 9 however many there are. One subframe measures the noise from 24 values or
 * more, which leaves the mean of 100 subframes a deviation of at most 0.09 dB. A level that is
 * divided by so noisy an estimate is also up to 0.1 dB too high on average.
 */
TEST_EACH(the_snr_is_that_of_all_ports_together, 3 * 2)
{
    enum {
        N_ELEMENTS = 14 * 72,
        N_TRIALS = 100
    };
    static const ltea_pucch_format formats[] = {LTEA_PUCCH_1B, LTEA_PUCCH_2, LTEA_PUCCH_3};
    static const size_t lengths[] = {2, 6, 9};
    const size_t n_bits = lengths[RUN % 3];
    const float noise_variance = 0.9F;
    DEFAULTS(ltea_pucch_config, config);
    DEFAULTS(ltea_pucch_grant, grant);
    DEFAULTS(ltea_pucch_result, result);
    config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.n_tx = 1 + RUN / 3;
    grant.format = formats[RUN % 3];
    grant.n_rb_2 = grant.format == LTEA_PUCCH_2;
    grant.resource[1] = 2;
    ltea_pucch_transmitter *transmitter = NULL;
    ltea_pucch_receiver *receiver = NULL;
    OK(ltea_pucch_transmitter_create(&config, &transmitter));
    OK(ltea_pucch_receiver_create(&config, &receiver));
    const size_t n_sent = config.n_tx * N_ELEMENTS;
    ltea_cf32 *const sent = BUFFER(ltea_cf32, n_sent);
    ltea_cf32 *const gains = BUFFER(ltea_cf32, n_sent);
    for (size_t i = 0; i < n_sent; i++) {
        gains[i].re = 3;
    }
    double snr_db = 0;
    double reported_noise = 0;
    for (unsigned trial = 0; trial < N_TRIALS; trial++) {
        uint8_t *const bits = random_bits(n_bits);
        ltea_cf32 *const grid = random_samples(N_ELEMENTS, noise_variance);
        OK(ltea_pucch_transmit_grid(transmitter, &grant, bits, n_bits, sent, n_sent));
        add_through_channel(gains, sent, 1, config.n_tx, N_ELEMENTS, grid);
        OK(ltea_pucch_receive_grid(receiver, &grant, grid, N_ELEMENTS, NULL, bits, n_bits,
                                   &result));
        snr_db += result.snr_db / N_TRIALS;
        reported_noise += result.noise_variance / N_TRIALS;
    }
    EXPECT_NEAR(snr_db, 10, 0.5);
    EXPECT_NEAR(10 * log10(reported_noise / noise_variance), 0, 0.4);
    ltea_pucch_transmitter_destroy(transmitter);
    ltea_pucch_receiver_destroy(receiver);
}
