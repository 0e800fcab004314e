/* An occasion that preambles, noise and interference are added to, and its detector. */
#ifndef LTEA_PRACH_SCENE_H
#define LTEA_PRACH_SCENE_H

#include "support/test.h"

typedef struct scene {
    ltea_prach_config config;
    ltea_prach_layout layout;
    ltea_prach_transmitter *transmitter;
    ltea_prach_detector *detector;
    unsigned prb_start;
    size_t length; /* Of each antenna: whole subframes. */
    ltea_cf32 *samples, *sent, *received;
} scene;

/* One UE and its channel. */
typedef struct sender {
    unsigned preamble;
    double snr_db, delay_ns, offset_hz;
    ltea_profile profile;
    double doppler_hz;
} sender;

/* A cell of 1.4 MHz. */
ltea_prach_config cell(unsigned format, ltea_prach_set set, unsigned logical_root,
                       unsigned zone_config, unsigned n_rx);

scene scene_open(ltea_prach_config config, unsigned prb_start);
void scene_close(scene *s);

/* Starts an occasion with noise of variance 1. */
void scene_reset(scene *s);
void add_preamble(scene *s, sender ue);
/* Adds `sent`, one antenna's signal, to each antenna with a random phase. */
void add_interference(scene *s, double power_db);
/* Fills `sent` with random symbols on all resource blocks but the PRACH's. */
void draw_pusch(scene *s);

ltea_prach_result scene_detect(scene *s);
/* Returns a preamble's place in a result, or -1. */
int place_of(const ltea_prach_result *result, unsigned preamble);

#endif
