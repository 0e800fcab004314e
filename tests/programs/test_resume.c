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
    output_of(repeat(stored, "--snr 6,9,12 --blocks 300"));
    const char *const csv = SHELL_OK("cat a.csv");
    EXPECT(isnan(csv_value(csv, "spectral_efficiency_lo", 1)));
    EXPECT(isnan(csv_value(csv, "throughput_mbps_hi", 1)));
    EXPECT_NEAR(csv_value(csv, "throughput_mbps", 1),
                0.18 * csv_value(csv, "spectral_efficiency", 1), 1e-6);
    EXPECT(csv_value(csv, "spectral_efficiency_lo", 2) > 0);
}
