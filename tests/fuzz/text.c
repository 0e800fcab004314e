/* The input is a text file of samples. */
#include "fuzz/samples.h"

static void read_text(const char *path)
{
    recording file;
    if (recording_open(&file, path, (sample_format){.kind = NUMBER_TEXT}, true)) {
        drain(&file);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t n_bytes)
{
    attempt_file(read_text, data, n_bytes);
    return 0;
}
