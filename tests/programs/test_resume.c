/* Result files: those of earlier releases, and which command lines may go on with one. */
#include "programs/run.h"

#include <limits.h>

/* Release 1.0.0 wrote these. Never make them again: they stand for those that users have stored. */
static const char *const stored_runs[] = {
    "pusch-harq", "pusch-adapt", "pusch-profile", "pucch", "turbo", "mumimo", "erb"};

/* Copies one of them to a.csv, and returns its text. */
static const char *fetch_stored(const char *name)
{
    const char *const folder = realpath("tests/programs/format-1", BUFFER(char, PATH_MAX));
    EXPECT(folder != NULL);
    return SHELL_OK("cp '%s/paths.txt' . && tee a.csv <'%s/%s.csv'", folder, folder, name);
}

/* Runs the command that a file names, with more options. */
static outcome repeat(const char *stored, const char *more)
{
    const char *const command = strstr(stored, "ltea-sim");
    return shell("%.*s --csv a.csv --resume %s", (int)strcspn(command, "\n"), command, more);
}

/* Each old line, the header too, must be the start of a new one. */
static void expect_old_columns(const char *old, const char *migrated)
{
    for (old = csv_body(old); *old != '\0' && *old != '#'; old = strchr(old, '\n') + 1) {
        char *const line = BUFFER(char, 400);
        snprintf(line, 400, "\n%.*s", (int)strcspn(old, "\n"), old);
        const char *const found = strstr(migrated, line);
        EXPECT_THAT(found != NULL && strchr(",\n", found[strlen(line)]) != NULL, "%s is not in %s",
                    line, migrated);
    }
}

TEST_EACH(a_file_of_release_1_0_0_keeps_its_values_and_goes_on_with_a_warning,
          COUNT(stored_runs) - 1)
{
    const char *const stored = fetch_stored(stored_runs[RUN]);
    const outcome finished = repeat(stored, "");
    EXPECT(finished.status == 0 && strstr(finished.err, "1.0.0") == NULL);
    const char *const migrated = SHELL_OK("cat a.csv");
    EXPECT(strncmp(migrated, "# format: 2\n", 12) == 0);
    expect_old_columns(stored, migrated);

    /* The migrated file still knows which release began its points. */
    const outcome extended = repeat(stored, RUN == 5 ? "--blocks 6" : "--blocks 208");
    EXPECT(extended.status == 0 && strstr(extended.err, "begun under version 1.0.0") != NULL);
    EXPECT(csv_value(SHELL_OK("cat a.csv"), "blocks", 0) > csv_value(stored, "blocks", 0));
}

TEST(a_search_of_release_1_0_0_resumes)
{
    const char *const stored = fetch_stored("erb");
    const outcome resumed = repeat(stored, "");
    EXPECT(resumed.status == 0 && strstr(resumed.out, "# target: bler 0.3 at") != NULL);
    EXPECT_NEAR(strtod(strstr(resumed.out, "at snr_db") + 9, NULL),
                strtod(strstr(stored, "at snr_db") + 9, NULL), 0.5);
}

TEST(a_column_that_an_old_point_has_no_sums_for_is_nan)
{
    const char *const stored = fetch_stored("pusch-harq");
    EXPECT(strstr(repeat(stored, "--snr 6,9,12 --blocks 300").err, "is nan at 6 dB") != NULL);
    const char *const csv = SHELL_OK("cat a.csv");
    EXPECT(isnan(csv_value(csv, "spectral_efficiency_lo", 1)));
    EXPECT(isnan(csv_value(csv, "throughput_mbps_hi", 1)));
    EXPECT_NEAR(csv_value(csv, "throughput_mbps", 1),
                0.18 * csv_value(csv, "spectral_efficiency", 1), 1e-6);
    EXPECT(isnan(csv_value(csv, "raw_ber", 1)) && csv_value(csv, "raw_ber", 2) > 0);
    EXPECT(csv_value(csv, "spectral_efficiency_lo", 2) > 0);
}

