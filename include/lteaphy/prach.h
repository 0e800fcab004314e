/**
 * @file
 * The physical random access channel (PRACH), TS 36.211, 5.7.
 */
#ifndef LTEA_PRACH_H
#define LTEA_PRACH_H

#include <lteaphy/core.h>

#endif
