/**
 * @file
 * The tail-biting convolutional code, TS 36.212, 5.1.3.1.
 */
#ifndef LTEA_CONVOLUTIONAL_H
#define LTEA_CONVOLUTIONAL_H

#include <lteaphy/core.h>

#endif
