/*
 * Public structs that start with their own size, and so can grow.
 *
 * A host built against an older header passes a shorter struct: the missing fields take their
 * defaults. One built against a newer header passes a longer struct: that is accepted while the
 * fields that this version does not know are zero, which is how its _init function leaves them.
 */
#ifndef LTEA_BASE_STRUCTS_H
#define LTEA_BASE_STRUCTS_H

#include "base/check.h"

/* The body of an _init function: gives the host's struct its size and its defaults. */
#define LTEA_STRUCT_INIT(host, host_size, defaults) \
    ltea_struct_init(#host, host, host_size, &(defaults), sizeof(defaults))

/* Declares `local` as a full-sized copy of the host's struct, or returns an error. */
#define LTEA_STRUCT_READ(type, local, host, defaults) \
    type local = (defaults);                          \
    LTEA_TRY(ltea_struct_read(#host, host, &(local), sizeof(local)))

/* Checks a struct that is to be written, before the work starts. NULL is accepted. */
#define LTEA_REQUIRE_RESULT(host) LTEA_TRY((host) ? ltea_struct_check(#host, host) : LTEA_OK)

/*
 * A setter calls this for each field that it sets, after LTEA_STRUCT_READ() and before
 * LTEA_STRUCT_WRITE(). It refuses a struct that is too short for the field, since the setting would
 * be lost. The field may be an array's element, such as `n_bits[codeword]`.
 */
#define LTEA_REQUIRE_FIELD(host, local, field) \
    LTEA_TRY(ltea_struct_check_field(          \
        #host, host, #field,                   \
        (size_t)((const char *)(&(local).field + 1) - (const char *)&(local))))

/* Copies `local` to the host's struct. A short result struct receives the fields that it has. */
#define LTEA_STRUCT_WRITE(host, local) ltea_struct_write(host, &(local), sizeof(local))

/*
 * The functions behind the macros. `name` is the argument's name in an error message, and
 * `known_size` is the struct's size in this version of the library.
 */
ltea_status ltea_struct_init(const char *name, void *host, size_t host_size, const void *defaults,
                             size_t known_size);
ltea_status ltea_struct_check(const char *name, const void *host);
ltea_status ltea_struct_check_field(const char *name, const void *host, const char *field,
                                    size_t field_end);
ltea_status ltea_struct_read(const char *name, const void *host, void *local, size_t known_size);
/* Copies the fields that both sides know. Does nothing if `host` is NULL. */
void ltea_struct_write(void *host, const void *local, size_t known_size);

#endif
