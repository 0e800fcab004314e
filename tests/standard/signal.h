/* Compares a chain's output with a resource grid that a test has built by the standard's steps. */
#ifndef LTEA_STANDARD_SIGNAL_H
#define LTEA_STANDARD_SIGNAL_H

#include "support/test.h"

/* What a UE should send in one subframe. */
typedef struct expected_signal {
    ltea_numerology carrier;
    unsigned n_ports;
    double complex *grid; /* [port][symbol][subcarrier], zero at first. */
} expected_signal;

expected_signal empty_signal(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix,
                             unsigned n_ports);

/* The resource element (k, l) of an antenna port. The symbol l counts through the subframe. */
double complex *element(const expected_signal *signal, size_t port, size_t l, size_t k);

/* Every element must match, the empty ones included. */
void expect_grid(const expected_signal *signal, const ltea_cf32 *grid);

/* The samples must be the grid's SC-FDMA baseband signal (TS 36.211, 5.6). */
void expect_baseband(const expected_signal *signal, const ltea_cf32 *samples);

/* Adds the Gold sequence of TS 36.211, 7.2 to bits. */
void scramble(uint32_t c_init, uint8_t *bits, size_t n_bits);

/* Output k of the unitary DFT that is the transform precoder. */
double complex dft_output(const double complex *input, size_t length, size_t k);

#endif
