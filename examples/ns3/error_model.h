/*
 * Puts the link-to-system model of libltea-phy under ns-3's LTE module. Link error_model.cpp into
 * any ns-3 program, and call ltea_ns3::require_replacement() before the simulation.
 */
#ifndef LTEA_NS3_ERROR_MODEL_H
#define LTEA_NS3_ERROR_MODEL_H

#include <cstdint>

namespace ltea_ns3
{

/* ns-3 does not say which way a block goes, so each uplink carrier must lie in this range. */
struct settings {
    double uplink_low_hz = 1920e6; /* Band 1, which is ns-3's default. */
    double uplink_high_hz = 1980e6;
    double offset_db = 0; /* ltea_link_format::offset_db, for the loss of channel estimation. */
};

struct counters {
    uint64_t predictions = 0;     /* They include ns-3's trials of each MCS for the CQI. */
    uint64_t retransmissions = 0; /* Predictions that continued a HARQ history. */
    uint64_t lost_histories = 0;  /* Retransmissions that had to be taken as new blocks. */
};

extern settings options;
extern counters counts;

/* Ends the program unless a call from inside ns-3's library reaches our model. */
void require_replacement();

} // namespace ltea_ns3

#endif