TEST_EACH(a_file_of_release_1_0_0_gives_its_own_options, COUNT(stored_runs) - 1)
{
    const char *const stored = fetch_stored(stored_runs[RUN]);
    /* As a spreadsheet with semicolons saves it. */
    SHELL_OK("sed -i 's/,/;/g; s/$/;;\r/' a.csv && ltea-sim --csv a.csv --resume");
    expect_old_columns(stored, SHELL_OK("cat a.csv"));
    EXPECT(shell("ls %s.csv format-1.csv", stored_runs[RUN]).out[0] == '\0');
}

#define LINK "ltea-sim pusch --prb 1 --mcs 4 --channel eva --doppler 5"

TEST(resuming_alone_takes_the_options_from_the_file)
{
    SHELL_OK("echo 0,0 > 'my, paths'; ltea-sim pusch --prb 1 --mcs 4 --profile 'my, paths' --snr "
             "0,3 --blocks 30 --label 'A & B' --csv a.csv");
    SHELL_OK("mv a.csv b.csv; ltea-sim pusch --csv b.csv --resume --blocks 40");
    SHELL_OK("ltea-sim pusch --csv=b.csv --resume --snr 6");
    expect_same_rows(SHELL_OK("cat b.csv"),
                     SHELL_OK("ltea-sim pusch --prb 1 --mcs 4 --profile 'my, paths' --snr 0,3,6 "
                              "--blocks 40 --csv -"));
    SHELL_OK("! ls a.csv && grep -x '# label:A%%20%%26%%20B' b.csv");
    expect_refusal("ltea-sim turbo --snr 0 --csv b.csv --resume", "only there: scenario=pusch");
}

TEST(a_default_may_be_spelled_out_on_either_side)
{
    const char *const defaults = "--seed 1 --rx 1 --harq 1 --cp Normal --bandwidth 1.4 "
                                 "--drop-length 1 --csi estimated --doppler 5.0 --delay-scale 1";
    SHELL_OK(LINK " --snr 3 --blocks 20 --csv a.csv");
    SHELL_OK(LINK " --snr 3 --blocks 30 --csv a.csv --resume %s", defaults);
    SHELL_OK(LINK " --snr 3 --blocks 40 --csv a.csv --resume");
    expect_same_rows(SHELL_OK("cat a.csv"), SHELL_OK(LINK " --snr 3 --blocks 40 --csv -"));

    SHELL_OK("ltea-sim turbo --k 40 --snr 0 --blocks 20 --csv c.csv");
    SHELL_OK("ltea-sim turbo --k 40 --snr 0 --blocks 30 --csv c.csv --resume --rate 1/3");
    SHELL_OK(LINK " --duplex tdd --snr 3 --blocks 20 --csv d.csv");
    SHELL_OK(LINK " --duplex tdd --snr 3 --blocks 30 --csv d.csv --resume --special-subframe 7");

    /* These look like defaults, but change the run by being there. */
    expect_refusal(LINK " --snr 3 --csv a.csv --resume --interferer 0", "here: --interferer=0");
    expect_refusal(LINK " --snr 3 --csv a.csv --resume --fading-seed 0", "here: --fading-seed=0");
    SHELL_OK(LINK " --snr 3 --blocks 20 --csv b.csv --seed 9007199254740992");
    expect_refusal(LINK " --snr 3 --csv b.csv --resume --seed 9007199254740993", "here: --seed");
}

TEST(a_finished_search_resumes_to_the_same_file)
{
    const char *const first =
        SHELL_OK("ltea-sim erb --target-bler 0.2 --blocks 200 --csv a.csv >/dev/null; cat a.csv");
    expect_same_rows(SHELL_OK("ltea-sim erb --csv a.csv --resume >/dev/null; cat a.csv"), first);
}
