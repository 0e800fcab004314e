/* A transmitter, a channel and a receiver, for the PUSCH tests. */
#ifndef LTEA_PUSCH_LINK_H
#define LTEA_PUSCH_LINK_H

#include "support/test.h"

typedef struct test_link {
    /* Set these between link_plan() and link_open(); the grant may change later too. */
    ltea_pusch_config config;
    ltea_pusch_grant grant;
    ltea_channel_config fading;

    ltea_pusch_transmitter *transmitter;
    ltea_pusch_receiver *receiver;
    ltea_channel *channel;
    ltea_pusch_result result;
    uint8_t *payload, *decoded;
    size_t n_bytes;
    ltea_cf32 *sent, *received;
    size_t n_sent, n_received;
    uint64_t n_drops;
} test_link;

test_link link_plan(ltea_bandwidth bandwidth, unsigned n_rx, const char *frc);
void link_open(test_link *link);
void link_close(test_link *link);

/* Draws a payload for the grant. */
void link_new_payload(test_link *link);
/* The grid that carries the payload: [tx][symbol][subcarrier]. */
ltea_cf32 *link_grid(test_link *link);
/* Sends the payload through a new realisation of the channel, into `received`. */
void link_send(test_link *link, double snr_db);
/* Returns whether every CRC holds, and checks the payload if so. */
bool link_receive(test_link *link, ltea_harq_buffer *const *harq);
/* The same, after demodulating with ltea_ofdm_demodulate(). */
bool link_receive_grid(test_link *link);
/* A new payload, sent and received, for several blocks. Returns how many were lost. */
unsigned link_count_errors(test_link *link, double snr_db, unsigned n_blocks);

#endif
