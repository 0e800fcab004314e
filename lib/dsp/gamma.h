/* The tail of the gamma distribution, with which detectors test their evidence against noise. */
#ifndef LTEA_DSP_GAMMA_H
#define LTEA_DSP_GAMMA_H

#include <stddef.h>

/*
 * Returns -ln of the probability that a sum of n_dimensions unit exponentials exceeds `evidence`,
 * or 0 for evidence below their mean, which is n_dimensions.
 */
double ltea_gamma_significance(double evidence, size_t n_dimensions);

#endif
