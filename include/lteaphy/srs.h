/**
 * @file
 * The sounding reference signal (SRS), TS 36.211, 5.5.3.
 */
#ifndef LTEA_SRS_H
#define LTEA_SRS_H

#include <lteaphy/core.h>

#endif
