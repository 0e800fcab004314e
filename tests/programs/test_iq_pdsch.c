/* ltea-iq pdsch-tx and pdsch-rx. */
#include "programs/iq_signals.h"

TEST_EACH(frames_come_back_in_every_mode, 8)
{
    static const struct {
        const char *link, *shared;
        size_t n_lines;
    } rows[] = {
        {"--prb 6 --mcs 1 --cp extended", "--sample-rate 2.5e6 --sample-format ci8 a", 10},
        {"--prb 8 --prb-start 2 --mcs 21 --mcs-table 256qam --p-a 1 --p-b 3",
         "--sample-rate 3.84e6 --sample-format ci16 --mcs-table 256qam a", 10},
        {"--prb 6 --mcs 11,4 --mode 3 --tdd-config 1", "a b", 6},
        {"--prb 6 --mcs 10 --mode 4 --rank 4 --pmi 6", "a b c d", 10},
        {"--bandwidth 5 --mcs 25 --cfi 1 --mode 4 --rank 4 --subframe 6,7,8,9",
         "--sample-rate 7.68e6 a b c d", 4},
        {"--prb 5 --mcs 12 --mode 5 --pmi 2 --subframe 1,7", "a b", 2},
        {"--prb 5 --mcs 12 --mode 6 --tx 4 --phich-duration extended", "a b c d", 10},
        {"--frc R.12", "--frequency-offset 1e6 --sample-rate 5.76e6 a b c d", 9},
    };
    const char *const sent = SHELL_OK("ltea-iq pdsch-tx --cell-id 301 --rnti 0x46 %s %s",
                                      rows[RUN].link, rows[RUN].shared);
    EXPECT(count_lines(sent) == rows[RUN].n_lines);
    expect_text(SHELL_OK("ltea-iq pdsch-rx --rnti 70 %s", rows[RUN].shared), sent);
}

TEST(system_information_is_decoded_from_before_the_first_mib)
{
    const char *const sent =
        SHELL_OK("ltea-iq pdsch-tx --rnti si --prb 6 --mcs 1 --cell-id 9 "
                 "--frame 1022 --subframes 30 --subframe 5 --payload c0ffee,42 a");
    expect_text(sent, "c0ffee0000000000000000\n4200000000000000000000\nc0ffee0000000000000000\n");
    const waveform frames = load_samples("a");
    const waveform air = noise(frames.n_samples - 5000, 0.02F);
    add_at(air, 0, (waveform){frames.samples + 5000, air.n_samples}, 41e3 / 1.92e6);
    save_samples("air", air);
    const char *const csv = SHELL_OK("cat air | ltea-iq pdsch-rx --rnti si --csv - -");
    EXPECT(count_lines(csv_body(csv)) == 1 + 3);
    EXPECT(strstr(csv, "\n9,1022,5,65535,1,88,1,c0ffee0000000000000000,4600,") != NULL);
    EXPECT(csv_value(csv, "sfn", 2) == 0 && csv_value(csv, "rv", 2) == 0);
    expect_message("ltea-iq pdsch-rx --rnti 70 air", 1, "no PDSCH of RNTI 70");
}

TEST(the_strongest_cell_is_taken_unless_another_is_named)
{
#define CELL "ltea-iq pdsch-tx --prb 6 --mcs 0 --rnti paging --subframes 20 "
    const char *const strong = SHELL_OK(CELL "--cell-id 3 --subframe 9 --seed 2 a");
    const char *const weak = SHELL_OK(CELL "--cell-id 7 --subframe 4 b");
    const waveform air = noise(21 * 1920, 0.01F);
    add_at(air, 50, load_samples("a"), 0);
    add_at(air, 50, load_samples("a"), 0);
    add_at(air, 1500, load_samples("b"), 0);
    save_samples("air", air);
    expect_text(SHELL_OK("ltea-iq pdsch-rx --rnti paging air"), strong);
    expect_text(SHELL_OK("ltea-iq pdsch-rx --rnti paging --cell-id 7 air"), weak);
}

TEST(noise_and_a_narrow_recording_give_no_block_and_say_why)
{
    SHELL_OK("ltea-iq pdsch-tx --bandwidth 3 --mcs 5 --rnti si --frame 8 wide");
    save_samples("noise", noise(20 * 1920, 1));
    expect_text(expect_message("ltea-iq pdsch-rx noise", 1, "no cell").out, "");
    /* The mean of two samples is filter enough for the central subcarriers. */
    const waveform signal = load_samples("wide");
    for (size_t i = 0; i < signal.n_samples / 2; i++) {
        signal.samples[i] = narrow(widen(signal.samples[2 * i]) + widen(signal.samples[2 * i + 1]));
    }
    save_samples("narrow", (waveform){signal.samples, signal.n_samples / 2});
    const outcome done = expect_message("ltea-iq pdsch-rx narrow", 1, "only its MIB");
    EXPECT(strstr(done.err, "001010000000100000000000") != NULL && done.out[0] == '\0');
}

TEST(a_failed_block_has_a_row_without_a_payload)
{
    expect_message("ltea-iq pdsch-tx --prb 6 --mcs 28 --subframe 0 a", 0, "code rate");
    const outcome done = expect_message("ltea-iq pdsch-rx --rnti 61 --csv - a", 1, "failed in 1");
    EXPECT(strstr(done.out, "\n0,0,0,61,0,4392,0,,") != NULL);
}

TEST(bad_downlink_commands_are_refused_and_write_nothing)
{
#define SEND "ltea-iq pdsch-tx --prb 6 --mcs 0 "
    expect_refusal("ltea-iq pdsch-tx --mcs 0 out", "--prb is missing");
    expect_refusal(SEND "--tx 2 out", "one file for each");
    expect_refusal(SEND "--mode 3 --tx 1 out", "--tx 2 or 4");
    expect_refusal(SEND "--mode 4 --prb-start 1 out b", "whole groups of 2");
    expect_refusal(SEND "--rnti si --cfi 1 out", "no room for the DCI");
    expect_refusal(SEND "--rnti si --mode 6 out b", "--mode 1 or 2");
    expect_refusal(SEND "--tdd-config 1 --subframe 2 out", "--subframe has 2");
    expect_refusal(SEND "--payload 00,abc out", "3 digits");
    expect_refusal(SEND "--payload 0x out", "hexadecimal");
    expect_refusal("ltea-iq pdsch-tx --frc R.11 --tx 1 out", "--tx 2");
    expect_refusal("ltea-iq pdsch-rx --rnti sib out", "si, paging");
    expect_refusal("ltea-iq pdsch-rx --tdd-config 2 out", "--special-subframe");
    expect_refusal("ltea-iq pdsch-rx out", "out");
}
