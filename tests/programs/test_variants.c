/* ltea-sim's uncoded BER and throughput per codeword, and the thesis's variants of PUSCH. */
#include "programs/run.h"

static double measure(const char *column, const char *common, const char *options)
{
    return csv_value(SHELL_OK("ltea-sim %s %s --threads 1 --csv -", common, options), column, 0);
}

static double gaussian_tail(double x)
{
    return erfc(x / sqrt(2)) / 2;
}

/* The two bits of a symbol may fail together, so the symbols count as the trials. */
static void expect_ber(double ber, double n_bits, double expected)
{
    EXPECT_RATE(ber * n_bits / 2, n_bits / 2, expected);
}

TEST_EACH(the_uncoded_ber_of_qpsk_in_white_noise_is_the_gaussian_tail, 5)
{
    static const char *const options[] = {"", "--carriers 2 --mixing data", "--comb 4",
                                          "--harq 4 --drop-length 25", "--receiver biased-mmse"};
    const double ber =
        measure("raw_ber", "pusch --prb 6 --mcs 9 --csi perfect --snr 3 --blocks 50", options[RUN]);
    expect_ber(ber, 50 * 1728, gaussian_tail(pow(10, 3.0 / 20)));
}

/* On each axis the levels are +-1 and +-3, and the inner thresholds lie at +-2 over the gain. */
TEST_EACH(the_uncoded_ber_of_16qam_follows_the_thresholds_of_its_receiver, 2)
{
    const double snr = from_db(6);
    const double unit = sqrt(snr / 5);
    const double threshold = RUN == 0 ? 2 : 2 * (1 + snr) / snr;
    const double sign = gaussian_tail(unit) + gaussian_tail(3 * unit);
    const double size =
        gaussian_tail((threshold - 1) * unit) + gaussian_tail((threshold + 1) * unit) +
        gaussian_tail((3 - threshold) * unit) - gaussian_tail((3 + threshold) * unit);
    const double ber =
        measure("raw_ber", "pusch --prb 6 --mcs 11 --csi perfect --snr 6 --blocks 100",
                RUN == 0 ? "" : "--receiver biased-mmse");
    expect_ber(ber, 100 * 3456, (sign + size) / 4);
}

/* Zero forcing leaves each of n layers the diversity of n_rx - n + 1 branches. */
TEST_EACH(the_uncoded_ber_in_rayleigh_fading_is_that_of_maximum_ratio_combining, 4)
{
    static const struct {
        const char *options;
        unsigned n_branches;
        double power; /* Of one layer. */
    } cases[] = {{"--rx 1", 1, 1},
                 {"--rx 2", 2, 1},
                 {"--rx 2 --tx 2 --rank 2 --layer-mixing data", 1, 0.5},
                 {"--rx 3 --users 2", 2, 1}};
    const double ber = measure("raw_ber",
                               "pusch --prb 6 --mcs 0 --waveform ofdm --channel iid --csi perfect "
                               "--receiver zf --snr 5 --blocks 60",
                               cases[RUN].options);
    expect_ber(ber, 60 * 1728,
               mrc_error_rate(cases[RUN].n_branches, cases[RUN].power * from_db(5) / 2));
}

/* With the second antenna 40 dB down only the first codeword arrives, unless they share both. */
TEST(each_codeword_has_its_own_throughput)
{
    const char *const link = "pusch --prb 6 --modulation qpsk --tbs 360 --tx 2 --rank 2 --rx 4 "
                             "--channel etu --imbalance 40 --snr 10 --blocks 40";
    const double one_block = 360 / (6 * 180.0);
    EXPECT_NEAR(measure("codeword0_efficiency", link, ""), one_block, 1e-6);
    EXPECT_NEAR(measure("codeword1_efficiency", link, ""), 0, 1e-6);
    EXPECT_NEAR(measure("codeword0_efficiency", link, "--carriers 2"), one_block, 1e-6);
    EXPECT_NEAR(measure("codeword1_efficiency", link, "--layer-mixing time"), one_block, 1e-6);
}

TEST(rearrangement_saves_blocks_that_chase_combining_loses)
{
    const char *const link = "pusch --prb 6 --modulation 64qam --rate 3/4 --csi perfect --harq 3 "
                             "--combining chase --processes 1 --snr 9 --blocks 36";
    EXPECT(measure("residual_bler", link, "") == 1);
    EXPECT(measure("residual_bler", link, "--rearrangement") == 0);
}

TEST(a_comb_gains_diversity_and_keeps_its_neighbour_apart)
{
    const char *const link =
        "pusch --prb 2 --mcs 5 --bandwidth 5 --channel tu --csi perfect --snr 6 --blocks 400";
    const double distributed = measure("bler", link, "--comb 12");
    EXPECT(distributed < measure("bler", link, "") / 2);
    EXPECT_NEAR(measure("bler", link, "--comb 12 --adjacent-user"), distributed, 0.05);
}

TEST(variants_that_do_not_fit_are_refused)
{
    expect_refusal("ltea-sim pusch --prb 6 --mcs 0 --snr 0 --comb 5 --bandwidth 5", "--comb 5");
    expect_refusal("ltea-sim pusch --prb 6 --mcs 0 --snr 0 --comb-offset 1", "--comb-offset");
    expect_refusal("ltea-sim pusch --prb 6 --mcs 0 --snr 0 --layer-mixing time", "--rank");
    expect_refusal("ltea-sim pusch --prb 6 --mcs 0 --snr 0 --bundle-codewords", "--bundling");
    expect_refusal("ltea-sim pusch --prb 6 --mcs 0 --snr 0 --bundle-codewords --bundling harq",
                   "--rank 2");
    expect_refusal("ltea-sim pusch --prb 6 --mcs 0 --snr 0 --rearrangement", "--harq");
}

TEST(the_downlink_has_the_same_uncoded_ber)
{
    const double ber = measure(
        "raw_ber", "pdsch --prb 6 --subframe 1 --mcs 5 --csi perfect --snr 3 --blocks 60", "");
    expect_ber(ber, 60 * 1500, gaussian_tail(pow(10, 3.0 / 20)));
}

/*
 * The second antenna is 12 dB down. One MCS for both codewords must suit the weaker, unless mixing
 * makes them alike. A bundle is repeated until both have arrived.
 */
TEST_EACH(codewords_that_are_bundled_share_their_mcs_and_mixing_wins_some_back, 2)
{
    const char *const link = RUN == 0 ? "--snr 12" : "--snr 12 --carriers 2 --mixing time";
    const char *const options[] = {"", "--bundling harq-mcs --bundle-codewords",
                                   "--bundling harq-mcs --bundle-codewords --layer-mixing time"};
    double first[3];
    double second[3];
    for (size_t i = 0; i < 3; i++) {
        const char *const csv =
            SHELL_OK("ltea-sim pusch --prb 3 --tx 2 --rank 2 --rx 4 --channel iid --imbalance 12 "
                     "--csi perfect "
                     "--adapt --outer-step 0 --harq 4 --processes 2 --drop-length 20 --blocks 160 "
                     "--threads 1 --csv - %s %s",
                     link, options[i]);
        first[i] = csv_value(csv, "codeword0_efficiency", 0);
        second[i] = csv_value(csv, "codeword1_efficiency", 0);
    }
    EXPECT(first[0] > 2 * second[0]);
    EXPECT_NEAR(first[1], second[1], 0.05 * second[1]);
    EXPECT_NEAR(second[1], second[0], 0.15 * second[0]);
    EXPECT_NEAR(first[2], second[2], 0.05 * second[2]);
    EXPECT(second[2] > 1.2 * second[1]);
}
