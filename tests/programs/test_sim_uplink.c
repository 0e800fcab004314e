/* ltea-sim pusch with control information, TDD, hopping and the timing advance loop. */
#include "programs/run.h"

#define SIM "ltea-sim pusch --csv - "

TEST(each_field_of_control_information_has_its_error_rate)
{
    const char *const csv =
        SHELL_OK(SIM "--frc A3-2 --ack-bits 2 --ack-false-alarm 0.1 --ri-bits 1 --cqi-bits 20,37 "
                     "--iterations 1 --snr -30,10 --blocks 400");
    EXPECT(csv_value(csv, "ack_missed", 0) > 0.8 && csv_value(csv, "ri_error", 0) > 0.5 &&
           csv_value(csv, "cqi_bler", 0) == 1);
    EXPECT_NEAR(csv_value(csv, "ack_false_alarm", 0), 0.1, 4 * sqrt(0.1 * 0.9 / 400));
    static const char *const columns[] = {"bler", "ack_missed", "ack_false_alarm", "ri_error",
                                          "cqi_bler"};
    for (size_t i = 0; i < COUNT(columns); i++) {
        EXPECT(csv_value(csv, columns[i], 1) == 0);
    }
}

TEST_EACH(control_information_goes_with_the_other_options, 5)
{
    static const char *const modes[] = {
        "--mcs 5 --users 2 --receiver best --harq 2 --drop-length 10",
        "--mcs 5 --tx 2 --rank 2 --carriers 2 --codebook rel10",
        "--mcs 5 --duplex tdd --ack-bundled 2 --harq 4 --drop-length 10",
        "--without-data",
        "--adapt --drop-length 10",
    };
    const char *const csv = SHELL_OK(SIM "--prb 6 --rx 4 --channel epa --ack-bits 1 --cqi-bits 30 "
                                         "--snr 25 --blocks 20 %s",
                                     modes[RUN]);
    EXPECT(csv_value(csv, "bler", 0) <= 0.1 && csv_value(csv, "ack_missed", 0) == 0 &&
           csv_value(csv, "ack_false_alarm", 0) == 0 && csv_value(csv, "cqi_bler", 0) == 0);
}

TEST(control_information_that_cannot_be_sent_is_refused)
{
    expect_refusal(SIM "--frc A3-1 --snr 0 --cqi-bits 100", "100 bits does not fit");
    expect_refusal(SIM "--frc A3-1 --snr 0 --cqi-bits 4,8", "--ri-bits 0 cannot tell apart");
    expect_refusal(SIM "--prb 1 --snr 0 --without-data", "needs --cqi-bits");
    expect_refusal(SIM "--frc A3-1 --snr 0 --ack-offset 3", "--ack-offset");
}

/* A step of 16 Ts leaves an even spread of +-260 ns, whose RMS is 150 ns. */
TEST(the_timing_advance_loop_follows_a_moving_user)
{
    const char *const csv = SHELL_OK(SIM "--frc A8-1 --rx 2 --channel moving2 --timing-advance "
                                         "--period 2 --drop-length 1 --snr 10 --blocks 40");
    EXPECT_NEAR(csv_value(csv, "timing_error_ns", 0), 150, 50);
    EXPECT(csv_value(csv, "bler", 0) == 0);
}

TEST(hopping_gives_a_narrow_allocation_frequency_diversity)
{
    const char *const run = SIM "--frc A3-1 --bandwidth 10 --channel etu --snr 12 --blocks 1000";
    const double fixed = csv_value(SHELL_OK("%s", run), "bler", 0);
    EXPECT(fixed > 0.04 && csv_value(SHELL_OK("%s --hopping type1", run), "bler", 0) < fixed / 2);
    expect_refusal(SIM "--prb 2 --bandwidth 5 --adapt --hopping type1 --snr 0", "--hopping");
}
