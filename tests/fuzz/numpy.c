/* The input is a NumPy file, or raw samples if it lacks the signature. */
#include "fuzz/samples.h"

static void read_array(const char *path)
{
    recording file;
    if (recording_open(&file, path, (sample_format){NUMBER_SIGNED, 2, false}, false)) {
        drain(&file);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t n_bytes)
{
    attempt_file(read_array, data, n_bytes);
    return 0;
}
