/* pusch-rx --search and --harq, and what it says when nothing decodes. */
#include "programs/iq_signals.h"

#include <stdio.h>

enum {
    SUBFRAME = 1920
};

/* Adds the subframe that these options of pusch-tx give. Returns its payload. */
static const char *add_subframe(waveform stream, size_t start, double cycles_per_sample,
                                const char *options)
{
    const char *const payload = SHELL_OK(TX " --overwrite %s one", options);
    add_at(stream, start, load_samples("one"), cycles_per_sample);
    return payload;
}

/* Checks a row's payload, which is its last field; "\n" stands for none. */
static void expect_payload(const char *csv, size_t row, const char *payload)
{
    const char *end = strchr(csv_body(csv), '\n');
    for (size_t i = 0; i <= row; i++) {
        end = strchr(end + 1, '\n');
        EXPECT(end != NULL);
    }
    const size_t length = strcspn(payload, "\n");
    EXPECT_THAT(*(end - length - 1) == ',' && strncmp(end - length, payload, length) == 0,
                "row %zu of %s", row, csv);
}

TEST(a_search_gives_each_subframe_in_the_files_own_samples)
{
    static const size_t starts[] = {777, 23456, 26456};
    static const unsigned subframes[] = {7, 2, 3};
    static const unsigned rvs[] = {0, 3, 1};
    const waveform stream = noise(31000, 0.003F);
    const char *payloads[COUNT(starts)];
    for (size_t i = 0; i < COUNT(starts); i++) {
        char options[100];
        snprintf(options, sizeof options,
                 "--mcs 2 --sample-rate 3e6 --subframe %u --rv %u --seed %zu", subframes[i], rvs[i],
                 i);
        payloads[i] = add_subframe(stream, starts[i], (400e3 - 2300) / 3e6, options);
    }
    save_samples("a", stream);
    const char *const lines = SHELL_OK(RX " --mcs 2 --sample-rate 3e6 --frequency-offset 400e3 "
                                          "--skip 500 --search --csv a.csv a");
    const char *const csv = SHELL_OK("cat a.csv");
    EXPECT(csv[0] == '#' && count_lines(csv_body(csv)) == 4 && count_lines(lines) == 3);
    for (size_t i = 0; i < COUNT(starts); i++) {
        EXPECT_NEAR(csv_value(csv, "start_sample", i), (double)starts[i], 2);
        EXPECT(csv_value(csv, "subframe", i) == subframes[i] && csv_value(csv, "rv", i) == rvs[i]);
        EXPECT(csv_value(csv, "crc_ok", i) == 1 && strstr(lines, payloads[i]) != NULL);
        EXPECT_NEAR(csv_value(csv, "frequency_offset_hz", i), -2300, 20);
        EXPECT_NEAR(csv_value(csv, "snr_db", i), -10 * log10(0.003), 1.5);
        EXPECT_NEAR(csv_value(csv, "evm_percent", i), 100 * sqrt(0.003), 1);
        expect_payload(csv, i, payloads[i]);
    }
}

TEST(each_codeword_gets_its_own_verdict)
{
    const char *const sent = SHELL_OK(TX " --tx 2 --rank 2 a b");
    expect_text(SHELL_OK(RX " --tx 2 --rank 2 --search a b"), sent);
    /* The second layer's data are spoiled, and its pilots are not. */
    SHELL_OK(TX " --tx 2 --rank 2 --rnti 1 /dev/null c");
    const outcome one = expect_message(RX " --tx 2 --rank 2 a c", 1, "0 passed, codeword 1 failed");
    expect_text(one.out, "");
    const char *const csv = SHELL_OK(RX " --tx 2 --rank 2 --search --csv - a c");
    EXPECT(csv_value(csv, "crc_ok", 0) == 1 && csv_value(csv, "crc_ok", 1) == 0);
    EXPECT(csv_value(csv, "codeword", 1) == 1 && count_lines(csv_body(csv)) == 3);
    const size_t n_digits = strlen(sent) / 2;
    expect_payload(csv, 0, SHELL_OK("echo %.*s", (int)n_digits, sent));
    expect_payload(csv, 1, "\n");
}

typedef struct transmission {
    unsigned ms, block, rv;
    unsigned n_combined; /* That it takes to decode here; 0 if it must fail. */
} transmission;

/*
 * MCS 16 has 2.2 bits in a symbol. One transmission at 5 dB carries at most 2.06, and two are
 * ample. At 0 dB, two carry at most 2.0, and four are ample.
 */
static const struct {
    double snr_db;
    transmission sent[6];
} harq_cases[] = {
    /* Two processes; then a new block after a decoded one must not be taken for it. */
    {5, {{0, 1, 0, 0}, {3, 2, 0, 0}, {8, 1, 2, 2}, {11, 2, 0, 2}, {16, 3, 0, 0}}},
    /* A block is given up, and must not poison the next. */
    {5, {{0, 1, 0, 0}, {8, 2, 0, 0}, {16, 2, 2, 2}}},
    /* The recording misses a transmission; and an RV that a grant has chosen. */
    {5, {{0, 1, 0, 0}, {1, 2, 0, 0}, {9, 2, 1, 2}, {16, 1, 3, 2}}},
    /* A TTI bundle. */
    {5, {{2, 1, 0, 0}, {3, 1, 2, 2}}},
    {0, {{0, 1, 0, 0}, {8, 1, 2, 0}, {16, 1, 3, 0}, {24, 1, 1, 4}}},
};

