#include "programs/sensitivity.h"

TEST_EACH(envelopes_match_an_independent_model, 5)
{
    static const struct {
        const char *options;
        double raw_db, papr_db;
    } rows[] = {
        {"--waveform ofdm", 7.78, 8.39},
        {"--diversity low-cm-sfc", 3.42, 5.80},
        {"--modulation 16qam --diversity sfc", 5.63, 6.94},
        {"--modulation 16qam --tx 4 --rank 3 --codebook cm-friendly-equal --antenna pooled", 6.15,
         7.16},
        {"--modulation 16qam --bandwidth 20 --prb 25 --carriers 2 --clusters 2", 6.67, 7.47},
    };
    const char *const csv = SHELL_OK("ltea-sim envelope --csv - %s", rows[RUN].options);
    EXPECT_NEAR(csv_value(csv, "raw_cm_db", 0), rows[RUN].raw_db, 0.05);
    EXPECT_NEAR(csv_value(csv, "cm_db", 0), (rows[RUN].raw_db - 1.52) / 1.56, 0.05);
    EXPECT_NEAR(csv_value(csv, "papr_db", 0), rows[RUN].papr_db, 0.1);
}

static const curve_point antenna_modes[] = {
    {"--tx 4 --rank 3 --codebook rel10 --harq 2 --drop-length 8", -5, 400, 226, 1.05},
    {"--tx 2 --codebook lloyd --granularity prb --selection distance", -8, 300, 160, 1.11},
    {"--tx 2 --codebook own --entries 1,0,0,0,0,0,1,0 --csi perfect --imbalance 6", -8, 300, 115,
     1.11},
    {"--tx 4 --codebook svd-cm --tdd precoded-pilots --calibration-phase 5 --evm 5", -10, 300, 195,
     1.1},
    {"--tx 2 --rank 2 --codebook cdd --waveform ofdm --correlation dual --xpd 0.3", -2, 300, 105,
     1.19},
    {"--diversity fs-stc --correlation high --domain time", -5, 400, 176, 1.06},
    {"--users 2 --domain time", -5, 300, 122, 1.08},
    {"--interferer 10 --rejection estimated", -4, 300, 137, 1.08},
    {"--interferer 10 --rejection known --csi perfect", -5, 300, 125, 1.13},
};

TEST_EACH(each_antenna_mode_keeps_its_sensitivity_and_has_no_floor, COUNT(antenna_modes))
{
    const char *const link = "pusch --prb 6 --mcs 6 --rx 4 --channel epa --doppler 5";
    expect_point(link, &antenna_modes[RUN]);
    const char *const csv =
        SHELL_OK("ltea-sim %s --snr 30 --blocks 40 --csv - %s", link, antenna_modes[RUN].options);
    EXPECT(csv_value(csv, "bler", 0) <= 0.05);
}

TEST(antenna_options_that_do_not_fit_are_refused)
{
    expect_refusal("ltea-sim pusch --frc A3-2 --snr 0 --tx 2 --rank 3", "--rank");
    expect_refusal("ltea-sim pusch --frc A3-2 --snr 0 --tx 2 --diversity ea-stc", "--diversity");
    expect_refusal("ltea-sim pusch --frc A3-2 --snr 0 --tx 2 --codebook rel10 --precoder 6",
                   "--precoder");
    expect_refusal("ltea-sim pusch --frc A3-2 --snr 0 --tx 2 --codebook cm-friendly", "--codebook");
    expect_refusal("ltea-sim pusch --frc A3-2 --snr 0 --tx 2 --rx 2 --channel epa --correlation "
                   "dual --xpd 0.1",
                   "positive semi-definite");
    SHELL_OK("alamouti && codebook_search");
}

/*
 * The efficiencies are recorded ones, and 0.3 dB is worth 0.05 to 0.07 bit/s/Hz. Other rounding
 * sends the outer loop another way over the same channels, which moves them by about 0.01.
 */
TEST_EACH(adaptation_settles_at_its_target, 3)
{
    SKIP_IF_QUICK();
    static const char *const modes[] = {
        "--waveform ofdm --bler-target 0.1",
        "--carriers 2 --bundling harq-mcs --mixing data --harq 2 --mcs-set thesis",
        "--tx 2 --adapt-rank --receiver sic"};
    static const double efficiencies[] = {1.89, 1.80, 2.385};
    const char *const csv =
        SHELL_OK("ltea-sim pusch --prb 2 --adapt --rx 2 --channel eva --doppler 5 --snr 8 --blocks "
                 "2000 --drop-length 400 --csv - %s",
                 modes[RUN]);
    EXPECT_NEAR(csv_value(csv, "first_bler", 0), 0.1, 0.02);
    EXPECT_NEAR(csv_value(csv, "spectral_efficiency", 0), efficiencies[RUN], 0.06);
}

TEST_EACH(predictions_hold_on_a_channel_that_they_were_not_fitted_to, 2)
{
    const char *const csv = SHELL_OK("ltea-sim pusch --prb 6 --mcs 14 --rx 2 --channel eva --csi "
                                     "perfect --predict --snr 5 --blocks 600 --csv - --waveform %s",
                                     RUN ? "ofdm" : "scfdm");
    EXPECT(csv_value(csv, "bler", 0) > 0.1);
    EXPECT_NEAR(csv_value(csv, "predicted_bler", 0), csv_value(csv, "bler", 0), 0.04);
}

/* One user at 15 m in AWGN has 24 dBm - 59.5 dB - (-160 dBm + 72.55 dB) = 51.93 dB. */
TEST(the_cell_has_its_link_budget_and_gains_from_scheduling)
{
    const char *const alone = SHELL_OK("ltea-sim cell --users 1 --radius 15 --shadowing 0 "
                                       "--channel awgn --drops 1 --subframes 1 --csv -");
    EXPECT_NEAR(csv_value(alone, "spectral_efficiency", 0), 51.93 / 10 * log2(10), 0.01);
    const char *const command =
        "ltea-sim cell --users 8,120 --drops 1 --subframes 20 --csv - --scheduler";
    const char *const fair = SHELL_OK("%s fair", command);
    const char *const blind = SHELL_OK("%s blind", command);
    EXPECT(csv_value(fair, "spectral_efficiency", 0) >
           1.05 * csv_value(blind, "spectral_efficiency", 0));
    EXPECT(csv_value(fair, "fairness", 1) > 0.3);
    SHELL_OK("link_adaptation");
}
