/* Other users in our resource block, who are early, late, in echoes or off frequency. */
#include "pucch/field.h"

#define AWGN LTEA_PROFILE_AWGN
#define EVA LTEA_PROFILE_EVA
#define ETU LTEA_PROFILE_ETU

static const field crowds[] = {
    {LTEA_PUCCH_1, 0, 2, .theirs = {30, AWGN, 2000, 0}, 1, .delta_shift = 1},
    {LTEA_PUCCH_1A, 1, 2, .theirs = {30, ETU, 2000, 0}, 1, .delta_shift = 1},
    {LTEA_PUCCH_1A, 1, 8, .theirs = {30, AWGN, -2000, 0}, 1, .on_samples = true},
    {LTEA_PUCCH_1B, 2, 2, .theirs = {25, ETU, 1000, 0}, 17, .shortened = true},
    {LTEA_PUCCH_1B, 2, 4, .theirs = {20, EVA, -2000, 0}, 7, .delta_shift = 3, .extended = true},
    {LTEA_PUCCH_1A, 1, 2, .theirs = {30, ETU, 1500, 0}, 1, .two_ports = true},
    /* The second and third cover codes on one shift, which a frequency offset mixes most. */
    {LTEA_PUCCH_1A, 1, 2, .theirs = {30, AWGN, 0, 300}, 1, .resource = 12, 24, 1, .delta_shift = 1},
    {LTEA_PUCCH_1A, 1, 2, .theirs = {30, ETU, 2000, 0}, 4, .resource = 2, 0, 1, .n_cs_1 = 6,
     .neighbours_send_format_2 = true},
    {LTEA_PUCCH_2, 4, 1, .theirs = {30, AWGN, 2000, 0}, 1},
    {LTEA_PUCCH_2, 11, 4, .theirs = {30, ETU, 2000, 0}, 1, .false_alarm = 1e-4},
    {LTEA_PUCCH_2, 8, 2, .theirs = {10, EVA, -2000, 0}, 1, .extended = true},
    {LTEA_PUCCH_2B, 10, 2, .theirs = {30, ETU, 500, 0}, 5, .first_neighbour = 2, 2},
    {LTEA_PUCCH_2, 11, 2, .theirs = {20, EVA, 0, 0}, 11},
    {LTEA_PUCCH_3, 10, 2, .theirs = {30, EVA, 0, 0}, 4, .false_alarm = 1e-4},
    {LTEA_PUCCH_3, 21, 2, .theirs = {30, ETU, 2000, 0}, 3, .shortened = true},
    {LTEA_PUCCH_3, 4, 4, .theirs = {30, AWGN, -2000, 300}, 4, .on_samples = true},
};

TEST_EACH(neighbours_are_not_taken_for_us_and_do_not_hide_us, COUNT(crowds))
{
    SKIP_IF_QUICK();
    field scene = crowds[RUN];
    const unsigned n_trials = scene.n_neighbours > 4 || scene.on_samples ? 120 : 300;
    const double false_alarm = scene.false_alarm > 0 ? scene.false_alarm : 0.01;
    scene.ours = (radio_link){scene.theirs.snr_db, scene.theirs.profile, 0, 0};
    const unsigned n_ghosts = count_ghosts(&scene, n_trials);
    EXPECT_THAT(n_ghosts <= at_most(2 * false_alarm, n_trials), "%u ghosts", n_ghosts);
    const unsigned n_losses = count_losses(&scene, n_trials / 2);
    EXPECT_THAT(n_losses <= at_most(0.01, n_trials / 2), "%u lost", n_losses);
}

/* Too faint to be sure of, it still puts as much at our shift as the noise does. */
TEST_EACH(a_faint_late_neighbour_is_not_taken_for_us, 2)
{
    enum {
        N_TRIALS = 2000
    };
    const field scene = {RUN == 0 ? LTEA_PUCCH_1A : LTEA_PUCCH_2,
                         RUN == 0 ? 1 : 4,
                         2,
                         .theirs = {-7, ETU, 2000, 0},
                         1,
                         .delta_shift = 1};
    const unsigned n_ghosts = count_ghosts(&scene, N_TRIALS);
    EXPECT_THAT(n_ghosts <= at_most(0.02, N_TRIALS), "%u ghosts", n_ghosts);
}

/* At 3.5 us, more of a user arrives on the next cyclic shift than on its own. */
TEST_EACH(a_very_late_user_is_found_on_its_own_resource_only, 12)
{
    const radio_link late = {25, AWGN, 3500, 0};
    const field scene = {LTEA_PUCCH_1A,
                         1,
                         1,
                         late,
                         late,
                         RUN > 0,
                         .resource = RUN,
                         0,
                         1,
                         .delta_shift = 3,
                         .on_samples = true,
                         .false_alarm = 1e-4};
    EXPECT((RUN == 0 ? count_losses : count_ghosts)(&scene, 30) == 0);
}

TEST_EACH(our_own_echoes_are_not_taken_for_neighbours, 3)
{
    enum {
        N_TRIALS = 300
    };
    static const field scenes[] = {
        {LTEA_PUCCH_2, 13, 2, .ours = {15, EVA, -2000, 300}},
        {LTEA_PUCCH_2, 11, 2, .ours = {20, ETU, 2000, 0}},
        {LTEA_PUCCH_1A, 1, 2, .ours = {10, ETU, 2000, 400}, .delta_shift = 1},
    };
    EXPECT(count_losses(&scenes[RUN], N_TRIALS) <= at_most(0.005, N_TRIALS));
}
