/* What the closed loop of ltea-sim pusch hears, what --csi perfect is told, and the warnings. */
#include "programs/run.h"

#define SIM "ltea-sim pusch --threads 1 --csv - "

static double efficiency(const char *csv, size_t row)
{
    return csv_value(csv, "spectral_efficiency", row);
}

/* The ends choose different precoders in about a fifth of the subframes, unless they share noise.
 */
TEST(the_two_ends_of_a_blind_link_have_their_own_noise)
{
    const char *const csv = SHELL_OK(SIM "--prb 1 --mcs 4 --tx 2 --rx 2 --channel flat --codebook "
                                         "rel8 --tdd blind --snr 2 --blocks 500");
    EXPECT_RATE(500 * csv_value(csv, "bler", 0), 500, 0.18);
}

TEST(throughput_levels_off_under_an_interferer)
{
    SKIP_IF_QUICK();
    const char *const csv = SHELL_OK(SIM "--prb 25 --rx 2 --channel tu --speed 3 --adapt "
                                         "--interferer -10 --snr 30 --blocks 100");
    EXPECT_NEAR(efficiency(csv, 0), 2.2, 0.6);
    EXPECT_RATE(100 * csv_value(csv, "first_bler", 0), 100, 0.1);
}

/*
 * Without fading, each of these leaves an SINR of 10 dB however many antennas there are, as it
 * comes from the user's direction. The loop is open, so only the sounding can have shown that.
 */
TEST_EACH(adaptation_takes_interference_and_evm_for_the_noise_that_they_equal, 6)
{
    static const char *const causes[] = {
        "--interferer -10 --snr 60",
        "--evm 31.6 --snr 60",
        "--evm 31.6 --snr 60 --csi perfect",
        "--dip -0.001 --dip-channel awgn --snr 10 --csi perfect",
        "--interferer -10 --snr 60 --sounding srs",
        "--interferer -10 --snr 60 --tx 2 --codebook svd --tdd precoded-pilots --rx 1",
    };
    const char *const run = SIM "--prb 6 --adapt --outer-step 0 --drop-length 1 --blocks 30";
    /* Two transmit antennas gain 3 dB. */
    const double expected = efficiency(SHELL_OK("%s --snr %d", run, RUN == 5 ? 13 : 10), 0);
    EXPECT_NEAR(efficiency(SHELL_OK("%s --rx 4 %s", run, causes[RUN]), 0), expected,
                0.2 * expected);
}

TEST_EACH(predictions_see_interference_evm_and_other_users, 4)
{
    static const char *const links[] = {
        "--mcs 14 --interferer -6 --snr 40",
        "--mcs 14 --interferer 10 --rejection known --snr 10",
        "--mcs 16 --evm 30 --snr 12",
        "--mcs 14 --users 2 --evm 10 --snr 11",
    };
    const char *const csv = SHELL_OK(
        SIM "--prb 3 --rx 2 --channel eva --csi perfect --predict --blocks 200 %s", links[RUN]);
    const double predicted = csv_value(csv, "predicted_bler", 0);
    EXPECT(predicted > 0.1 && predicted < 0.9);
    EXPECT_RATE(200 * csv_value(csv, "bler", 0), 200, predicted);
}

TEST(the_fading_seed_also_holds_the_other_cells_fading)
{
    const char *const run = SIM "--prb 1 --mcs 10 --channel flat --dip -1 --csi perfect --predict "
                                "--fading-seed 3 --snr 6 --blocks 20 --seed";
    EXPECT(csv_value(SHELL_OK("%s 1", run), "predicted_bler", 0) ==
           csv_value(SHELL_OK("%s 2", run), "predicted_bler", 0));
}

/* Between correlated antennas, capacity favours rank 1 long after it has reached the top MCS. */
TEST(the_rank_rises_when_the_mcs_cannot)
{
    const char *const run =
        SIM "--prb 2 --tx 2 --rx 2 --channel eva --correlation high --adapt "
            "--outer-step 0 --drop-length 1 --csi perfect --snr 36 --blocks 100";
    const double adapted = efficiency(SHELL_OK("%s --adapt-rank", run), 0);
    EXPECT(adapted > 0.97 * efficiency(SHELL_OK("%s --rank 2", run), 0));
    EXPECT(adapted > efficiency(SHELL_OK("%s --codebook rel10", run), 0));
}

