/* The input is SigMF metadata. It also serves as the data, so that it cannot choose a file. */
#include "fuzz/samples.h"

#include "iq/sigmf.h"

#include <jansson.h>
#include <stdlib.h>

static void *allocate_bytes(size_t n_bytes)
{
    return allocate(n_bytes, 1);
}

static void read_metadata(const char *path)
{
    byte_source *const source = source_open(path);
    const sigmf_metadata metadata = sigmf_read_metadata(source);
    source_seek(source, 0);
    drain(&(recording){.source = source,
                       .n_channels = metadata.layout.n_channels,
                       .binary = binary_open(source, &metadata.layout)});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t n_bytes)
{
    json_set_alloc_funcs(allocate_bytes, free); /* So that a refusal frees the JSON too. */
    attempt_file(read_metadata, data, n_bytes);
    return 0;
}
