/* ltea-sim tables, accuracy and information, and the example of the link-to-system model. */
#include "programs/run.h"

TEST_EACH(tables_agree_with_the_full_link_and_with_the_model, 2)
{
    const char *const table =
        SHELL_OK("ltea-sim tables --direction %s --mcs 4,12 --prb 2,3 --snr %s,30 --blocks 300 "
                 "--threads 1 --csv -",
                 RUN ? "downlink" : "uplink", RUN ? "-2.5" : "-2.3");
    const char *const full =
        SHELL_OK("ltea-sim %s --mcs 4 --prb 2 --csi perfect --blocks 300 --threads 1 --csv -",
                 RUN ? "pdsch --bandwidth 3 --subframe 1 --snr -2.5" : "pusch --snr -2.3");
    const double bler = csv_value(table, "bler", 0);
    EXPECT(strncmp(csv_body(table), "mcs,n_prb,tbs,snr_db,bler,bler_lo,bler_hi,", 42) == 0);
    EXPECT(csv_value(table, "tbs", 0) == 120 && csv_value(table, "n_prb", 2) == 3);
    EXPECT(csv_value(table, "bler_lo", 0) < bler && bler < csv_value(table, "bler_hi", 0));
    EXPECT(bler > 0.05 && csv_value(table, "bler", 1) == 0 && csv_value(table, "bler", 4) == 1);
    /* Three standard deviations of the difference of two counts of 300. */
    EXPECT_NEAR(bler, csv_value(full, "bler", 0), 0.12);
    EXPECT_NEAR(bler, csv_value(table, "predicted_bler", 0), 0.12);
}

TEST(tables_have_a_row_for_each_transmission_and_can_skip_the_receiver)
{
    const char *const options = "--mcs 16 --prb 2 --snr 3 --harq 3 --channel eva --doppler 70 "
                                "--blocks 100 --csv -";
    const char *const both = SHELL_OK("ltea-sim tables %s --threads 1", options);
    const char *const model = SHELL_OK("ltea-sim tables %s --threads 2 --model-only", options);
    for (size_t row = 0; row < 3; row++) {
        EXPECT(csv_value(model, "transmission", row) == (double)row + 1);
        EXPECT(csv_value(model, "bler", row) == csv_value(both, "predicted_bler", row));
        EXPECT_NEAR(csv_value(both, "bler", row), csv_value(model, "bler", row), 0.07);
    }
    EXPECT(csv_value(both, "bler", 2) < csv_value(both, "bler", 0) / 2);
    expect_refusal("ltea-sim tables --prb 6,7 --snr 0", "--prb");
    expect_refusal("ltea-sim tables --prb 6 --mcs 1.5 --snr 0", "whole numbers");
    expect_refusal("ltea-sim tables --prb 6 --snr 0 --model-only --csi estimated", "known channel");
}

/* No table of the model was measured on these channels. */
static const struct {
    const char *options;
    unsigned n_rows;
} unseen[] = {
    {"--mcs 2,14,26 --prb 4 --channel eva --doppler 70 --harq 3", 9},
    {"--mcs 22 --prb 4 --channel etu --rx 2 --harq 3 --combining chase", 3},
    {"--direction downlink --mcs 9,20 --prb 6 --channel epa --doppler 70 --harq 2", 4},
    {"--direction downlink --mcs-table 256qam --mcs 4,25 --prb 8 --channel etu --harq 2 "
     "--combining chase",
     4},
    {"--direction downlink --mcs-table 256qam --mcs 27 --prb 100 --channel epa", 1},
};

TEST_EACH(the_model_is_within_a_fraction_of_a_db_of_the_link, COUNT(unseen))
{
    SKIP_IF_QUICK();
    const char *const csv =
        SHELL_OK("ltea-sim accuracy %s --trials 20 --csv -", unseen[RUN].options);
    for (size_t row = 0; row < unseen[RUN].n_rows; row++) {
        EXPECT_NEAR(csv_value(csv, "error_db", row), 0,
                    csv_value(csv, "transmission", row) == 1 ? 0.3 : 0.5);
    }
}

TEST(accuracy_shows_the_loss_of_channel_estimation)
{
    const char *const csv = SHELL_OK(
        "ltea-sim accuracy --mcs 0 --prb 2 --channel etu --csi estimated --trials 100 --csv -");
    EXPECT(csv_value(csv, "error_lo", 0) > 0.3 && csv_value(csv, "error_hi", 0) < 4);
}

TEST(the_example_of_the_model_sends_blocks_until_they_arrive)
{
    const char *const output = SHELL_OK("system_level");
    EXPECT(strstr(output, "Transmission 2") != NULL && strstr(output, "arrived") != NULL);
}