TEST(each_user_gets_the_mcs_of_its_own_channel)
{
    const char *const run = SIM "--prb 2 --users 2 --rx 4 --channel eva --adapt --outer-step 0 "
                                "--drop-length 1 --csi perfect --snr 10 --blocks 200";
    const char *const equal = SHELL_OK("%s", run);
    const char *const unequal = SHELL_OK("%s --power-imbalance 12", run);
    EXPECT(csv_value(equal, "first_bler", 0) < 0.1 && csv_value(unequal, "first_bler", 0) < 0.1);
    EXPECT_NEAR(efficiency(unequal, 0) / efficiency(equal, 0), 0.7, 0.1);
}

TEST(the_outer_loop_finds_a_floor_that_the_sounding_does_not_show)
{
    const char *const csv =
        SHELL_OK(SIM "--prb 2 --rx 2 --channel tu --doppler 600 --adapt --snr 50 --blocks 192");
    EXPECT(csv_value(csv, "first_bler", 0) < 0.2);
}

/* Nulls as deep as the thermal noise would amplify the channel estimate's error, and lose 44%. */
TEST(known_covariances_allow_for_an_estimated_channel)
{
    const char *const csv =
        SHELL_OK(SIM "--prb 6 --modulation 16qam --rate 2/3 --interferer 10 --rx 4 "
                     "--channel tu --rejection known --snr 30 --blocks 200");
    EXPECT(csv_value(csv, "bler", 0) < 0.37);
}

TEST_EACH(a_perfect_receiver_knows_the_offsets, 3)
{
    static const char *const offsets[] = {"--frequency-offset 4000", "--timing-offset -3000",
                                          "--channel hst1"};
    const char *const csv =
        SHELL_OK(SIM "--frc A5-2 --csi perfect --snr 20 --blocks 10 %s", offsets[RUN]);
    EXPECT(csv_value(csv, "bler", 0) == 0);
}

/* An EVM of 17.5% leaves 15 dB, which the UE's CQI must show. */
TEST(a_perfect_ue_is_told_the_evm_and_the_offset)
{
    const char *const run = "ltea-sim pdsch --bandwidth 1.4 --adapt --outer-step 0 --csi perfect "
                            "--blocks 20 --csv -";
    const double expected = efficiency(SHELL_OK("%s --snr 15.1", run), 0);
    EXPECT_NEAR(efficiency(SHELL_OK("%s --snr 50 --evm 17.5 --frequency-offset 900", run), 0),
                expected, 0.15 * expected);
}

/* EVM fades with each port. A UE that took the quietest port's for its noise lost most blocks. */
TEST(a_ue_hears_the_evm_of_all_ports)
{
    const char *const csv =
        SHELL_OK("ltea-sim pdsch --bandwidth 1.4 --adapt --outer-step 0 --tx 4 --rx 2 "
                 "--channel flat --evm 17.5 --snr 50 --blocks 30 --csv -");
    EXPECT(csv_value(csv, "cqi", 0) < 14.3); /* 15 dB, and 3 dB from two antennas. */
}

TEST(known_noise_does_not_hide_the_other_users_of_a_pucch)
{
    const char *const run = "ltea-sim pucch --bits 11 --users 6 --channel etu --doppler 70 --rx 2 "
                            "--statistics known --snr 40 --blocks 60 --csv -";
    EXPECT(csv_value(SHELL_OK("%s", run), "bler", 0) == 0);
    EXPECT(strstr(shell("%s --detector noncoherent", run).err, "ignores the other users") != NULL);
}

TEST_EACH(what_is_almost_never_meant_gets_a_warning, 5)
{
    static const struct {
        const char *options, *words, *remedy;
    } cases[] = {
        {"pusch --prb 1 --tx 2 --rank 2", "2 layers are more than", "--rx 2"},
        {"pusch --prb 1 --users 3 --channel epa --rx 2", "3 layers are more than", "--rx 4"},
        {"pdsch --bandwidth 1.4 --mode 3", "2 layers are more than", "--rx 2"},
        {"pusch --prb 1 --users 2 --rx 2", "the same channel", "--channel flat"},
        {"pusch --prb 1 --channel vehb", "--domain time", "--domain time"},
    };
    const outcome warned = shell("ltea-sim %s --mcs 0 --snr 0 --blocks 1", cases[RUN].options);
    EXPECT_THAT(warned.status == 0 && strstr(warned.err, cases[RUN].words), "%s", warned.err);
    const outcome mended =
        shell("ltea-sim %s --mcs 0 --snr 0 --blocks 1 %s", cases[RUN].options, cases[RUN].remedy);
    EXPECT_THAT(mended.status == 0 && !strstr(mended.err, cases[RUN].words), "%s", mended.err);
}
