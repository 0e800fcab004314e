/* Several users on the same resources. */
#include "stages/modes.h"

static const ltea_detection detections[] = {LTEA_DETECTION_LINEAR, LTEA_DETECTION_PIC,
                                            LTEA_DETECTION_SIC};

TEST_EACH(four_layers_decode_on_four_antennas_and_cancelling_helps, 3)
{
    SKIP_IF_QUICK();
    enum {
        N_SUBFRAMES = 10
    };
    scene s;
    unsigned n_lost[COUNT(detections)];
    scene_plan_mode(&s, FOUR_USERS + RUN);
    for (size_t i = 0; i < s.n_users; i++) {
        s.senders[i].fading.profile = LTEA_PROFILE_EVA;
        s.senders[i].fading.doppler_hz = 70;
    }
    scene_open(&s);
    for (size_t i = 0; i < COUNT(detections); i++) {
        s.config.detection = detections[i];
        scene_renew_receiver(&s);
        EXPECT(scene_count_errors(&s, 24, N_SUBFRAMES) == 0);
        n_lost[i] = scene_count_errors(&s, 6, N_SUBFRAMES);
    }
    EXPECT_THAT(2 * n_lost[1] < n_lost[0] && 2 * n_lost[2] < n_lost[0],
                "%u blocks lost by MMSE, %u by PIC and %u by SIC", n_lost[0], n_lost[1], n_lost[2]);
    scene_close(&s);
}

/* The power that a user brings to a receive antenna, from the true channel. */
static double true_power(const scene *s, size_t first_layer, size_t n_layers)
{
    const size_t width = s->layout.n_subcarriers;
    const size_t n_rows = s->layout.n_data / width;
    const ltea_cf32 *const channel = scene_channel(s);
    double sum = 0;
    for (size_t row = 0; row < n_rows; row++) {
        sum += mean_power(channel + (row * s->layout.n_layers + first_layer) * width,
                          n_layers * width);
    }
    return sum * (double)n_layers / (double)n_rows;
}

/* Each of three mixes of users, without and with slot hopping, by MMSE or by SIC. */
TEST_EACH(each_user_has_its_own_power_and_offsets, 6)
{
    static const double powers_db[] = {0, -6, 3, -3};
    static const double delays_ns[] = {300, -800, 1200, 0};
    static const double offsets_hz[] = {100, -200, 350, -50};
    const double snr_db = 19;
    scene s;
    scene_plan_mode(&s, FOUR_USERS + RUN % 3);
    s.config.n_rx = 6;
    if (RUN % 2 == 1) {
        OK(ltea_pusch_config_set_most_sensitive(&s.config));
    }
    for (size_t i = 0; i < s.n_users; i++) {
        sender *const user = &s.senders[i];
        user->fading.profile = LTEA_PROFILE_FLAT;
        user->power_db = powers_db[i];
        user->fading.timing_offset_ns = delays_ns[i];
        user->fading.frequency_offset_hz = offsets_hz[i];
        user->grant.prb_start_slot1 = RUN / 3 % 2 ? 8 : LTEA_NO_HOPPING;
        OK(ltea_pusch_grant_set_mcs(&user->grant, 0, LTEA_MCS_TABLE_64QAM, 14 - 3 * (unsigned)i));
    }
    scene_open(&s);
    const ltea_pusch_inputs in = scene_samples(&s);
    for (size_t subframe = 0; subframe < 3; subframe++) {
        scene_send(&s, snr_db);
        EXPECT(scene_receive(&s, &in, NULL) == 0);
        size_t first_layer = 0;
        for (size_t i = 0; i < s.n_users; i++) {
            const ltea_pusch_result *const result = &s.senders[i].result;
            const size_t n_layers = s.senders[i].grant.n_layers;
            EXPECT_NEAR(result->timing_offset_ns, delays_ns[i], 100);
            EXPECT_NEAR(result->frequency_offset_hz, offsets_hz[i], 40);
            EXPECT_NEAR(result->snr_db,
                        10 * log10(true_power(&s, first_layer, n_layers) / result->noise_variance),
                        0.5);
            EXPECT(result->pilots_found && result->evm[0] > 0 &&
                   (result->evm[1] > 0) == (n_layers > 1));
            first_layer += n_layers;
        }
    }
    scene_close(&s);
}

TEST_EACH(a_weak_user_fails_alone_and_combines_in_its_own_buffer, COUNT(detections))
{
    scene s;
    scene_plan_mode(&s, FOUR_USERS);
    s.config.detection = detections[RUN];
    s.config.n_rx = 8;
    s.uses_harq = true;
    sender *const weak = &s.senders[2];
    weak->power_db = -23;
    scene_open(&s);
    const ltea_pusch_inputs in = scene_samples(&s);
    unsigned n_sent = 0;
    for (; n_sent < 4 && !weak->result.crc_ok[0]; n_sent++) {
        weak->grant.rv[0] = n_sent * 2 % 4;
        scene_send(&s, 16);
        EXPECT(scene_receive(&s, &in, NULL) == !weak->result.crc_ok[0]);
        EXPECT(ltea_harq_buffer_transmissions(weak->harq[0]) == n_sent + 1);
        EXPECT(ltea_harq_buffer_decoded(s.senders[3].harq[0]));
    }
    EXPECT_THAT(n_sent > 1 && weak->result.crc_ok[0], "%u transmissions", n_sent);
    scene_close(&s);
}

