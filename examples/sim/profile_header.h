/* What the text above a delay profile's paths says about their columns and units. */
#ifndef LTEA_SIM_PROFILE_HEADER_H
#define LTEA_SIM_PROFILE_HEADER_H

#include "common/fail.h"

typedef enum power_scale {
    UNNAMED_SCALE,
    DECIBELS,
    LINEAR_POWER,
    LINEAR_AMPLITUDE
} power_scale;

/* All zero stands for no header. */
typedef struct profile_header {
    size_t n_columns; /* 0 unless the header names them one by one. */
    size_t delay_column, power_column;
    bool starts_unnamed; /* With an empty field, which is not counted. */
    bool has_several;    /* More than one column of delays, or of powers. */
    double unit_ns;      /* 0 if no unit of time is named. */
    bool is_normalised;  /* The delays are multiples of a time that the file does not give. */
    power_scale scale;
    bool is_loss;
    bool is_gain; /* If linear, it could be a ratio of powers or of amplitudes. */
} profile_header;

/* Takes in one line above the paths. Returns false for a title, which changes nothing. */
bool read_profile_header(const char *line, profile_header *header);

/*
 * The same by the rule of release 1.0: a line that mentions both the delay and the power or gain
 * gives their order and the unit of time.
 */
bool read_plain_header(const char *line, profile_header *header);

/* For a word that is a unit and nothing else. They return 0 and UNNAMED_SCALE for any other. */
double time_unit_ns(const char *word);
power_scale power_unit(const char *word);

#endif
