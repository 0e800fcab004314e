/*
 * Chooses a user's frequency offset, as the most probable one given four measurements.
 *
 * - The phase between the two DMRS symbols is precise, but repeats every 2 kHz, and after a hop it
 *   says nothing.
 * - The ICI in the DMRS is coarse, but has no aliases.
 * - So is the phase between each cyclic prefix and the end of its symbol (prefix_correlation.h),
 *   but the users beside ours leak into it.
 * - The phase of the equalised data (data_phase.h) is precise, but takes a pass through the
 * equaliser.
 */
#ifndef LTEA_PUSCH_OFFSET_CHOICE_H
#define LTEA_PUSCH_OFFSET_CHOICE_H

#include "pusch/data_phase.h"
#include "pusch/prefix_correlation.h"

typedef struct offset_evidence {
    bool hopping;
    double range_hz;    /* See ltea_pusch_config::offset_range_hz. */
    double n_freedoms;  /* The DMRS values, on all antennas. */
    double by_phase_hz; /* Without hopping: the offset, or an alias of it. */
    offset_estimate by_ici;
    prefix_correlation by_prefixes;
    double prefix_coherence; /* Our share of their power; 0 if they are not to count. */
    equalised_data data;     /* Its symbols are NULL if the data are not to count. */
} offset_evidence;

/* Whether the prefixes would add to what the ICI shows. */
bool ltea_offset_needs_prefixes(const offset_evidence *evidence);

/*
 * Whether the data would add to what the DMRS show. `snr` is that of a layer, summed over the
 * antennas.
 */
bool ltea_offset_needs_data(const offset_evidence *evidence, const pusch_plan *plan,
                            const user_plan *user, double snr);

/* The most probable offset, in Hz. */
double ltea_offset_choose(const offset_evidence *evidence);

#endif
