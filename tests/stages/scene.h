/* One to four users on the same resources, each with its own channel, and their receiver. */
#ifndef LTEA_STAGES_SCENE_H
#define LTEA_STAGES_SCENE_H

#include "support/test.h"

/* Sets one of a struct's arrays and its length. */
#define SET(owner, name, values, length) ((owner).name = (values), (owner).n_##name = (length))
/* Gives an output back as the input of the same name. */
#define FEED(inputs, outputs, name) SET(inputs, name, (outputs).name, (outputs).n_##name)

typedef struct sender {
    /* Set these before scene_open(). The fading's n_tx is the user's. */
    ltea_pusch_grant grant;
    ltea_channel_config fading;
    double power_db;

    ltea_pusch_config config;
    ltea_pusch_layout layout;
    ltea_pusch_transmitter *transmitter;
    ltea_channel *channel;
    uint8_t *payload;
    ltea_cf32 *response; /* Its part of the scene's. */
    ltea_harq_buffer *harq[LTEA_MAX_CODEWORDS];
    ltea_pusch_result result;
    ltea_pusch_user user;
} sender;

typedef struct scene {
    ltea_pusch_config config;
    sender senders[LTEA_MAX_LAYERS];
    size_t n_users;
    bool has_partner; /* The second user is received as the first one's partner. */
    bool uses_harq;
    float scale; /* Multiplies all that is received. */

    ltea_numerology carrier;
    ltea_pusch_layout layout; /* Of all users together. */
    ltea_pusch_receiver *receiver;
    ltea_ofdm *ofdm;
    uint8_t *payload, *decoded; /* Each user's in turn. */
    ltea_cf32 *sent, *faded, *samples, *grid, *response;
    size_t n_samples, n_grid, n_response, n_antennas;
    uint64_t n_drops;
} scene;

/* Starts a scene on a 3 MHz carrier, with no users yet. */
void scene_plan(scene *self, unsigned n_rx);
/* Adds a user with 6 PRB of MCS 12 (16QAM) in EPA. */
sender *scene_add(scene *self, unsigned n_tx, unsigned n_layers, unsigned dci_cyclic_shift);
void scene_set_mcs(scene *self, unsigned mcs);
void scene_open(scene *self);
void scene_close(scene *self);
/* Replaces the receiver, after a change to the config. */
void scene_renew_receiver(scene *self);

/* Draws new payloads and empties the HARQ buffers. */
void scene_new_payloads(scene *self);
/* Sends the payloads through new channels, and sets `samples`, `grid` and `response`. */
void scene_send(scene *self, double snr_db);

ltea_pusch_inputs scene_samples(const scene *self);
/* Arrays for every output that the config has. */
ltea_pusch_outputs scene_outputs(const scene *self);
/* The receive call that suits the users. `outputs` may be NULL. */
ltea_status scene_call(scene *self, const ltea_pusch_inputs *inputs,
                       const ltea_pusch_outputs *outputs);
/* Makes that call, and returns the number of blocks lost. The others must be what was sent. */
unsigned scene_receive(scene *self, const ltea_pusch_inputs *inputs,
                       const ltea_pusch_outputs *outputs);
/* The blocks lost in the first `n_subframes` of a series that is always the same. */
unsigned scene_count_errors(scene *self, double snr_db, unsigned n_subframes);
/* Goes back to the start of that series. */
void scene_rewind(scene *self);

/* What all users sent, laid out like the receiver's symbols and LLRs. */
ltea_cf32 *scene_sent_symbols(const scene *self);
uint8_t *scene_sent_bits(const scene *self);
/* A user's weight from a layer to an antenna, on one subcarrier of the allocation. */
double complex precoder_weight(const sender *user, size_t subcarrier, size_t tx, size_t layer);
/* The true `[data symbol][rx][tx of all users][subcarrier]`. */
ltea_cf32 *scene_antenna_channel(const scene *self);
/* The true `[data symbol][rx][column][subcarrier]`. */
ltea_cf32 *scene_channel(const scene *self);

#endif
