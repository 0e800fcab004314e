/* ltea-sim srs, the closed loop of ltea-sim pusch over an SRS, and the example. */
#include "programs/run.h"

#define SRS "ltea-sim srs --threads 1 --csv - "
#define PUSCH "ltea-sim pusch --threads 1 --csv - --prb 6 --bandwidth 3 --channel epa --doppler 5 "

/*
 * One path on 144 elements has a Cramer-Rao bound of 1.5 / 144 of the noise for its channel, and
 * of sqrt(6 / (144^3 SNR)) / (2 pi 30 kHz) for its delay: -19.8 dB and 7.5 ns at 0 dB. The grid of
 * delays adds up to 43 ns.
 */
TEST(the_errors_of_one_path_are_near_their_bounds)
{
    const char *const csv =
        SHELL_OK(SRS "--bandwidth 5 --timing-offset 1000 --snr -25,0 --blocks 100");
    EXPECT(csv_value(csv, "bler", 0) > 0.9 && csv_value(csv, "bler", 1) == 0);
    EXPECT(csv_value(csv, "false_alarm", 1) < 0.02);
    EXPECT_NEAR(csv_value(csv, "channel_error_db", 1), -18, 3);
    EXPECT_NEAR(csv_value(csv, "timing_error_ns", 1), 25, 20);
    EXPECT_NEAR(csv_value(csv, "measured_snr_db", 1), 0, 0.3);
}

TEST(hopping_users_are_simulated_in_uppts)
{
    const char *const csv = SHELL_OK(SRS "--bandwidth 5 --tdd-config 2 --b-srs 1 --b-hop 0 --tx 2 "
                                         "--cyclic-shift 0,2 --power-imbalance -10 --rx 2 "
                                         "--channel epa --noise known --snr 20 --blocks 24");
    EXPECT(csv_value(csv, "bler", 0) == 0 && csv_value(csv, "channel_error_db", 0) < -20);
    EXPECT_NEAR(csv_value(csv, "measured_snr_db", 0), 20, 2);
}

TEST(a_precoder_from_the_srs_gains_until_the_sounding_is_old)
{
#define PRECODED PUSCH "--mcs 10 --tx 4 --codebook rel10 --prb-start 3 --snr 3 "
    const double fixed = csv_value(SHELL_OK(PRECODED "--blocks 100 --precoder 0"), "bler", 0);
    const double fresh = csv_value(SHELL_OK(PRECODED "--blocks 100 --sounding srs"), "bler", 0);
    const double stale = csv_value(
        SHELL_OK(PRECODED "--sounding srs --srs-period 320 --drop-length 300 --blocks 600"), "bler",
        0);
    EXPECT_THAT(fresh < fixed / 3 && stale > 2 * fresh, "%g, %g and %g", fixed, fresh, stale);
}

TEST(link_adaptation_from_the_srs_matches_that_from_pilots)
{
#define ADAPTED PUSCH "--rx 2 --adapt --outer-step 0 --drop-length 1 --snr 8 --blocks 60 "
    const char *const pilots = SHELL_OK(ADAPTED);
    const char *const srs = SHELL_OK(ADAPTED "--sounding srs");
    EXPECT_NEAR(csv_value(srs, "spectral_efficiency", 0),
                csv_value(pilots, "spectral_efficiency", 0), 0.3);
}

TEST(bad_sounding_options_are_refused)
{
    expect_refusal(SRS "--snr 0 --bandwidth 5 --c-srs 0", "wider than the cell's 25");
    expect_refusal(SRS "--snr 0 --tx 2 --cyclic-shift 1,5", "collide");
    expect_refusal(SRS "--snr 0 --cyclic-shift 0.5", "whole numbers");
    expect_refusal(SRS "--snr 0 --subframe-config 2", "never falls");
    expect_refusal(PUSCH "--snr 0 --adapt --sounding srs --csi perfect", "--sounding srs");
    expect_refusal(PUSCH "--snr 0 --mcs 3 --sounding srs", "--sounding");
}

TEST(the_example_adapts_both_users)
{
    const char *const output = SHELL_OK("sounding");
    EXPECT(strstr(output, "timing advance 31, rank 2") != NULL);
    EXPECT(strstr(output, "timing advance 35, rank 1") != NULL);
}
