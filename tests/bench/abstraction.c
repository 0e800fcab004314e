/* The link-to-system model on 100 SINRs, for the subframes of pusch_rx_100prb and pdsch_rx_100prb.
 */
#include "bench/bench.h"

#include <math.h>
#include <stdlib.h>

enum {
    N_PRB = 100,
    CALLS_PER_SAMPLE = 100
};

typedef struct scene {
    ltea_direction direction;
    bool retransmission;
} scene;

typedef struct prediction {
    ltea_link_format format;
    ltea_link_history before, history;
    float sinr[N_PRB];
    double bler;
} prediction;

static void predict(void *state)
{
    prediction *const s = state;
    if (s->format.retransmission) {
        s->history = s->before;
    }
    check(ltea_link_predict(&s->format, s->sinr, N_PRB, &s->history, &s->bler));
}

/* The SINRs ripple by 6 dB, around a level at which no code block's outcome is certain. */
static void *prepare(const void *parameters)
{
    const scene *const wanted = parameters;
    prediction *const s = allocate(1, sizeof *s);
    check(ltea_link_format_init(&s->format, sizeof s->format));
    check(ltea_link_history_init(&s->history, sizeof s->history));
    s->format.direction = wanted->direction;
    s->format.n_prb = N_PRB;
    s->format.mcs = 28;
    for (size_t i = 0; i < N_PRB; i++) {
        s->sinr[i] = powf(10, 0.3F * sinf((float)i / 5));
    }
    for (s->bler = 1; s->bler > 0.5 && s->format.offset_db < 30;) {
        s->format.offset_db += 0.02;
        s->format.retransmission = false;
        s->format.rv = 0;
        predict(s);
        if (wanted->retransmission) {
            s->before = s->history;
            s->format.retransmission = true;
            s->format.rv = 2;
            predict(s);
        }
    }
    return s;
}

static bool finish(void *state)
{
    const double bler = ((const prediction *)state)->bler;
    free(state);
    return bler > 0.1 && bler <= 0.5;
}

static const scene uplink = {LTEA_UPLINK, false};
static const scene uplink_again = {LTEA_UPLINK, true};
static const scene downlink = {LTEA_DOWNLINK, false};
static const scene downlink_again = {LTEA_DOWNLINK, true};

const workload abstraction_workloads[] = {
    {"predict_pusch_100prb", &uplink, prepare, predict, finish, CALLS_PER_SAMPLE},
    {"predict_pusch_100prb_harq", &uplink_again, prepare, predict, finish, CALLS_PER_SAMPLE},
    {"predict_pdsch_100prb", &downlink, prepare, predict, finish, CALLS_PER_SAMPLE},
    {"predict_pdsch_100prb_harq", &downlink_again, prepare, predict, finish, CALLS_PER_SAMPLE},
    {.name = NULL},
};
