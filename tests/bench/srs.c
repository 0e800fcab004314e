/* The SRS of 96 resource blocks from a 20 MHz grid, in EVA at 10 dB on two antennas. */
#include "bench/bench.h"

#include <math.h>
#include <stdlib.h>

enum {
    N_ELEMENTS = 14 * 1200,
    N_RX = 2,
    N_GRID = N_RX * N_ELEMENTS,
    N_CHANNEL = N_RX * 96 * 12,
    N_SHIFTS = 8
};

typedef struct sounding {
    ltea_srs_receiver *receiver;
    size_t n_users;
    ltea_srs_user users[N_SHIFTS];
    const ltea_srs_user *list[N_SHIFTS];
    ltea_srs_result result;
    ltea_cf32 sent[N_ELEMENTS], arrived[N_GRID], grid[N_GRID], channel[N_CHANNEL];
} sounding;

static void *prepare(const void *parameters)
{
    sounding *const s = allocate(1, sizeof *s);
    s->n_users = *(const size_t *)parameters;
    ltea_srs_config cell;
    ltea_channel_config fading;
    ltea_channel *channel = NULL;
    check(ltea_srs_config_init(&cell, sizeof cell));
    check(ltea_channel_config_init(&fading, sizeof fading));
    check(ltea_srs_result_init(&s->result, sizeof s->result));
    cell.bandwidth = fading.bandwidth = LTEA_BANDWIDTH_20_MHZ;
    cell.n_rx = fading.n_rx = N_RX;
    cell.c_srs = 0;
    fading.profile = LTEA_PROFILE_EVA;
    check(ltea_srs_receiver_create(&cell, &s->receiver));
    check(ltea_channel_create(&fading, &channel));
    for (unsigned user = 0; user < s->n_users; user++) {
        check(ltea_srs_user_init(&s->users[user], sizeof *s->users));
        s->users[user].cyclic_shift = user;
        s->list[user] = &s->users[user];
        check(ltea_srs_map(&cell, s->list[user], 0, 0, s->sent, N_ELEMENTS));
        check(ltea_channel_reset(channel, 1, user));
        check(ltea_channel_apply_grid(channel, user == 0 ? 0.1F : 0, s->sent, N_ELEMENTS,
                                      s->arrived, N_GRID));
        for (size_t i = 0; i < N_GRID; i++) {
            s->grid[i].re += s->arrived[i].re;
            s->grid[i].im += s->arrived[i].im;
        }
    }
    ltea_channel_destroy(channel);
    return s;
}

static void measure(void *state)
{
    sounding *const s = state;
    check(ltea_srs_receive_grid(s->receiver, s->list, s->n_users, 0, 0, s->grid, N_GRID, NULL));
    for (size_t user = 0; user < s->n_users; user++) {
        check(ltea_srs_user_result(s->receiver, user, &s->result));
        check(ltea_srs_user_channel(s->receiver, user, 2, 96, s->channel, N_CHANNEL));
    }
}

static bool finish(void *state)
{
    sounding *const s = state;
    const bool right = s->result.detected && fabs(s->result.noise_variance - 0.1) < 0.03;
    ltea_srs_receiver_destroy(s->receiver);
    free(s);
    return right;
}

const workload srs_workloads[] = {
    {"srs_rx_96prb", &(const size_t){1}, prepare, measure, finish, 0},
    {"srs_rx_96prb_8users", &(const size_t){N_SHIFTS}, prepare, measure, finish, 0},
    {.name = NULL},
};
