/*
 * Warnings about options that are legal but almost never meant. They are held back until the whole
 * command has been accepted, so that a refusal stays a single line.
 */
#ifndef LTEA_SIM_CAUTIONS_H
#define LTEA_SIM_CAUTIONS_H

#include <stddef.h>

void caution(const char *format, ...) __attribute__((format(printf, 1, 2)));
void print_cautions(void);

/* Adds a caution if there are more layers than receive antennas. */
void caution_about_layers(size_t n_layers, size_t n_rx);

#endif
