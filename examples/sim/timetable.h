/*
 * When a simulated link has data: in every subframe, in every Nth, or in some subframes of each
 * frame, such as the uplink ones of TDD. Its transmissions are its turns, counted from 0 in each
 * drop.
 */
#ifndef LTEA_SIM_TIMETABLE_H
#define LTEA_SIM_TIMETABLE_H

#include "sim/experiment.h"

#include <lteaphy/pusch.h>

extern const option timetable_options[];

typedef struct timetable {
    ltea_duplex duplex;
    unsigned tdd_config;
    unsigned period;                          /* In FDD, the subframes from one turn to the next. */
    unsigned subframes[LTEA_FRAME_SUBFRAMES]; /* The numbers of those that can have data. */
    unsigned n_subframes;
    unsigned earliest; /* The subframes that must have passed before the first turn. */
} timetable;

typedef struct occasion {
    uint32_t clock;  /* Subframes since the drop began. */
    uint64_t number; /* 10 * frame + subframe, as the user counts them. */
} occasion;

timetable read_timetable(command_line *line, const ltea_pusch_config *config, unsigned earliest);

/* A downlink's: subframe i of each frame has data if bit i of `mask` is set. */
timetable timetable_of_mask(unsigned mask, unsigned earliest);

/* Successive drops start at successive turns of the frame. */
occasion occasion_of(const timetable *self, const struct drop *drop, uint32_t turn);

/* The turns that fill a number of subframes. */
uint32_t count_turns(const timetable *self, uint32_t n_subframes);

/* The HARQ processes that take the turns one after the other, with the standard's timing. */
unsigned count_processes(const timetable *self);

#endif
