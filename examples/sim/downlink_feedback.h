/*
 * The CSI reports of a cell's UEs. A report comes from a subframe of its own, which passes through
 * a copy of the UE's channel at an earlier time, with other noise.
 */
#ifndef LTEA_SIM_DOWNLINK_FEEDBACK_H
#define LTEA_SIM_DOWNLINK_FEEDBACK_H

#include "sim/downlink_air.h"

#include <lteaphy/adaptation.h>
#include <lteaphy/csi.h>

extern const option downlink_feedback_options[];

typedef struct downlink_feedback_settings {
    bool adapts_mcs, adapts_rank, follows_pmi;
    unsigned delay; /* In subframes. */
    ltea_csi_config csi;
    ltea_outer_loop loop;
} downlink_feedback_settings;

typedef struct downlink_feedback {
    const downlink_feedback_settings *settings;
    downlink_air air;
    ltea_outer_loop loop; /* The first UE's. Its offset is added to the power that a CQI assumes. */
} downlink_feedback;

/* Reads --adapt and --adapt-rank before the link, whose --mcs and --rank they stand in for. */
void read_downlink_adaptation(command_line *line, downlink_feedback_settings *settings);

/* Reads the rest, after the air. */
void read_downlink_feedback(command_line *line, const downlink_air_settings *air,
                            downlink_feedback_settings *settings);

static inline bool needs_reports(const downlink_feedback_settings *settings)
{
    return settings->adapts_mcs || settings->follows_pmi;
}

/* The subframes that must have passed in a drop before there is a report. */
unsigned count_report_lead(const downlink_feedback_settings *settings, const ltea_cell *cell);

downlink_feedback downlink_feedback_create(const downlink_feedback_settings *settings,
                                           const downlink_air_settings *air, ltea_random *random);
void downlink_feedback_destroy(downlink_feedback *self);

/* Returns the latest report that the cell has of a UE at this time. A rank of 0 is the UE's choice.
 */
ltea_csi_report latest_report(downlink_feedback *self, const struct drop *drop, size_t user,
                              occasion now, unsigned rank);

#endif
