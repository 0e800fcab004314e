#include "fuzz/samples.h"

#include <stdlib.h>
#include <unistd.h>

void attempt_file(void (*part)(const char *path), const uint8_t *data, size_t n_bytes)
{
    const char *const path = file_with(data, n_bytes);
    /* The part opens at most two files, which get the lowest free descriptors. */
    const int spare[] = {dup(STDERR_FILENO), dup(STDERR_FILENO)};
    close(spare[0]);
    close(spare[1]);
    attempt(part, path);
    close(spare[0]);
    close(spare[1]);
}

void drain(recording *file)
{
    enum {
        BLOCK = 7
    };
    if (file->n_channels < 1 || file->n_channels > LTEA_MAX_RX) {
        abort();
    }
    ltea_cf32 *const samples = allocate(file->n_channels * BLOCK, sizeof *samples);
    recording_start(file, 1);
    while (recording_read(file, samples, BLOCK, BLOCK) == BLOCK) {
    }
    /* Every sample takes at least a byte of the file for each antenna. */
    if (file->position * file->n_channels > file->source->size) {
        abort();
    }
    recording_close(file);
}
