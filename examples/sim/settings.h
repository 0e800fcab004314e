/*
 * The options that decide what a drop counts. Two runs may share their counts, through a result
 * file or through MPI, only if these agree.
 */
#ifndef LTEA_SIM_SETTINGS_H
#define LTEA_SIM_SETTINGS_H

#include "common/options.h"

enum {
    MAX_SETTINGS = MAX_OPTIONS + 2,
    SETTING_LENGTH = 96
};

/* Words such as "scenario=pusch" and "--rx=2", in lower case and with '_' for any separator. */
typedef struct setting_list {
    char words[MAX_SETTINGS][SETTING_LENGTH];
    size_t count;
} setting_list;

typedef struct setting_differences {
    char only_here[400], only_there[400]; /* Each a list of words after spaces, or " none". */
} setting_differences;

/* Whether an option only says where the results go or how fast they come. */
bool is_output_option(const char *name);

/* Whether an option only says which points to simulate, or how long. */
bool is_extent_option(const char *name);

/* Call these after the command has read its options. */
void list_settings(const command_line *line, setting_list *list);

/* A default that is spelled out on one side only is no difference, nor is 5.0 for 5. */
bool settings_differ(const command_line *line, const setting_list *there,
                     setting_differences *differences);

#endif
