/* Warnings that several scenarios share, about options that are legal but almost never meant. */
#ifndef LTEA_SIM_CAUTIONS_H
#define LTEA_SIM_CAUTIONS_H

#include <stddef.h>

/* Makes a remark if there are more layers than receive antennas. */
void caution_about_layers(size_t n_layers, size_t n_rx);

#endif
