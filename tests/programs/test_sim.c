#include "programs/run.h"

TEST(counts_depend_on_the_seed_but_not_on_threads_or_other_points)
{
    const char *const link = "ltea-sim pusch --frc a3-1 --channel ETU --doppler 70 --harq 4 "
                             "--blocks 3000 --errors 400 --csv -";
    const char *const one = SHELL_OK("%s --snr 0,6 --threads 1", link);
    const char *const three = SHELL_OK("%s --snr=0:6:6 --threads 3", link);
    const char *const alone = SHELL_OK("%s --snr 6", link);
    const char *const reseeded = SHELL_OK("%s --snr 6 --seed 2", link);
    expect_same_rows(one, three);
    EXPECT(csv_value(one, "ber", 1) == csv_value(alone, "ber", 0));
    EXPECT(csv_value(one, "ber", 1) != csv_value(reseeded, "ber", 0));
    EXPECT(csv_value(one, "block_errors", 0) >= 400 && csv_value(one, "blocks", 0) < 1200);
    EXPECT(csv_value(one, "bler_lo", 0) < csv_value(one, "bler", 0));
    EXPECT_NEAR(csv_value(one, "throughput_fraction", 0), 1 - csv_value(one, "bler", 0), 1e-6);
    EXPECT(strstr(one, ltea_kernel_level()) != NULL && strstr(one, "--snr 0,6") != NULL);
}

TEST(doubling_the_drop_length_changes_nothing_beyond_the_uncertainty)
{
    SKIP_IF_QUICK();
    double rates[2];
    double variance = 0;
    for (unsigned i = 0; i < 2; i++) {
        const char *const csv = SHELL_OK("ltea-sim pusch --frc A4-1 --channel eva --doppler 70 "
                                         "--harq 4 --snr 6 --blocks 7680 --drop-length %u --csv -",
                                         96 << i);
        rates[i] = csv_value(csv, "bler", 0);
        variance += pow((csv_value(csv, "bler_hi", 0) - csv_value(csv, "bler_lo", 0)) / 3.92, 2);
    }
    EXPECT(variance < 2e-4);
    EXPECT_NEAR(rates[0], rates[1], 3 * sqrt(variance));
}

/* Float max-log has a frame error rate of 0.561 at 0.4 dB (AFF3CT's reference curve). */
TEST(the_turbo_scenario_is_calibrated)
{
    const char *const csv = SHELL_OK(
        "ltea-sim turbo --k 6144 --iterations 6 --decoder max-log --ebn0 0.4 --blocks 60 --csv -");
    EXPECT_RATE(csv_value(csv, "block_errors", 0), 60, 0.561);
    EXPECT(csv_value(csv, "ebn0_db", 0) == 0.4 && csv_value(csv, "blocks", 0) == 60);
    EXPECT_NEAR(csv_value(csv, "snr_db", 0), -4.374, 1e-3);
}

/* SNRs for 1% BLER from an independent model of the papers' system. */
TEST_EACH(pucch_detectors_match_reference_curves, 4)
{
    static const char *const cases[] = {"perfect --snr 3.2", "noncoherent --snr 6.4",
                                        "joint --snr 5.5",
                                        "mismatched-mmse --precoding cfc --snr 4.7"};
    const char *const csv = SHELL_OK("ltea-sim pucch --bits 11 --bandwidth 5 --channel veha "
                                     "--statistics known --blocks 8000 --csv - --detector %s",
                                     cases[RUN]);
    EXPECT_RATE(csv_value(csv, "block_errors", 0), 8000, 0.01);
}

TEST(bad_usage_names_the_option)
{
    static const char *const cases[][2] = {
        {"ltea-sim moon", "must be one of pusch"},
        {"ltea-sim turbo --k 100 --ebn0 1", "--k is 100"},
        {"ltea-sim turbo --ebn0 1 --doppler 5", "--doppler"},
        {"ltea-sim pusch --prb 7 --mcs 3 --snr 0", "--prb: n_prb is 7"},
        {"ltea-sim pusch --prb 6 --mcs 29 --snr 0", "--mcs is \"29\""},
        {"ltea-sim pusch --frc A3-5 --bandwidth 5 --snr 0", "--frc needs 50"},
        {"ltea-sim pusch --frc A3-2 --bandwidth 3 --prb-start 10 --snr 0", "--prb-start is 10"},
        {"ltea-sim pusch --frc A3-2 --mcs 4 --snr 0", "--mcs needs --prb"},
        {"ltea-sim pusch --frc A3-2 --doppler 70 --snr 0", "--doppler needs a fading --channel"},
        {"ltea-sim pusch --frc A3-2 --channel moon --snr 0", "--channel"},
        {"ltea-sim pusch --frc A3-2 --snr 0:0:1", "--snr"},
        {"ltea-sim pusch --frc A3-2 --snr nan", "--snr"},
        {"ltea-sim pusch --frc A3-2 --snr 0 --blocks -1", "--blocks"},
        {"ltea-sim pucch --bits 14 --snr 0", "--bits is \"14\""},
        {"ltea-sim pucch --format 1a --precoding cfc --snr 0", "--precoding"},
        {"ltea-sim pusch --frc A3-2", "--snr is missing"},
        {"ltea-sim pusch --frc A3-2 --snr", "--snr needs a value"},
        {"echo keep > a.csv; ltea-sim turbo --ebn0 1 --csv a.csv", "a.csv exists"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        expect_refusal(cases[i][0], cases[i][1]);
    }
    EXPECT(strcmp(SHELL_OK("cat a.csv"), "keep\n") == 0);
    SHELL_OK("ltea-sim TURBO --k 40 --ebn0 1 --tx 1 --rank 1 --doppler 0 --csv a.csv --overwrite");
    EXPECT(csv_value(SHELL_OK("cat a.csv"), "blocks", 0) == 1000);
}

TEST(help_version_and_examples_work)
{
    EXPECT(strstr(SHELL_OK("ltea-sim --version"), ltea_version()) != NULL);
    EXPECT(strstr(SHELL_OK("ltea-sim --help"), "turbo") != NULL);
    SHELL_OK("for s in pusch pucch turbo; do $(ltea-sim $s --help | tail -n 1) --blocks 2 || exit; "
             "done");
    EXPECT(strstr(SHELL_OK("first_link"), "Hello, uplink") != NULL);
    EXPECT(strstr(SHELL_OK("control_report"), "Precoded") != NULL);
}
