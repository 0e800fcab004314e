/* ltea-sim pusch with several users, and the most sensitive receiver in both programs. */
#include "programs/iq_signals.h"

#define SIM "ltea-sim pusch --prb 6 --mcs 10 --csv - "

TEST_EACH(four_layers_decode_on_four_antennas_with_an_estimated_channel, 5)
{
    static const char *const modes[] = {
        "--users 4",
        "--users 2 --tx 2 --rank 2",
        "--users 4 --receiver best --harq 2 --drop-length 10 --dci-cyclic-shift 3",
        "--users 2 --tx 4 --rank 2 --codebook rel10 --receiver pic --domain time",
        "--users 2 --tx 2 --rank 2 --carriers 2 --csi perfect",
    };
    const char *const csv =
        SHELL_OK(SIM "--rx 4 --channel eva --doppler 5 --snr -25,30 --blocks 40 %s", modes[RUN]);
    EXPECT(csv_value(csv, "bler", 0) == 1 && csv_value(csv, "bler", 1) == 0);
    /* Four blocks of 1032 bits in each millisecond, on 1.08 MHz. */
    EXPECT_NEAR(csv_value(csv, "spectral_efficiency", 1), 4 * 1032 / 1080.0, 1e-4);
}

TEST(each_user_has_its_own_power)
{
    const char *const run = SIM "--users 4 --rx 8 --channel eva --snr 15 --blocks 40";
    const char *const one_lost = SHELL_OK("%s --power-imbalance 0,40,0", run);
    EXPECT(csv_value(one_lost, "bler", 0) == 0.25 && csv_value(one_lost, "user1_bler", 0) == 0);
    EXPECT(csv_value(SHELL_OK("%s --power-imbalance 40", run), "bler", 0) == 0.75);
    const char *const first_lost = SHELL_OK("%s --snr -20 --power-imbalance -35", run);
    EXPECT(csv_value(first_lost, "bler", 0) == 0.25 && csv_value(first_lost, "user1_bler", 0) == 1);
}

TEST(users_who_do_not_fit_are_refused)
{
    expect_refusal(SIM "--snr 0 --users 3 --tx 2 --rank 2", "6 layers");
    expect_refusal(SIM "--snr 0 --users 4 --carriers 3", "12 transport blocks");
    expect_refusal(SIM "--snr 0 --users 2 --diversity stc", "--diversity");
    expect_refusal(SIM "--snr 0 --users 3 --waveform ofdm --receiver ml", "two layers");
    expect_refusal(SIM "--snr 0 --users 4 --power-imbalance 1,2", "--power-imbalance has 2");
    expect_refusal(SIM "--snr 0 --power-imbalance 3", "--power-imbalance");
}

TEST(the_best_receiver_re_estimates_and_takes_every_mode)
{
    const char *const run = SIM "--rx 2 --channel etu --doppler 300 --snr 3 --blocks 60 --receiver";
    expect_same_rows(SHELL_OK("%s best", run), SHELL_OK("%s turbo --reestimate", run));
    SHELL_OK("%s best --blocks 4 --csi perfect", run);
    SHELL_OK("%s turbo --reestimate --blocks 4 --diversity stc", run);
    SHELL_OK("%s turbo --reestimate --blocks 4 --interferer 0 --rejection estimated", run);
    SHELL_OK(TX " a >sent; " RX " --receiver best a | cmp - sent");
}
