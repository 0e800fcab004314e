/* The results of a cell search, and their comparison with the stations that were sent. */
#ifndef LTEA_TESTS_SYNC_FINDINGS_H
#define LTEA_TESTS_SYNC_FINDINGS_H

#include "sync/scene.h"

typedef struct findings {
    unsigned count;
    ltea_cell cells[LTEA_MAX_CELLS];
    ltea_cell_match matches[LTEA_MAX_CELLS];
} findings;

/* Searches with the default limits of frequency and clock. */
findings search_recording(const recording *air);

/* Whether one finding has this station's identity, layout, ports, MIB and frame number. */
bool has_mib_of(const findings *found, unsigned index, const station *sender);

/* Whether it also has its timing and frequency, to 2 us and 200 Hz. */
bool is_station(const findings *found, unsigned index, const recording *air, const station *sender);

#endif
