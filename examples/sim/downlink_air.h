/*
 * All that lies between a cell's PDSCH and a UE's observation of it: the rest of the subframe,
 * fading, another cell, noise, and the UE's front end.
 */
#ifndef LTEA_SIM_DOWNLINK_AIR_H
#define LTEA_SIM_DOWNLINK_AIR_H

#include "common/pdsch_options.h"
#include "sim/antennas.h"
#include "sim/timetable.h"

extern const option downlink_air_options[];

typedef struct downlink_air_settings {
    const pdsch_link *link;
    propagation_settings serving;
    antenna_arrays antennas;
    double evm;
    bool perfect_csi, rejects_interference;

    bool has_interferer;
    ltea_cell other_cell;
    propagation_settings interfering;
    double interferer_gains_db[LTEA_MAX_PORTS];
} downlink_air_settings;

typedef struct downlink_air {
    const downlink_air_settings *settings;
    propagation serving, interfering;
    ltea_random *random; /* Borrowed. */
    ltea_pdsch_transmitter *transmitter;
    ltea_front_end *front_end;
    uint8_t *bytes;     /* For random blocks, and for the bits of `symbols`. */
    ltea_cf32 *symbols; /* Random QPSK for one OFDM symbol, [port][subcarrier]. */
} downlink_air;

/* The settings start as zeros. They and the link must then stay where they are. */
void read_downlink_air(command_line *line, const pdsch_link *link, downlink_air_settings *settings);

downlink_air downlink_air_create(const downlink_air_settings *settings, ltea_random *random);
void downlink_air_destroy(downlink_air *self);

/* Starts the channels of one of a drop's UEs, and their clock. */
void downlink_air_reset(downlink_air *self, const struct drop *drop, size_t user);

/* Starts a subframe of the serving cell, with nothing but its CRS. */
void downlink_air_begin(downlink_air *self, occasion when);

/* Adds a PDSCH to it. With a payload of NULL, the blocks are random. */
void downlink_air_add(downlink_air *self, const ltea_pdsch_grant *grant, const uint8_t *payload);

/* Fills the rest, and sends it. The observation's arrays hold until the next subframe. */
ltea_downlink_observation downlink_air_pass(downlink_air *self, const struct drop *drop,
                                            occasion when);

static inline unsigned subframe_of(occasion when)
{
    return (unsigned)(when.number % LTEA_FRAME_SUBFRAMES);
}

#endif
