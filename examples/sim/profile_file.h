/* The user's own delay profile: a table with a delay and a power on each line. */
#ifndef LTEA_SIM_PROFILE_FILE_H
#define LTEA_SIM_PROFILE_FILE_H

#include <lteaphy/channel.h>

/*
 * Both arrays hold LTEA_MAX_PATHS. Returns the number of paths, and leaves remarks on what was read
 * and on any doubt about its units. They allow for the --delay-scale that the caller will apply.
 */
size_t read_profile_file(const char *path, double delay_scale, double *delays_ns,
                         double *powers_db);

#endif
