/* Delay profiles in the forms in which people publish them. */
#include "programs/run.h"

#include <math.h>
#include <stdio.h>

#define SIMULATE "ltea-sim pucch --bits 11 --snr 0 --blocks 1 --threads 1 --csv - --profile p.txt"

/* Two paths, `apart_ns` apart and with powers in this ratio, have this RMS delay spread. */
static double two_path_spread(double apart_ns, double ratio)
{
    return apart_ns * sqrt(ratio) / (1 + ratio);
}

/* `warning` is part of the only line beside the summary, or NULL if there must be none. */
static void expect_profile(const char *text, const char *options, double spread_ns,
                           const char *warning)
{
    const outcome done = shell("printf '%%b\\n' '%s' > p.txt; " SIMULATE " %s", text, options);
    const char *const lead = "p.txt: 2 paths, RMS delay spread ";
    const char *const summary = strstr(done.err, lead);
    EXPECT_THAT(done.status == 0 && summary != NULL, "%s: %s", text, done.err);
    EXPECT_THAT(fabs(strtod(summary + strlen(lead), NULL) - spread_ns) <= 1e-3 * spread_ns,
                "%s: not %g ns in %s", text, spread_ns, done.err);
    const bool is_alone = summary == done.err + strlen("ltea-sim: ");
    EXPECT_THAT(warning != NULL ? strstr(done.err, warning) != NULL : is_alone, "%s: %s", text,
                done.err);
    EXPECT(csv_value(done.out, "blocks", 0) == 1);
}

TEST(a_profile_is_read_as_its_header_and_units_say)
{
    static const char *const forms[] = {
        "0 0\\n800 -10",
        "delay_us,power_linear\\n0,1\\n0.8,0.1",
        "Delay [s];Power [mW]\\n0;5\\n8e-7;0,5",
        "tau_ns,amplitude\\n0,1\\n800,0.316228",
        "Attenuation (dB),Excess delay (ns)\\n100,0\\n110,800",
        ("Tap Relative delay (\xC2\xB5s) Mean power (dB) Doppler spectrum\\n1 0 0 Flat\\n2 0.8 -10 "
         "Jakes"),
        "Path\\tPower (dB)\\tDoppler (Hz)\\tDelay (us)\\n1\\t0\\t5\\t0\\n2\\t-10\\t70\\t0.8",
        ",delay_ns,power_db\\n3,0,0\\n7,800,-10",
        "name,delayUs,powerdB\\nLOS,0,0\\nwall,0.8,-10",
        "Delay,Power\\n(us),(dB)\\n0,0\\n0.8,-10",
        "0 dB, 0 ns\\n-10 dB, 0.8 us",
        "0us 1mW\\n0.8 us 0.1 mW",
        "0,0 # direct; strongest\\n800,-10 % an echo",
        "# Delay spread 230 ns, path loss 120 dB\\n# Signal level, over time\\n0,0\\n800,-10",
        "| Tap | Delay (us) | Loss (dB) |\\n|---|---|---|\\n| 1 | 0 | 0 |\\n| 2 | 0.8 | 10 |",
    };
    for (size_t i = 0; i < COUNT(forms); i++) {
        expect_profile(forms[i], "", two_path_spread(800, 0.1), NULL);
    }
    expect_profile("Normalised delay,Power in dB\\n0,0\\n2,-10", "--delay-scale 400",
                   two_path_spread(800, 0.1), NULL);
}

TEST(an_ambiguous_profile_is_read_in_ns_and_db_with_a_warning)
{
    static const struct {
        const char *text;
        double apart_ns, second_db;
        const char *warning;
    } cases[] = {
        {"0 0\\n0.8 -10", 0.8, -10, "such as delay_us,power_db"},
        {"0 1\\n800 0.1", 800, -0.9, "such as delay_ns,power_linear"},
        {"delay,power\\n0,0\\n800,10", 800, 10, "delay_ns,loss_db"},
        {"Normalised delay,Power\\n0,0\\n2,-10", 2, -10, "--delay-scale"},
        {"delay,loss\\n0,0\\n800,-10", 800, -10, "the losses are negative"},
        {"delay,power_mw\\n0,0\\n800,-10", 800, -10, "do not fit the header"},
        {"delay (us),loss\\n0,0\\n800,10", 800, 10, "do not fit the header"},
        {"delay,gain (linear)\\n0,1\\n800,0.1", 800, -10, "power_linear or amplitude"},
        {"1 0 0\\n2 800 -10", 800, -10, "taken for tap numbers"},
        {"tap,delay,power\\n0,0\\n800,-10", 800, -10, "the header has 3 columns"},
        {"name,delay,power\\nLOS,?,0\\nA,0,0\\nB,800,-10", 800, -10, "line 2: this is not read"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        expect_profile(cases[i].text, "",
                       two_path_spread(cases[i].apart_ns, pow(10, cases[i].second_db / 10)),
                       cases[i].warning);
    }
}

TEST(a_spoiled_table_of_paths_is_refused)
{
    static const char *const cases[][2] = {
        {"tap,delay,power\\n1,0,NaN\\n2,800,-10", "line 2: the power is \"NaN\""},
        {"tap\\tdelay\\tpower\\tdoppler\\n1\\t0\\t0\\t5\\n\\t80\\t3\\t5", "line 3: a path needs"},
        {"delay,power\\n0,0\\n110,-9,7", "line 3: a path has 2 fields, not 3"},
        {"tap,delay A,power A,delay B,power B\\n1,0,0,0,0", "several delays or powers"},
        {"0 ns,1 mW\\n800 ns,-1 mW", "line 2: the power is linear"},
        {"0 ns,0 dB\\n-3 dB,80 ns", "line 2: the delay has a unit of power"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        char command[300];
        snprintf(command, sizeof command, "printf '%s' > p.txt; " SIMULATE, cases[i][0]);
        expect_refusal(command, cases[i][1]);
    }
}

TEST(a_run_resumes_from_another_form_of_its_profile)
{
    SHELL_OK("printf '0 0\\n800 -10' > p.txt; " SIMULATE " --csv a.csv");
    const outcome done = shell("printf 'tap,delay_us,loss_db\\n1,0,0\\n2,0.8,10' > p.txt; " SIMULATE
                               " --csv a.csv --resume --blocks 50");
    EXPECT_THAT(done.status == 0 && strstr(done.err, "2 paths") != NULL, "%s", done.err);
    expect_same_rows(SHELL_OK("cat a.csv"), SHELL_OK(SIMULATE " --blocks 50"));
}
