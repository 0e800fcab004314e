/*
 * One frame, 10 ms, of an endless stream of a 20 MHz carrier at 30.72 MHz. A time of 10000 us is
 * therefore real time. The samples of each subframe that is found are taken out, but not decoded.
 */
#include "bench/bench.h"

#include <stdlib.h>

enum {
    N_SAMPLES = 30720,
    N_FRAME = 10 * N_SAMPLES
};

typedef struct scene {
    unsigned n_prb;
    bool group_hopping;
    bool busy; /* Every subframe is the user's, at 20 dB. Otherwise there is only noise. */
} scene;

typedef struct stream {
    ltea_pusch_search *search;
    bool busy;
    size_t n_frames, n_found, n_wrong;
    ltea_cf32 frame[N_FRAME], subframe[N_SAMPLES];
} stream;

static void *prepare(const void *parameters)
{
    const scene *const wanted = parameters;
    stream *const s = allocate(1, sizeof *s);
    ltea_pusch_config config;
    ltea_pusch_grant grant;
    ltea_pusch_transmitter *transmitter = NULL;
    ltea_random *random = NULL;
    size_t n_bytes = 0;
    check(ltea_pusch_config_init(&config, sizeof config));
    check(ltea_pusch_grant_init(&grant, sizeof grant));
    config.bandwidth = LTEA_BANDWIDTH_20_MHZ;
    grant.cell_id = 11;
    grant.n_prb = wanted->n_prb;
    grant.group_hopping = wanted->group_hopping;
    check(ltea_pusch_grant_set_mcs(&grant, 0, LTEA_MCS_TABLE_64QAM, 10));
    check(ltea_pusch_payload_size(&config, &grant, &n_bytes));
    check(ltea_pusch_search_create(&config, &grant, NULL, &s->search));
    check(ltea_pusch_transmitter_create(&config, &transmitter));
    check(ltea_random_create(1, 0, &random));
    uint8_t *const payload = allocate(n_bytes, 1);
    s->busy = wanted->busy;
    for (grant.subframe = 0; s->busy && grant.subframe < 10; grant.subframe++) {
        check(ltea_random_bytes(random, payload, n_bytes));
        check(ltea_pusch_transmit(transmitter, &grant, payload, n_bytes,
                                  s->frame + grant.subframe * N_SAMPLES, N_SAMPLES));
    }
    check(ltea_random_add_noise(random, 0.01F, s->frame, N_FRAME));
    free(payload);
    ltea_pusch_transmitter_destroy(transmitter);
    ltea_random_destroy(random);
    return s;
}

static void take(stream *s)
{
    ltea_pusch_match match;
    check(ltea_pusch_match_init(&match, sizeof match));
    check(ltea_pusch_search_candidate(s->search, 0, s->subframe, N_SAMPLES, &match));
    s->n_wrong += match.subframe != s->n_found % 10 ||
                  llabs(match.start_sample - (int64_t)s->n_found * N_SAMPLES) > 8;
    s->n_found++;
}

static void search(void *state)
{
    stream *const s = state;
    size_t position = 0;
    for (unsigned n_candidates = 1; n_candidates > 0;) {
        check(ltea_pusch_search_feed(s->search, s->frame, N_FRAME, &position, &n_candidates));
        if (n_candidates > 0) {
            take(s);
        }
    }
    s->n_frames++;
}

static bool finish(void *state)
{
    stream *const s = state;
    for (unsigned n_candidates = 1; n_candidates > 0;) {
        check(ltea_pusch_search_finish(s->search, &n_candidates));
        if (n_candidates > 0) {
            take(s);
        }
    }
    const bool right = s->n_wrong == 0 && s->n_found == (s->busy ? 10 * s->n_frames : 0);
    ltea_pusch_search_destroy(s->search);
    free(s);
    return right;
}

/* Without group hopping, as in the third, each subframe has more rivals to examine. */
const workload search_workloads[] = {
    {"search_10ms_100prb_noise", &(const scene){100, true, false}, prepare, search, finish, 0},
    {"search_10ms_100prb", &(const scene){100, true, true}, prepare, search, finish, 0},
    {"search_10ms_100prb_rivals", &(const scene){100, false, true}, prepare, search, finish, 0},
    {"search_10ms_6prb", &(const scene){6, true, true}, prepare, search, finish, 0},
    {"search_10ms_1prb", &(const scene){1, true, true}, prepare, search, finish, 0},
    {.name = NULL},
};
