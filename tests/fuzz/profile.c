/* The input is a delay profile file. What the reader accepts, the library must accept too. */
#include "fuzz/fuzz.h"

#include "sim/profile_file.h"
#include "standard/paths.h"

#include <stdlib.h>

static void read_profile(const char *path)
{
    double delays_ns[LTEA_MAX_PATHS];
    double powers_db[LTEA_MAX_PATHS];
    path_list paths;
    const size_t n_paths = read_profile_file(path, 1, delays_ns, powers_db);
    if (ltea_paths_read(delays_ns, powers_db, n_paths, &paths) != LTEA_OK) {
        abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t n_bytes)
{
    attempt(read_profile, file_with(data, n_bytes));
    return 0;
}
