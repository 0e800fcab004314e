/* The text files that users bring, and the pictures that they get. */
#include "programs/run.h"

#include <stdio.h>

#define RUN_PROFILE "ltea-sim pucch --bits 11 --snr 0 --blocks 300 --csv -"

TEST_EACH(a_profile_reads_alike_however_it_was_saved, 7)
{
    static const char *const writers[] = {
        "printf '\\357\\274\\220,\\357\\274\\220\\n110,-9.7\\n190,-19.2\\n410,-22.8'",
        ("printf '\\357\\273\\277Pedestrian "
         "A\\r\\n\\r\\nDelay;Power\\r\\n0;0\\r\\n110;-9,7\\r\\n190;-19,2\\r\\n410;-22,8\\r\\n;"
         "\\r\\n'"),
        "printf '0\\t0\\n110\\t-9,7\\n190\\t-19,2\\n410\\t-22,8\\n' | iconv -t UTF-16",
        "printf '  0  0\\r110 -9,7\\r190 -19,2\\r410 -22,8\\r' | iconv -t UTF-16BE",
        "printf '\"0\",\"0\"\\n\"110\",\"-9,7\"\\n\"190\",\"-19,2\"\\n\"410\",\"-22,8\"\\n'",
        "printf '# power (dB), delay (us)\\n0, 0\\n-9.7, 0.11\\n-19.2, 0.19\\n-22.8, 0.41\\n'",
        "printf '3GPP style\\n0,0,\\n1.1E+02,\\342\\210\\2229.7,\\n190,-19.2,\\n410,-22.8,\\n'",
    };
    const char *const built_in = SHELL_OK(RUN_PROFILE " --channel peda");
    expect_same_rows(SHELL_OK("%s > p.txt; " RUN_PROFILE " --profile p.txt", writers[RUN]),
                     built_in);
}

TEST(a_profile_in_doubt_is_refused_with_its_line)
{
    static const char *const cases[][2] = {
        {"printf '0;0\\n1,090;-10\\n'", "line 2: a comma could mark"},
        {"printf '0;0,5\\n1.090;-10\\n'", "line 2: the numbers have both"},
        {"printf '0,0\\n110,-9,7\\n'", "2 fields, not 3"},
        {"printf '0,0\\n\\nabc,1\\n'", "line 3: the delay is \"abc\""},
        {"printf 'Profile 3\\nNaN,0\\n9,-3\\n'", "line 2: the delay is \"NaN\""},
        {"printf '0,0\\n#VALUE!,-3\\n'", "line 2: the delay is \"#VALUE!\""},
        {"printf -- '-5,0\\n'", "line 1: the path has -5 ns"},
        {"printf 'delay,power\\n'", "no paths"},
        {"yes 0,0 | head -65", "line 65: there are more than 64"},
        {"head -c 2000000 /dev/zero", "longer than the limit"},
        {"printf 'PK\\3\\4\\0\\0'", "not text"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        char command[200];
        snprintf(command, sizeof command, "%s > p.txt; " RUN_PROFILE " --profile p.txt",
                 cases[i][0]);
        expect_refusal(command, cases[i][1]);
    }
    SHELL_OK("echo 0,0 > p.txt; " RUN_PROFILE " --profile p.txt --csv a.csv");
    expect_refusal("echo 9,0 > p.txt; " RUN_PROFILE " --profile p.txt --csv a.csv --resume",
                   "--profile=contents");
}

TEST(a_missing_gnuplot_is_named_before_the_run)
{
    expect_refusal("sim=$(command -v ltea-sim); PATH=/nowhere $sim turbo --ebn0 1 --plot a.svg",
                   "needs gnuplot");
    expect_refusal("ltea-sim turbo --ebn0 1 --plot a.eps", ".svg, .png or .pdf");
}

TEST(plots_take_names_as_text_and_files_from_spreadsheets)
{
    if (shell("command -v gnuplot").status != 0) {
        SKIP("there is no gnuplot");
    }
    SHELL_OK("ltea-sim turbo --k 40 --ebn0 0:1.5:3 --csv a.csv --plot '|touch x.png'");
    EXPECT(strstr(SHELL_OK("head -c 4 ./'|touch x.png'"), "PNG") != NULL);
    const char *const picture = SHELL_OK("cp a.csv '`touch y`\";!touch z.csv'; ltea-sim plot "
                                         "./*.csv --title '`touch t` at 2/3' && cat plot.svg");
    EXPECT(strstr(picture, "`touch y`") != NULL && strstr(picture, "Block error rate") != NULL);
    EXPECT(strstr(picture, "`touch t` at 2/3") != NULL);
    EXPECT(shell("ls x.png || ls y || ls z || ls t").status != 0);
    SHELL_OK(
        "mkdir b; sed 's/,/;/g; s/\\./,/g; s/$/\r/' a.csv | iconv -t UTF-16 > b/a.csv; ltea-sim "
        "plot a.csv --plot 1.svg && ltea-sim plot b/a.csv --plot 2.svg && cmp 1.svg 2.svg");
    expect_refusal("ltea-sim plot a.csv", "plot.svg exists");
    expect_refusal("ltea-sim plot a.csv --y rate --plot 3.svg",
                   "no header with the columns snr_db and rate");
}
