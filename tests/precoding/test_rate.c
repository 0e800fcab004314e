/* The rate by which precoders and ranks are chosen, which depends on the waveform. */
#include "support/test.h"

/*
 * On two subcarriers, antenna 0 has the SNRs 255 and 0, and antenna 1 has 3 and 3, which is 2 bits
 * on either waveform. On OFDM antenna 0 carries the mean of log2(1 + SNR), which is 4 bits. SC-FDM
 * spreads the faded subcarrier's error over all symbols, and leaves it -log2((1/256 + 1) / 2),
 * which is under 1 bit.
 */
TEST_EACH(a_faded_subcarrier_costs_sc_fdm_more_than_ofdm, 2)
{
    const bool is_ofdm = RUN;
    const ltea_cf32 channel[] = {{sqrtf(255), 0}, {0, 0}, {sqrtf(3), 0}, {0, sqrtf(3)}};
    const ltea_cf32 either_antenna[] = {{1, 0}, {0, 0}, {0, 0}, {1, 0}};
    DEFAULTS(ltea_precoding_config, config);
    config.n_rx = 1;
    config.n_subcarriers = 2;
    config.selection = LTEA_SELECTION_RATE;
    config.waveform = is_ofdm ? LTEA_WAVEFORM_OFDM : LTEA_WAVEFORM_SCFDM;
    unsigned index = 9;
    double rate = 0;
    OK(ltea_precoder_select(&config, channel, 4, either_antenna, 2, &index, 1, &rate));
    EXPECT_NEAR(rate, is_ofdm ? 4 : -log2((1.0 / 256 + 1) / 2), 1e-3);
    OK(ltea_precoder_select(&config, channel, 4, either_antenna, 4, &index, 1, &rate));
    EXPECT(index == (is_ofdm ? 0 : 1));
    EXPECT_NEAR(rate, is_ofdm ? 4 : 2, 1e-3);
}