/* The first or the second user, without and with slot hopping. */
TEST_EACH(a_user_who_sent_nothing_is_not_found_and_harms_no_other, 4)
{
    enum {
        N_SUBFRAMES = 12
    };
    scene s;
    scene_plan_mode(&s, FOUR_USERS);
    s.config.max_iterations = 2;
    s.senders[RUN % 2].power_db = -200;
    for (size_t i = 0; i < s.n_users; i++) {
        s.senders[i].grant.prb_start_slot1 = RUN / 2 ? 8 : LTEA_NO_HOPPING;
        s.senders[i].fading.frequency_offset_hz = 100.0 * (double)i;
    }
    scene_open(&s);
    const unsigned n_lost = scene_count_errors(&s, 22, N_SUBFRAMES);
    EXPECT_THAT(n_lost == N_SUBFRAMES, "%u blocks lost", n_lost);
    EXPECT(!s.senders[RUN % 2].result.pilots_found && s.senders[2].result.pilots_found);
    scene_close(&s);
}

/* Offsets near 0 Hz and near 3 kHz, without and with slot hopping. */
TEST_EACH(users_may_be_800_hz_from_the_first, 4)
{
    static const double apart_hz[] = {0, 800, -800, 400};
    const double common_hz = RUN % 2 ? 3000 : 0;
    scene s;
    scene_plan_mode(&s, FOUR_USERS);
    s.config.n_rx = 6;
    for (size_t i = 0; i < s.n_users; i++) {
        s.senders[i].grant.prb_start_slot1 = RUN / 2 ? 8 : LTEA_NO_HOPPING;
        s.senders[i].fading.frequency_offset_hz = common_hz + apart_hz[i];
    }
    scene_open(&s);
    const unsigned n_lost = scene_count_errors(&s, 22, 6);
    EXPECT_THAT(n_lost == 0, "%u blocks lost", n_lost);
    for (size_t i = 0; i < s.n_users; i++) {
        EXPECT_NEAR(s.senders[i].result.frequency_offset_hz, common_hz + apart_hz[i], 40);
    }
    scene_close(&s);
}

TEST_EACH(a_partner_is_the_second_of_two_users, COUNT(detections) + 1)
{
    scene s;
    scene_plan_mode(&s, PARTNER);
    s.config.max_users = 0;
    s.config.detection = RUN < COUNT(detections) ? detections[RUN] : LTEA_DETECTION_ML;
    s.senders[0].grant.waveform = s.senders[1].grant.waveform =
        RUN < COUNT(detections) ? LTEA_WAVEFORM_SCFDM : LTEA_WAVEFORM_OFDM;
    s.senders[1].fading.frequency_offset_hz = 300;
    s.senders[1].power_db = -12;
    scene_open(&s);
    scene_send(&s, 8);
    const ltea_pusch_inputs in = scene_samples(&s);
    const ltea_pusch_outputs paired = scene_outputs(&s);
    const ltea_pusch_outputs listed = scene_outputs(&s);
    EXPECT(scene_receive(&s, &in, &paired) == 1);
    const ltea_pusch_result both = s.senders->result;
    s.has_partner = false;
    EXPECT(scene_receive(&s, &in, &listed) == 1);
    EXPECT(memcmp(paired.llr, listed.llr, paired.n_llr * sizeof *paired.llr) == 0);
    for (size_t i = 0; i < 2; i++) {
        const ltea_pusch_result *const own = &s.senders[i].result;
        EXPECT(own->crc_ok[0] == both.crc_ok[i] && own->evm[0] == both.evm[i] &&
               own->half_iterations[0] == both.half_iterations[i]);
    }
    EXPECT_NEAR(both.frequency_offset_hz, s.senders->result.frequency_offset_hz, 1e-6);
    scene_close(&s);
}

/* Every pair of the DCI field's values, and then three and four users with uneven gaps. */
TEST(any_distinct_cyclic_shifts_will_do)
{
    static const unsigned groups[][4] = {{0, 4, 3, 1}, {4, 2, 3, 7}, {5, 7, 6, 0}, {6, 0, 2, 5}};
    scene s;
    scene_plan_mode(&s, FOUR_USERS);
    s.config.n_rx = 6;
    scene_open(&s);
    for (size_t i = 0; i < 2 * COUNT(groups); i++) {
        s.n_users = 3 + i % 2;
        for (size_t user = 0; user < s.n_users; user++) {
            s.senders[user].grant.dci_cyclic_shift = groups[i / 2][user];
        }
        EXPECT_THAT(scene_count_errors(&s, 22, 1) == 0, "%zu users of group %zu", s.n_users, i / 2);
    }
    s.n_users = 2;
    for (unsigned pair = 0; pair < 64; pair++) {
        s.senders[0].grant.dci_cyclic_shift = pair / 8;
        s.senders[1].grant.dci_cyclic_shift = pair % 8;
        EXPECT_THAT(pair / 8 >= pair % 8 || scene_count_errors(&s, 15, 1) == 0, "fields %u and %u",
                    pair / 8, pair % 8);
    }
    s.n_users = 4;
    scene_close(&s);
}
