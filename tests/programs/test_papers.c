#include "programs/sensitivity.h"

/* At 15 dB, 0.3 dB is worth 0.06 bits. */
TEST_EACH(sum_rates_match_an_independent_model, 4)
{
    static const struct {
        const char *options;
        double rate;
    } rows[] = {{"--snr 30", 7.50},
                {"--snr 30 --receiver single", 5.63},
                {"--snr 15 --codebook levels", 6.04},
                {"--snr 15 --codebook angles", 5.50}};
    const char *const csv = SHELL_OK(
        "ltea-sim mumimo --modulation 16qam --sum-rate --blocks 40 --csv - %s", rows[RUN].options);
    EXPECT_NEAR(csv_value(csv, "sum_rate", 0), rows[RUN].rate, 0.05);
}

static const curve_point downlink_modes[] = {
    {"--mode 2 --rx 2", -1.5, 100, 29, 2.5},
    {"--mode 4 --receiver mmse", 3.8, 100, 12, 3},
    {"--mode 5 --assume blind --interferer 64qam", 4.2, 100, 19, 2.9},
    {"--mode 6 --codebook matched --fading slow", -2, 400, 221, 1.07},
};

TEST_EACH(each_downlink_mode_keeps_its_sensitivity_and_has_no_floor, COUNT(downlink_modes))
{
    expect_point("mumimo", &downlink_modes[RUN]);
    const char *const csv =
        SHELL_OK("ltea-sim mumimo --snr 30 --blocks 10 --csv - %s", downlink_modes[RUN].options);
    EXPECT(csv_value(csv, "bler", 0) == 0);
}

TEST_EACH(embedded_blocks_match_an_independent_model, 3)
{
    static const struct {
        const char *options;
        double ser, tolerance;
    } rows[] = {{"--snr 10", 0.193, 0.06},
                {"--snr 10 --reference pilots --pilot-share 1/83", 0.307, 0.06},
                {"--snr 90 --channel pedb", 0.095, 0.12}};
    const char *const csv =
        SHELL_OK("ltea-sim erb --modulation 16qam --blocks 4000 --csv - %s", rows[RUN].options);
    EXPECT_NEAR(csv_value(csv, "ser", 0) / rows[RUN].ser, 1, rows[RUN].tolerance);
}

TEST(embedded_blocks_can_be_coded_and_refuse_what_does_not_fit)
{
    const curve_point point = {"--scheme cooperation --rate 1/2", 5.5, 400, 133, 1.27};
    expect_point("erb", &point);
    const char *const csv = SHELL_OK("ltea-sim erb %s --snr 20 --blocks 20 --csv -", point.options);
    EXPECT(csv_value(csv, "bler", 0) == 0);
    EXPECT_NEAR(csv_value(csv, "channel_mse", 0), 0.01 / 41 / 0.138, 4e-4);
    expect_refusal("ltea-sim erb --scheme stacked --units 86 --snr 0", "--units");
    expect_refusal("ltea-sim erb --scheme sm --rx 1 --snr 0", "--rx");
    expect_refusal("ltea-sim erb --pilot-share 1 --snr 0", "--pilot-share");
    SHELL_OK("aware_demapper && embedded_block");
}
