/* The least-squares channel estimates at a subframe's CRS. A row is one port in one symbol. */
#ifndef LTEA_DOWNLINK_PILOTS_H
#define LTEA_DOWNLINK_PILOTS_H

#include "downlink/crs.h"

enum {
    MAX_PORT_ROWS = 4, /* Ports 0 and 1 have four rows, and ports 2 and 3 have two. */
    MAX_PILOT_ROWS = 12
};

typedef struct crs_pilots {
    cell_subframe frame;
    size_t n_rx, n_rows;
    size_t width; /* The pilots of a row: two in each resource block. */
    size_t first_row[LTEA_MAX_PORTS + 1];
    unsigned ports[MAX_PILOT_ROWS];
    unsigned symbols[MAX_PILOT_ROWS];
    unsigned offsets[MAX_PILOT_ROWS]; /* The subcarrier of the row's first pilot. */
    ltea_cf32 *values;                /* [row][rx][pilot] */
    double powers[LTEA_MAX_RX];       /* The mean of each antenna; 0 for a silent one. */
    double energies[LTEA_MAX_RX][LTEA_MAX_PORTS];
} crs_pilots;

/* Divides the CRS in `[rx][symbol][subcarrier]` by what was sent. */
void ltea_pilots_gather(crs_pilots *self, const cell_subframe *frame, const ltea_cf32 *grid);

static inline size_t rows_of_port(const crs_pilots *self, size_t port)
{
    return self->first_row[port + 1] - self->first_row[port];
}

/* A port's rows alternate between two combs, which are three subcarriers apart. */
static inline bool is_upper_comb(const crs_pilots *self, size_t row)
{
    return self->offsets[row] >= CRS_SPACING / 2;
}

static inline ltea_cf32 *pilots_of(const crs_pilots *self, size_t row, size_t rx)
{
    return self->values + (row * self->n_rx + rx) * self->width;
}

#endif
