/* One PDSCH subframe through a channel that the test knows, on the resource grid. */
#ifndef LTEA_PDSCH_SCENE_H
#define LTEA_PDSCH_SCENE_H

#include "support/test.h"

typedef struct scene {
    ltea_cell cell;
    ltea_pdsch_config config;
    ltea_pdsch_grant grant;
    ltea_pdsch_layout layout; /* From send_payload() on. */
    ltea_numerology carrier;
    uint8_t *payload, *decoded;
    ltea_cf32 *sent; /* [port][symbol][subcarrier] */
    ltea_downlink_observation seen;
    ltea_pdsch_result result;
} scene;

/* A whole carrier in subframe 1, with a total power of 1 in every symbol. Any PMI is 1. */
scene plain_scene(ltea_bandwidth bandwidth, unsigned n_ports, ltea_pdsch_scheme scheme,
                  unsigned n_layers, unsigned mcs);
/* Any cell up to 5 MHz and any grant in it, at a code rate near 1/3. */
scene random_scene(void);

/* Starts a grid with the CRS and the PDSCH. It draws a payload if the scene has none. */
void send_payload(scene *s);
/* Adds another user's PDSCH to the grid. */
void send_other(scene *s, const ltea_pdsch_grant *grant);

/* Observes the grid through Rayleigh fading, drawn anew for every `coherence` subcarriers. */
void fade(scene *s, unsigned n_rx, size_t coherence, double snr_db);
/* The same through one matrix, `[rx][port]`. */
void pass_through(scene *s, unsigned n_rx, const ltea_cf32 *matrix, double snr_db);

/* Returns how many codewords arrive. One that passes its CRC must be right. */
unsigned receive(scene *s, ltea_pdsch_detection detection, ltea_harq_buffer *const *harq);
/* The same from any stage. NULL `inputs` stand for the observation. */
unsigned receive_stages(scene *s, ltea_pdsch_detection detection, const ltea_pdsch_inputs *inputs,
                        ltea_harq_buffer *const *harq, const ltea_pdsch_outputs *outputs);

/* Returns the symbols of the scene's payload, `[layer][element]`. */
const ltea_cf32 *sent_symbols(const scene *s);
/* Returns outputs with room for every stage. */
ltea_pdsch_outputs all_outputs(const scene *s);

#endif
