/* ltea-sim pusch with users of other cells, and with a neighbour on the adjacent blocks. */
#include "programs/run.h"

#define SIM "ltea-sim pusch --csv - "

static double bler_of(const char *run, const char *options)
{
    return csv_value(SHELL_OK(SIM "%s %s", run, options), "bler", 0);
}

/*
 * Without fading, A4-3 needs about 10 dB. DIP values change what the SINR is made of and not its
 * size, so with one antenna they leave that threshold in place.
 */
TEST(with_other_cells_the_snr_is_the_sinr)
{
    const char *const run = "--frc A4-3 --dip -3,-4 --dip-channel awgn --csi perfect --blocks 20";
    EXPECT(bler_of(run, "--snr 8.5") == 1 && bler_of(run, "--snr 11.5") == 0);
}

/* A DIP of -0.043 dB leaves 1% to the noise. Nulling the interferer costs one of eight antennas. */
TEST(nulling_another_cell_leaves_the_thermal_noise)
{
    const char *const run =
        "--frc A4-3 --rx 8 --dip -0.043 --csi perfect --rejection known --blocks 20";
    EXPECT(bler_of(run, "--snr -20.5") == 1 && bler_of(run, "--snr -16.5") == 0);
}

TEST_EACH(a_perfect_receiver_is_told_the_interference, 2)
{
    static const char *const runs[] = {
        "--frc A3-2 --rx 2 --channel eva --interferer 0 --snr 30 --blocks 200",
        "--frc A3-2 --rx 2 --channel eva --dip -0.43 --snr 0 --blocks 200",
    };
    EXPECT(bler_of(runs[RUN], "--csi perfect") < bler_of(runs[RUN], "--csi estimated"));
}

TEST_EACH(the_neighbour_is_orthogonal_to_a_synchronous_user, 3)
{
    static const char *const places[] = {"", "--prb-start 3", "--prb-start-slot1 3"};
    const char *const run =
        "--bandwidth 1.4 --frc A7-1 --adjacent-user --domain time --snr 14 --blocks 20";
    EXPECT(bler_of(run, places[RUN]) == 0);
}

TEST(interferers_that_do_not_fit_are_refused)
{
    expect_refusal(SIM "--frc A3-2 --snr 0 --adjacent-user", "--adjacent-user needs 6 free");
    expect_refusal(SIM "--prb 2 --mcs 0 --snr 0 --adjacent-user --cluster-starts 0,2",
                   "--cluster-starts");
    expect_refusal(SIM "--frc A3-2 --snr 0 --dip -1,-1", "158.9%");
    expect_refusal(SIM "--frc A3-2 --snr 0 --dip -1 --interferer 0", "--dip");
    expect_refusal(SIM "--frc A3-2 --snr 0 --dip -1 --dip-channel moon", "--dip-channel");
    expect_refusal(SIM "--frc A3-2 --snr 0 --dip-channel eva", "--dip-channel");
}
