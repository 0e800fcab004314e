/* Random access in ltea-iq, in ltea-sim and in its example. */
#include "programs/run.h"

#define CELL "--bandwidth 5 --logical-root 300 --zone-config 5 --prb-start 17"

TEST_EACH(a_written_preamble_is_found_with_its_delay, 3)
{
    static const char *const cases[] = {
        "--format 0 --sample-rate 7.68e6",
        "--format 3 --set restricted_b --sample-rate 10e6 --frequency-offset 1e6",
        "--format 4 --logical-root 137 --sample-rate 15.36e6",
    };
    static const double rate_hz[] = {7.68e6, 10e6, 15.36e6};
    SHELL_OK("ltea-iq prach-tx " CELL " %s --preamble 45 a; head -c 800 /dev/zero | cat - a > b",
             cases[RUN]);
    const char *const csv =
        SHELL_OK("ltea-iq prach-rx " CELL " %s --skip 60 --csv - b b", cases[RUN]);
    EXPECT(csv_value(csv, "preamble", 0) == 45);
    EXPECT_NEAR(csv_value(csv, "delay_ns", 0), 40e9 / rate_hz[RUN], 20);
    EXPECT(csv_value(csv, "snr_db", 0) > 20);
    EXPECT(strcmp(SHELL_OK("ltea-iq prach-rx " CELL " %s a | cut -d: -f1", cases[RUN]),
                  "preamble 45\n") == 0);
}

TEST(no_preamble_exits_with_1_and_bad_input_with_2)
{
    SHELL_OK("ltea-iq prach-tx " CELL " --subframes 2 a");
    const outcome elsewhere = shell("ltea-iq prach-rx " CELL " --logical-root 500 a");
    const outcome silence = shell("ltea-iq prach-rx " CELL " --skip 7680 a");
    EXPECT(elsewhere.status == 1 && elsewhere.out[0] == '\0' &&
           strstr(elsewhere.err, "no preamble"));
    EXPECT(silence.status == 1 && silence.out[0] == '\0');
    expect_refusal("ltea-iq prach-rx " CELL " --format 3 a", "format 3 needs 17544 samples");
    expect_refusal("ltea-iq prach-rx " CELL " --prb-start 20 a", "--prb-start is 20");
    expect_refusal("ltea-iq prach-tx --format 2 --subframes 1 b", "format 2 takes 2");
    expect_refusal("ltea-iq prach-tx --set restricted_b --zone-config 13 b",
                   "--zone-config: zone_config is 13; restricted set B has only 0 to 12");
    expect_refusal("ltea-sim prach --format 4 --set restricted_a --snr 0", "--set");
    expect_refusal("ltea-sim prach --channel iid --snr 0", "no resource grid");
}

/*
 * At -16.5 dB a preamble has 19.3 times the noise energy, and the threshold for 5% false alarms is
 * at 11.2. The Rice distribution then misses 5.6%, a search over the delay a little less, and 4% of
 * the occasions have a wrong preamble as well.
 */
TEST(the_simulated_snr_is_that_in_six_resource_blocks)
{
    const char *const csv =
        SHELL_OK("ltea-sim prach --snr -16.5 --false-alarm 0.05 --timing-offset "
                 "3000 --blocks 1500 --threads 1 --csv -");
    EXPECT_RATE(1500 * csv_value(csv, "bler", 0), 1500, 0.09);
    EXPECT_RATE(1500 * csv_value(csv, "false_alarm", 0), 1500, 0.04);
    EXPECT(csv_value(csv, "timing_rms_ns", 0) < 300);
}

/* Round trips of 600 m and 8400 m are 3.8 and 53.8 steps of 16 Ts. */
TEST(the_example_finds_both_timing_advances)
{
    const char *const output = SHELL_OK("random_access | sed 's/ at.*://' | sort");
    ck_assert_str_eq(output, "Preamble 17 timing advance 4\nPreamble 42 timing advance 54\n");
}
