/* Long runs: stopping rules, searches, resuming, MPI, and what the intervals promise. */
#include "programs/run.h"

#include <stdio.h>

#define LINK \
    "ltea-sim pusch --frc A4-1 --channel eva --doppler 5 --harq 2 --drop-length 24 --snr 6,9"
#define MPIRUN                                                                               \
    "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 ASAN_OPTIONS=detect_leaks=0 " \
    "mpirun --oversubscribe --bind-to none --mca btl self,vader"

TEST(a_finished_run_is_extended_to_what_a_longer_one_gives)
{
    const char *const whole = SHELL_OK(LINK " --blocks 250 --threads 1 --csv -");
    SHELL_OK(LINK " --snr 6 --blocks 100 --csv a.csv --resume");
    SHELL_OK("sed 's/$/;;\r/' a.csv | iconv -t UTF-16 > b.csv; " LINK
             " --blocks 250 --csv b.csv --resume");
    expect_same_rows(SHELL_OK("cat b.csv"), whole);
    SHELL_OK(LINK " --snr 9 --blocks 10 --csv b.csv --resume");
    expect_same_rows(SHELL_OK("cat b.csv"), whole);

    expect_refusal(LINK " --rx 2 --seed 5 --csv b.csv --resume", "only here: --rx=2 --seed=5");
    expect_refusal("sed 's/# point:4/# point:5/' b.csv > c.csv; " LINK " --csv c.csv --resume",
                   "damaged");
    expect_refusal("grep -v point: b.csv > c.csv; " LINK " --csv c.csv --resume", "lacks");
    expect_refusal(LINK " --resume", "--csv");
    expect_same_rows(SHELL_OK("cat b.csv"), whole);
}

TEST(a_search_with_too_few_blocks_says_so)
{
    EXPECT(strstr(shell("ltea-sim turbo --k 40 --target-bler 0.01 --blocks 8").err, "unreliable"));
    EXPECT(*shell("ltea-sim turbo --k 40 --target-bler 0.1 --blocks 80").err == '\0');
}

/* The signal comes once the first point is on disk, and the second is far from done. */
TEST_EACH(a_run_that_is_stopped_resumes_with_the_same_counts, 2)
{
    const char *const run =
        "ltea-sim turbo --k 40 --ebn0 -2,2.5 --errors 100 --blocks 100000 --threads 2";
    const outcome stopped = shell(
        "%s --ebn0 -2,2.5,30 --blocks 1000000000 --csv a.csv >/dev/null & until grep -qs '^-' "
        "a.csv; do sleep 0.01; done; kill -%s $!; wait $!",
        run, RUN ? "KILL" : "TERM");
    EXPECT(stopped.status == (RUN ? 137 : 143));
    SHELL_OK("%s --csv a.csv --resume", run);
    const char *const whole = csv_body(SHELL_OK("%s --threads 1 --csv -", run));
    EXPECT(strncmp(csv_body(SHELL_OK("cat a.csv")), whole, strlen(whole)) == 0);
}

TEST(a_write_that_fails_is_an_error_and_spares_the_old_file)
{
    const char *const run = "ltea-sim turbo --k 40 --blocks 10 --csv a.csv --resume --ebn0";
    const char *const before = SHELL_OK("%s 1 >/dev/null && cat a.csv", run);
    const outcome full = shell("trap '' XFSZ; (ulimit -f 0; %s 2 2>&1; echo status $?) | cat", run);
    EXPECT(strstr(full.out, "cannot write") != NULL);
    EXPECT(strstr(full.out, "status 2\n") != NULL);
    EXPECT(strcmp(SHELL_OK("cat a.csv*"), before) == 0);
}

static bool has_mpi(void)
{
    return shell("command -v mpirun && ldd \"$(command -v ltea-sim)\" | grep libmpi").status == 0;
}

TEST_EACH(mpi_gives_the_counts_of_one_process, 2)
{
    if (!has_mpi()) {
        SKIP("ltea-sim was built without MPI");
    }
    const char *const alone = SHELL_OK(LINK " --blocks 700 --errors 330 --threads 1 --csv -");
    expect_same_rows(SHELL_OK(MPIRUN " -n %u " LINK
                                     " --blocks 700 --errors 330 --threads 2 --csv -",
                              2 + 2 * RUN),
                     alone);
}

TEST(mpi_ranks_with_other_settings_fail)
{
    if (!has_mpi()) {
        SKIP("ltea-sim was built without MPI");
    }
    const char *const run = "-n 1 ltea-sim pusch --prb 1 --snr 5 --blocks 20 --mcs";
    const outcome mixed = shell(MPIRUN " %s 2 --csv a.csv : %s 28", run, run);
    EXPECT(mixed.status == 2 && shell("ls a.csv").status != 0);
    EXPECT(strstr(mixed.err, "only there: --mcs=28; only in the first: --mcs=2") != NULL);
    const char *const csv = SHELL_OK(MPIRUN " %s 2 --csv - : %s 2 --rx 1 --threads 2", run, run);
    EXPECT(csv_value(csv, "blocks", 0) == 20 && csv_value(csv, "bler", 0) == 0);
}

