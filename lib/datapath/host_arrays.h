/* Checks on the arrays that a host gives to a chain's stages, or reads from them. */
#ifndef LTEA_DATAPATH_HOST_ARRAYS_H
#define LTEA_DATAPATH_HOST_ARRAYS_H

#include <lteaphy/core.h>

/* An input that may have any of three lengths, of which some may be equal. */
ltea_status ltea_check_length(const char *name, size_t length, size_t least, size_t middle,
                              size_t most);
/* Variances from 0 to 1e30, of which there are 1, `middle` or `most`. */
ltea_status ltea_check_variances(const char *name, const float *values, size_t n_values,
                                 size_t middle, size_t most);
/* These two check an input of one length, if it is set. */
ltea_status ltea_check_optional_signal(const char *name, const ltea_cf32 *values, size_t length,
                                       size_t expected);
ltea_status ltea_check_llr(const float *llr, size_t n_llr, size_t expected);

typedef struct stage_output {
    const char *name;
    const void *values; /* NULL if it is not set. */
    size_t length, needed;
    bool exists; /* Its stage runs. */
} stage_output;

ltea_status ltea_check_outputs(const stage_output *outputs, size_t n_outputs);

typedef struct host_array {
    const char *name;
    const void *values; /* NULL if it is not set. */
    size_t n_bytes;
} host_array;

#define ARRAY(owner, name, length) \
    ((host_array){#name, (owner)->name, (length) * sizeof *(owner)->name})
#define INPUT(owner, name) ARRAY(owner, name, (owner)->n_##name)

/* Refuses an output that overlaps one of `others`, whose role is "input" or "output". */
ltea_status ltea_check_apart(host_array output, const char *role, const host_array *others,
                             size_t n_others);

#endif
