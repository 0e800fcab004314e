/**
 * @file
 * Uplink resource allocations, TS 36.213, 8.1 and 8.4.
 */
#ifndef LTEA_ALLOCATION_H
#define LTEA_ALLOCATION_H

#include <lteaphy/core.h>

#endif