TEST(a_swapped_range_and_few_drops_give_warnings)
{
    const outcome swapped = shell("ltea-sim turbo --k 40 --snr -3,0:10:2 --blocks 20");
    EXPECT(swapped.status == 0 && strstr(swapped.err, "did you mean 0:2:10?") != NULL);
    EXPECT(*shell("ltea-sim turbo --k 40 --snr 0:2:2,5:1:5,9:-2:6 --blocks 20").err == '\0');
    const outcome few = shell(LINK " --blocks 456");
    EXPECT(few.status == 0 && strstr(few.err, "only 19 independent drops") != NULL);
    EXPECT(strstr(few.err, "--blocks 480 would give 20\n") != NULL);
    EXPECT(*shell(LINK " --snr 9 --blocks 480").err == '\0');
    EXPECT(strstr(shell("ltea-sim cell --users 1 --subframes 1 --drops 2").err, "--drops 20"));
}

/* MCS 4 on 6 PRB has 408 bits, and TDD configuration 1 has four uplink subframes in ten. */
TEST(throughput_follows_from_the_block_size_and_the_subframes_in_use)
{
    const char *csv = SHELL_OK("ltea-sim pusch --prb 6 --mcs 4 --snr 20 --blocks 20 --tdd-config 1 "
                               "--duplex tdd --csv -");
    EXPECT_NEAR(csv_value(csv, "throughput_mbps", 0), 0.408 * 0.4, 1e-6);
    EXPECT_NEAR(csv_value(csv, "spectral_efficiency_hi", 0), 0.408 / 1.08, 1e-6);
    EXPECT_NEAR(csv_value(csv, "throughput_mbps_lo", 0),
                0.408 * 0.4 * (1 - csv_value(csv, "bler_hi", 0)), 1e-6);

    /* Without noise, an adapted link is at its peak, which is also the top of its interval. */
    for (unsigned i = 0; i < 2; i++) {
        csv = SHELL_OK("ltea-sim %s --prb 6 --adapt --outer-step 0 --drop-length 10 --blocks 20 "
                       "--snr 50 --csv -",
                       i == 0 ? "pusch" : "pdsch");
        EXPECT_NEAR(csv_value(csv, "throughput_mbps_hi", 0), csv_value(csv, "throughput_mbps", 0),
                    1e-5);
        EXPECT(csv_value(csv, "throughput_mbps_lo", 0) < csv_value(csv, "throughput_mbps", 0));
    }

    csv = SHELL_OK("ltea-sim cell --users 1 --subframes 1 --csv -");
    const double efficiency = csv_value(csv, "spectral_efficiency", 0);
    EXPECT_NEAR(csv_value(csv, "throughput_mbps", 0), 18 * efficiency, 1e-4);
    EXPECT(csv_value(csv, "spectral_efficiency_lo", 0) < efficiency &&
           csv_value(csv, "spectral_efficiency_hi", 0) > efficiency);
}

TEST(points_and_sweeps_stop_by_their_rules)
{
    const char *const csv = SHELL_OK(
        "ltea-sim turbo --k 40 --ebn0 0:1:9 --blocks 3000 --width 0.5 --bler-floor 0.03 --csv -");
    const double width =
        (csv_value(csv, "bler_hi", 1) - csv_value(csv, "bler_lo", 1)) / csv_value(csv, "bler", 1);
    EXPECT(width > 0.47 && width <= 0.5);
    EXPECT(csv_value(csv, "bler", 2) > 0.03 && csv_value(csv, "bler", 3) < 0.03);
    EXPECT(strstr(csv, ",4\n") == NULL && strstr(csv, ",4,") == NULL);
}

/* A block of 84 uncoded QPSK symbols in AWGN is lost with probability 1 - (1 - Q(sqrt SNR))^168. */
TEST_EACH(a_search_finds_the_closed_form_from_either_side, 2)
{
    const char *const out =
        SHELL_OK("ltea-sim erb --channel awgn --rx 1 --csi perfect --blocks 3000 %s | tail -1",
                 RUN ? "--snr 31 --target-bler 0.1" : "--target-throughput 0.9");
    char *rest = strstr(out, "snr_db");
    EXPECT(rest != NULL);
    const double found_db = strtod(rest + strlen("snr_db"), &rest);
    const double doubt_db = found_db - strtod(rest + strlen(" between"), NULL);
    double exact_db = 5;
    while (pow(1 - q_function(sqrtf(from_db(exact_db))), 168) < 0.9) {
        exact_db += 0.001;
    }
    EXPECT(doubt_db > 0.02 && doubt_db < 0.2);
    EXPECT_NEAR(found_db, exact_db, 2 * doubt_db);
}

/* Points a hair apart are independent runs of one link, and their mean stands for the truth. */
TEST(intervals_cover_the_truth_in_slow_fading_with_harq)
{
    SKIP_IF_QUICK();
    const size_t n_points = 100;
    const char *const csv = SHELL_OK("ltea-sim pusch --frc A3-1 --channel epa --doppler 5 --harq 2 "
                                     "--processes 2 --drop-length 12 --blocks 180 --csv - "
                                     "--snr 2:0.001:2.1");
    double truth = 0;
    double n_missed = 0;
    for (size_t i = 0; i < n_points; i++) {
        truth += csv_value(csv, "bler", i) / (double)n_points;
    }
    for (size_t i = 0; i < n_points; i++) {
        n_missed += truth < csv_value(csv, "bler_lo", i) || truth > csv_value(csv, "bler_hi", i);
    }
    EXPECT(n_missed > 0);
    EXPECT_RATE(n_missed, (double)n_points, 0.05);
}
