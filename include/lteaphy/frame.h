/**
 * @file
 * Frame structures, TS 36.211, clause 4.
 */
#ifndef LTEA_FRAME_H
#define LTEA_FRAME_H

#include <lteaphy/core.h>

/** How the uplink and the downlink share the air. */
typedef enum ltea_duplex {
    LTEA_DUPLEX_FDD = 0, /**< Frequency division duplex: frame structure type 1. */
    LTEA_DUPLEX_TDD = 1  /**< Time division duplex: frame structure type 2. */
} ltea_duplex;

#endif
