/* ltea-sim control. */
#include "programs/run.h"

/* Returns the errors among 400 blocks in AWGN with the true channel. */
static double count_errors(const char *options)
{
    const char *const csv = SHELL_OK(
        "ltea-sim control --bandwidth 1.4 --csi perfect --blocks 400 --threads 1 --csv - %s",
        options);
    return csv_value(csv, "block_errors", 0);
}

/* Ours has 10^-0.4 of the group's 10^-0.4 + 1 + 10^-0.3, on 12 elements or on 6. */
TEST(a_simulated_phich_has_its_share_of_the_groups_power)
{
    const double snr = from_db(-4) / (from_db(-4) + 1 + from_db(-3)) * from_db(-6);
    EXPECT_RATE(count_errors("--link phich --neighbours 2 --tx 2 --snr -6"), 400,
                q_function(sqrt(24 * snr)));
    EXPECT_RATE(count_errors("--link phich --neighbours 2 --cp extended --snr -6"), 400,
                q_function(sqrt(12 * snr)));
}

TEST(simulated_mibs_and_dcis_have_the_manuals_sensitivity)
{
    EXPECT_RATE(count_errors("--link pbch --snr -11.8"), 400, 0.01);
    EXPECT_RATE(count_errors("--level 1 --snr 3.7"), 400, 0.01);
    EXPECT(count_errors("--level 1 --snr 3.7 --gain -6") > 300);
    EXPECT(count_errors("--level 1 --snr 3.7 --absent") == 0);
    expect_refusal("ltea-sim control --link pbch --level 2 --snr 0", "--level");
}
