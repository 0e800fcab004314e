/* A scene for each mode of the PUSCH chain. */
#ifndef LTEA_STAGES_MODES_H
#define LTEA_STAGES_MODES_H

#include "stages/scene.h"

/* Those before PARTNER have one user. */
typedef enum mode {
    ONE_ANTENNA,
    SHORTENED,
    EXTENDED_PREFIX,
    HOPPING,
    CLUSTERS,
    OFDM,
    RANK_2,
    RANK_3,
    RANK_4,
    SINGLE_CODEWORD,
    PRECODED,
    ANTENNA_PILOTS,
    STC,
    SFBC,
    FS_STC,
    ML,
    IRC,
    IRC_HOPPING,
    OFFSETS,
    UNEQUAL_ANTENNAS,
    SILENT_ANTENNA,
    TINY_SCALE,
    HUGE_SCALE,
    PARTNER,
    FOUR_USERS,
    TWO_BY_TWO_LAYERS,
    MIXED_ANTENNAS,
    N_MODES
} mode;

/* Plans a scene in one of them. */
void scene_plan_mode(scene *self, mode chosen);
/* As scene_send(), with what the mode does to the receive antennas. */
void scene_send_mode(scene *self, mode chosen, double snr_db);

#endif
