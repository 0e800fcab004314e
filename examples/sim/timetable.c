#include "sim/timetable.h"

#include <lteaphy/harq.h>

const option timetable_options[] = {
    HEADING("Carrier"),
    {"--period", "1|2|4|8", "in FDD: subframes from one PUSCH to the next; default 1"},
    NEEDS("--period", "--duplex fdd"),
    {NULL, NULL, NULL},
};

timetable read_timetable(command_line *line, const ltea_pusch_config *config, unsigned earliest)
{
    timetable self = {config->duplex, config->tdd_config, .period = 1, .earliest = earliest};
    if (config->duplex == LTEA_DUPLEX_FDD) {
        self.period = 1U << option_choice(line, "--period", 0);
    }
    for (unsigned subframe = 0; subframe < LTEA_FRAME_SUBFRAMES; subframe++) {
        if (ltea_frame_is_uplink(config->duplex, config->tdd_config, subframe)) {
            self.subframes[self.n_subframes++] = subframe;
        }
    }
    return self;
}

timetable timetable_of_mask(unsigned mask, unsigned earliest)
{
    timetable self = {.period = 1, .earliest = earliest};
    for (unsigned subframe = 0; subframe < LTEA_FRAME_SUBFRAMES; subframe++) {
        if ((mask >> subframe & 1) != 0) {
            self.subframes[self.n_subframes++] = subframe;
        }
    }
    return self;
}

occasion occasion_of(const timetable *self, const struct drop *drop, uint32_t turn)
{
    uint32_t clock = self->earliest + turn * self->period;
    uint64_t count = drop->number * self->period + clock;
    if (self->n_subframes < LTEA_FRAME_SUBFRAMES) {
        const uint32_t index = (uint32_t)(drop->number % self->n_subframes) + turn;
        const uint32_t first_frame = (self->earliest + 9) / LTEA_FRAME_SUBFRAMES;
        clock = (first_frame + index / self->n_subframes) * LTEA_FRAME_SUBFRAMES +
                self->subframes[index % self->n_subframes];
        count = drop->number / self->n_subframes * LTEA_FRAME_SUBFRAMES + clock;
    }
    return (occasion){clock, count};
}

uint32_t count_turns(const timetable *self, uint32_t n_subframes)
{
    return n_subframes * self->n_subframes / (LTEA_FRAME_SUBFRAMES * self->period);
}

unsigned count_processes(const timetable *self)
{
    ltea_harq_timing timing;
    check(ltea_harq_timing_init(&timing, sizeof timing));
    check(ltea_harq_timing_get(self->duplex, self->tdd_config, self->subframes[0], &timing));
    return timing.n_processes / self->period;
}
