/* One preamble in a 20 MHz carrier at 0 dB, from samples to its index and delay. */
#include "bench/bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    PREAMBLE = 32,
    PRB_START = 4,
    DELAY = 70 /* Samples: 2279 ns. */
};

typedef struct scene {
    unsigned format;
    ltea_prach_set set;
    unsigned logical_root, zone_config, n_rx;
} scene;

typedef struct occasion {
    ltea_prach_detector *detector;
    ltea_prach_result result;
    ltea_cf32 *samples;
    size_t n_samples;
} occasion;

static ltea_prach_config config_of(const scene *wanted)
{
    ltea_prach_config config;
    check(ltea_prach_config_init(&config, sizeof config));
    config.bandwidth = LTEA_BANDWIDTH_20_MHZ;
    config.format = wanted->format;
    config.set = wanted->set;
    config.logical_root = wanted->logical_root;
    config.zone_config = wanted->zone_config;
    config.n_rx = wanted->n_rx;
    return config;
}

static void *prepare(const void *parameters)
{
    const ltea_prach_config config = config_of(parameters);
    occasion *const o = allocate(1, sizeof *o);
    ltea_prach_layout layout;
    ltea_prach_transmitter *transmitter = NULL;
    ltea_random *random = NULL;
    check(ltea_prach_layout_init(&layout, sizeof layout));
    check(ltea_prach_result_init(&o->result, sizeof o->result));
    check(ltea_prach_layout_get(&config, &layout));
    check(ltea_prach_detector_create(&config, &o->detector));
    check(ltea_prach_transmitter_create(&config, &transmitter));
    check(ltea_random_create(1, 0, &random));
    const size_t length = layout.n_subframes * (size_t)LTEA_SUBFRAME_TS;
    o->n_samples = config.n_rx * length;
    o->samples = allocate(o->n_samples, sizeof *o->samples);
    for (size_t rx = 0; rx < config.n_rx; rx++) {
        check(ltea_prach_transmit(transmitter, PREAMBLE, PRB_START,
                                  o->samples + rx * length + DELAY, length - DELAY));
    }
    check(ltea_random_add_noise(random, 1, o->samples, o->n_samples));
    ltea_prach_transmitter_destroy(transmitter);
    ltea_random_destroy(random);
    return o;
}

static void detect(void *state)
{
    occasion *const o = state;
    check(ltea_prach_detect(o->detector, PRB_START, o->samples, o->n_samples, &o->result));
}

static bool finish(void *state)
{
    occasion *const o = state;
    const bool right = o->result.n_preambles == 1 && o->result.preamble[0] == PREAMBLE &&
                       fabs(o->result.delay_ns[0] - DELAY * 1e6 / LTEA_SUBFRAME_TS) < 100;
    ltea_prach_detector_destroy(o->detector);
    free(o->samples);
    free(o);
    return right;
}

/* The last is the costliest cell: two sequences, 64 roots, and 17 frequency offsets. */
const workload prach_workloads[] = {
    {"prach_detect", &(const scene){0, LTEA_PRACH_UNRESTRICTED, 22, 1, 1}, prepare, detect, finish,
     0},
    {"prach_detect_8rx", &(const scene){0, LTEA_PRACH_UNRESTRICTED, 22, 1, 8}, prepare, detect,
     finish, 0},
    {"prach_detect_8rx_high_speed", &(const scene){3, LTEA_PRACH_RESTRICTED_B, 264, 12, 8}, prepare,
     detect, finish, 0},
    {.name = NULL},
};

void report_prach_memory(void)
{
    ltea_prach_detector *detectors[COUNT(prach_workloads)] = {NULL};
    for (size_t i = 0; prach_workloads[i].name != NULL; i++) {
        const ltea_prach_config config = config_of(prach_workloads[i].parameters);
        const size_t before = heap_in_use();
        check(ltea_prach_detector_create(&config, &detectors[i]));
        printf("%s,%zu\n", prach_workloads[i].name, heap_in_use() - before);
    }
    for (size_t i = 0; i < COUNT(detectors); i++) {
        ltea_prach_detector_destroy(detectors[i]);
    }
}
