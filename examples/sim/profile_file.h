/* The user's own delay profile: a delay and a power in dB on each line. */
#ifndef LTEA_SIM_PROFILE_FILE_H
#define LTEA_SIM_PROFILE_FILE_H

#include <lteaphy/channel.h>

/* Both arrays hold LTEA_MAX_PATHS. Returns the number of paths. */
size_t read_profile_file(const char *path, double *delays_ns, double *powers_db);

#endif
