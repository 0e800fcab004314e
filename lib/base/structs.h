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

#define LTEA_STRUCT_INIT(host, host_size, defaults) \
    ltea_struct_init(#host, host, host_size, &(defaults), sizeof(defaults))

/* Declares `local` as a full-sized copy of the host's struct, or returns an error. */
#define LTEA_STRUCT_READ(type, local, host, defaults) \
    type local = (defaults);                          \
    LTEA_TRY(ltea_struct_read(#host, host, &(local), sizeof(local)))

/* Checks a struct that is to be written, before the work starts. NULL is accepted. */
#define LTEA_REQUIRE_RESULT(host) LTEA_TRY((host) ? ltea_struct_check(#host, host) : LTEA_OK)

#define LTEA_STRUCT_WRITE(host, local) ltea_struct_write(host, &(local), sizeof(local))

ltea_status ltea_struct_init(const char *name, void *host, size_t host_size, const void *defaults,
                             size_t known_size);
ltea_status ltea_struct_check(const char *name, const void *host);
ltea_status ltea_struct_read(const char *name, const void *host, void *local, size_t known_size);
/* Copies the fields that both sides know. Does nothing if `host` is NULL. */
void ltea_struct_write(void *host, const void *local, size_t known_size);

#endif
