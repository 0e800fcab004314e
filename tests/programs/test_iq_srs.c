/* ltea-iq srs-tx and srs-rx. */
#include "programs/iq_signals.h"

#define CELL \
    "--bandwidth 5 --cell-id 9 --group-hopping --b-srs 1 --b-hop 0 --frame 1023 --subframe 7 "

TEST(two_hopping_users_are_measured_across_the_end_of_the_frame_count)
{
    SHELL_OK("ltea-iq srs-tx " CELL "--subframes 6 --cyclic-shift 4 late");
    expect_text(SHELL_OK("ltea-iq srs-tx " CELL "--subframes 6 early"),
                "frame 1023 subframe 8 symbol 13: PRB 12 to 15\n"
                "frame 0 subframe 0 symbol 13: PRB 0 to 3\n"
                "frame 0 subframe 2 symbol 13: PRB 12 to 15\n");
    const waveform sum = noise(7 * 7680, 0.01F);
    add_at(sum, 100, load_samples("early"), 0);
    add_at(sum, 112, load_samples("late"), 0);
    save_samples("both", sum);
    const char *const csv =
        SHELL_OK("ltea-iq srs-rx " CELL "--cyclic-shift 0,4 --skip 100 --csv - both");
    EXPECT(count_lines(csv_body(csv)) == 1 + 6);
    for (size_t row = 0; row < 6; row++) {
        const size_t start = 100 + 7680 * (1 + row / 2 * 2);
        EXPECT(csv_value(csv, "start_sample", row) == (double)start);
        EXPECT(csv_value(csv, "timing_advance", row) == (row % 2 == 0 ? 31 : 34));
        EXPECT_NEAR(csv_value(csv, "snr_db", row), 20, 4);
    }
    expect_message("ltea-iq srs-rx " CELL "--comb 1 both", 1, "no signal");
}

TEST(the_response_of_two_ports_survives_another_rate)
{
#define LINK "--bandwidth 3 --tdd-config 1 --combs 4 --sample-rate 5e6 --sample-format ci16 "
    SHELL_OK("ltea-iq srs-tx " LINK "--subframes 2 a b");
    EXPECT(strstr(SHELL_OK("ltea-iq srs-rx " LINK "--tx 2 a b"), "timing advance 31") != NULL);
    const char *const csv = SHELL_OK("ltea-iq srs-rx " LINK "--tx 2 --response --csv - b");
    EXPECT(count_lines(csv_body(csv)) == 1 + 2 * 144);
    EXPECT(csv_value(csv, "subcarrier", 0) == 36 && csv_value(csv, "port", 200) == 1);
    EXPECT(fabs(csv_value(csv, "re", 56)) < 0.01 * csv_value(csv, "re", 200));
}

TEST(bad_sounding_commands_are_refused_and_write_nothing)
{
    expect_refusal("ltea-iq srs-tx --bandwidth 1.4 --c-srs 6 out", "wider than the cell's 6");
    expect_refusal("ltea-iq srs-tx --subframe 1 out", "first sounds in frame 0, subframe 2");
    expect_refusal("ltea-iq srs-tx --cyclic-shift 1,2 out", "one user");
    expect_refusal("ltea-iq srs-tx out b c", "1, 2 or 4");
    expect_refusal("ltea-iq srs-rx out", "out");
    SHELL_OK("ltea-iq srs-tx short");
    expect_refusal("ltea-iq srs-rx --response short", "--csv");
    expect_message("ltea-iq srs-rx --subframe 1 short", 1, "ends before the first sounding");
}
