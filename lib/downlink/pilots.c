#include "downlink/pilots.h"

#include "dsp/vector.h"

/* An antenna with less power counts as silent, so that its reciprocal stays finite. */
#define LEAST_POWER 1e-28

static void list_rows(crs_pilots *self)
{
    const cell_subframe *const frame = &self->frame;
    self->n_rows = 0;
    for (unsigned port = 0; port < frame->cell.n_ports; port++) {
        for (unsigned symbol = 0; symbol < frame->n_symbols; symbol++) {
            const int offset = crs_offset(&frame->cell, port, symbol);
            if (offset != NO_CRS) {
                self->ports[self->n_rows] = port;
                self->symbols[self->n_rows] = symbol;
                self->offsets[self->n_rows++] = (unsigned)offset;
            }
        }
        self->first_row[port + 1] = self->n_rows;
    }
}

static void gather_row(crs_pilots *self, size_t row, const ltea_cf32 *sent, const ltea_cf32 *grid)
{
    const ltea_numerology *const carrier = &self->frame.carrier;
    grid += (size_t)self->symbols[row] * carrier->n_subcarriers + self->offsets[row];
    for (size_t rx = 0; rx < self->n_rx; rx++, grid += carrier->n_elements) {
        ltea_cf32 *const values = pilots_of(self, row, rx);
        for (size_t m = 0; m < self->width; m++) {
            values[m] = grid[CRS_SPACING * m];
        }
        ltea_vector()->multiply_conj(values, sent, values, self->width);
        const double energy = ltea_vector()->energy(values, self->width);
        self->energies[rx][self->ports[row]] += energy;
        self->powers[rx] += energy / (double)(self->n_rows * self->width);
    }
}

void ltea_pilots_gather(crs_pilots *self, const cell_subframe *frame, const ltea_cf32 *grid)
{
    self->frame = *frame;
    self->width = frame->carrier.n_subcarriers / CRS_SPACING;
    memset(self->powers, 0, sizeof self->powers);
    memset(self->energies, 0, sizeof self->energies);
    list_rows(self);
    /* Ports 0 and 1 share their symbols and so their sequences, and so do ports 2 and 3. */
    for (size_t port = 0; port < frame->cell.n_ports; port += 2) {
        for (size_t row = self->first_row[port]; row < self->first_row[port + 1]; row++) {
            ltea_cf32 sent[MAX_CRS_VALUES];
            ltea_crs_values(frame, self->symbols[row], sent);
            gather_row(self, row, sent, grid);
            if (frame->cell.n_ports > 1) {
                gather_row(self, row + rows_of_port(self, port), sent, grid);
            }
        }
    }
    for (size_t rx = 0; rx < self->n_rx; rx++) {
        self->powers[rx] = self->powers[rx] > LEAST_POWER ? self->powers[rx] : 0;
    }
}
