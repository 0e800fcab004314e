/* The trains, the moving propagation, the Rice factor and the fading seed of ltea-sim. */
#include "programs/run.h"

#define LINK "ltea-sim pusch --bandwidth 1.4 --frc A3-2 "

static double count_errors(const char *options)
{
    return csv_value(SHELL_OK(LINK "%s --csv -", options), "block_errors", 0);
}

TEST(the_example_follows_a_passing_train)
{
    EXPECT(strstr(SHELL_OK("high_speed_train"), "-1864") != NULL);
}

/*
 * A receiver that expects no train takes the alias near 0 Hz in most weak subframes, which spoils
 * their HARQ buffers. The requirement is a throughput of 30% at -1.5 dB.
 */
TEST(a_train_makes_the_cell_a_high_speed_one)
{
    const char *const run = LINK "--channel HST3-lte500a --harq 4 --snr -3.5 --blocks 192 --csv -";
    EXPECT(csv_value(SHELL_OK("%s", run), "throughput_fraction", 0) > 0.3);
    EXPECT(csv_value(SHELL_OK("%s --offset-range 0", run), "throughput_fraction", 0) < 0.2);
}

/*
 * With no timing advance, a drop's delay is 4.7 us plus 5 us times the sine of a random angle. No
 * FFT window is free of ISI beyond 4.7 us, in half of the drops. ISI destroys 64QAM in most of
 * them.
 */
TEST(each_drop_starts_at_a_random_point_of_the_trajectory)
{
    const char *const csv =
        SHELL_OK("ltea-sim pusch --bandwidth 1.4 --frc A5-2 --channel moving2 "
                 "--timing-offset 4700 --csi perfect --snr 30 --blocks 100 --csv -");
    EXPECT_NEAR(csv_value(csv, "bler", 0), 0.4, 0.2);
}

/* A block is lost if the gain is below -8 dB: in 15% of Rayleigh drops, and 0.4% with K = 10. */
TEST(a_line_of_sight_fills_the_fades)
{
    EXPECT_RATE((size_t)count_errors("--channel flat --snr 7 --blocks 300"), 300, 0.15);
    EXPECT(count_errors("--channel flat --rice-factor 10 --los-doppler 50 --snr 7 --blocks 300") <=
           6);
}

/* A block's fate is nearly all in its fade, so with the same fades the counts hardly differ. */
TEST(a_fading_seed_holds_the_fades_across_seeds_and_snrs)
{
    const double first = count_errors("--channel flat --fading-seed 5 --snr 1 --blocks 40");
    double with_other_fades = 0;
    for (unsigned seed = 2; seed < 6; seed++) {
        const char *const run = LINK "--channel flat --blocks 40 --csv -";
        const char *const same =
            SHELL_OK("%s --fading-seed 5 --seed %u --snr 1.00%u", run, seed, seed);
        const char *const other = SHELL_OK("%s --fading-seed 1%u --snr 1", run, seed);
        EXPECT_NEAR(csv_value(same, "block_errors", 0), first, 2);
        with_other_fades += fabs(csv_value(other, "block_errors", 0) - first);
    }
    EXPECT(with_other_fades > 5);
}

TEST(channel_options_that_do_not_apply_are_refused)
{
    expect_refusal(LINK "--snr 0 --channel hst2", "hst1-lte500a");
    expect_refusal(LINK "--snr 0 --channel train", "hst1");
    expect_refusal(LINK "--snr 0 --channel hst1 --rice-factor 3", "--rice-factor");
    expect_refusal(LINK "--snr 0 --channel eva --los-doppler 3", "--los-doppler");
    expect_refusal(LINK "--snr 0 --channel moving2 --doppler 3", "--doppler");
    expect_refusal(LINK "--snr 0 --fading-seed 3", "--fading-seed");
    expect_refusal(LINK "--snr 0 --offset-range 6000", "--offset-range");
}