TEST_EACH(harq_decodes_together_what_fails_alone, COUNT(harq_cases))
{
    const transmission *const sent = harq_cases[RUN].sent;
    const waveform stream = noise(26 * SUBFRAME, from_db(-harq_cases[RUN].snr_db));
    const char *payloads[COUNT(harq_cases[0].sent)];
    size_t n_sent = 0;
    for (; sent[n_sent].block > 0; n_sent++) {
        char options[100];
        snprintf(options, sizeof options, "--mcs 16 --subframe %u --seed %u --rv %u",
                 sent[n_sent].ms % 10, sent[n_sent].block, sent[n_sent].rv);
        payloads[n_sent] = add_subframe(stream, 300 + sent[n_sent].ms * SUBFRAME, 0, options);
    }
    save_samples("a", stream);
    expect_text(expect_message(RX " --mcs 16 --search a", 1, "--harq").out, "");
    const char *const csv = SHELL_OK(RX " --mcs 16 --search --harq --csv - a");
    EXPECT_THAT(count_lines(csv_body(csv)) == n_sent + 1, "%s", csv);
    for (size_t i = 0; i < n_sent; i++) {
        EXPECT_THAT(csv_value(csv, "transmissions", i) == sent[i].n_combined &&
                        csv_value(csv, "rv", i) == sent[i].rv,
                    "row %zu of %s", i, csv);
        expect_payload(csv, i, sent[i].n_combined > 0 ? payloads[i] : "\n");
    }
}

TEST_EACH(a_wrong_setting_is_named, 2)
{
    static const char *const cases[][2] = {
        {"--shortened", "decodes with --shortened\n"},
        {"--group-hopping --shortened", "decodes with --group-hopping, with --shortened\n"},
        {"--mcs 13", "decodes with --mcs 13\n"},
        {"--bandwidth 3", "decodes with --bandwidth 3\n"},
        {"--rnti 1", "the pilots are there, but no CRC holds: check the RNTI"},
        {"--cell-id 6", "no pilots match: check the cell"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        char command[300];
        snprintf(command, sizeof command,
                 TX " --sample-rate 3.84e6 %s - 2>/dev/null | " RX " --sample-rate 3.84e6 %s -",
                 cases[i][0], RUN ? "--search" : "");
        expect_message(command, 1, cases[i][1]);
    }
}

TEST(a_mirrored_spectrum_is_named_and_undone)
{
    const char *const sent =
        SHELL_OK(TX " --frequency-offset 2e5 --subframe 3 --sample-format text t");
    SHELL_OK("(yes 0,0 | head -100000; sed 's/\\(.*\\),\\(.*\\)/\\2,\\1/' t) > m");
#define MIRRORED RX " --frequency-offset 2e5 --sample-format text "
    expect_message(MIRRORED "--search - < m", 1, "mirrored: a subframe decodes with --swap-iq\n");
    expect_message(MIRRORED "--swap-iq t", 1, "decodes without --swap-iq, with --subframe 3\n");
    expect_message(MIRRORED "--search --rnti 1 m", 1, "pilots are there with --swap-iq, but");
    expect_text(SHELL_OK(MIRRORED "--search --swap-iq m"), sent);
    expect_message("ltea-iq pucch-tx c; ltea-iq pucch-rx --swap-iq --false-alarm 1e-6 c", 1,
                   "the spectrum is mirrored");
}

TEST(noise_gets_no_offsets_and_silence_is_named)
{
    SHELL_OK("head -c 20000 /dev/zero > z");
    save_samples("n", noise(4 * SUBFRAME, 1));
    const outcome one = expect_message(RX " --skip 0 --verbose --csv - n", 1, "no pilots");
    EXPECT(strstr(one.err, "offset") == NULL && strstr(one.out, ",,,,,\n") != NULL);
    const outcome all = expect_message(RX " --search --csv - n", 1, "no subframe was found");
    EXPECT(count_lines(csv_body(all.out)) == 1);
    expect_message(RX " --search z", 1, "every sample is zero");
}

TEST(a_wide_user_of_another_cell_is_not_reported)
{
    const outcome done =
        expect_message("G='--prb 100 --mcs 0'; ltea-iq pusch-tx $G --subframes 10 - 2>/dev/null | "
                       "ltea-iq pusch-rx $G --cell-id 2 --search --csv - -",
                       1, "no pilots match");
    EXPECT(count_lines(csv_body(done.out)) == 1);
}

TEST(a_long_run_shows_its_progress)
{
    SHELL_OK(TX " --subframes 11 a");
    expect_message("(cat a; sleep 2.5) | " RX " --search -", 0, "progress: 0.01 s of signal");
}
