/* The library's only allocator. It is called from _create functions alone. */
#ifndef LTEA_BASE_MEMORY_H
#define LTEA_BASE_MEMORY_H

#include <lteaphy/core.h>

#include <stdlib.h>

enum {
    /* Every buffer is aligned to this many bytes: one cache line, and one AVX-512 register. */
    LTEA_ALIGNMENT = 64
};

/*
 * Returns zeroed, aligned memory for free(). The status is sticky, so a constructor can allocate
 * all its buffers and check once: after a failure it stays set and later calls return NULL.
 */
void *ltea_allocate(size_t count, size_t element_size, ltea_status *status);

/*
 * The same without zeroing, for a buffer that is always written before it is read. Pages that are
 * never used then cost neither time nor physical memory.
 */
void *ltea_reserve(size_t count, size_t element_size, ltea_status *status);

/* Declares `handle` as a new zeroed object and `status` as LTEA_OK, or returns an error. */
#define LTEA_NEW(type, handle, status)                                                        \
    ltea_status status = LTEA_OK;                                                             \
    type *const handle = ltea_allocate(1, sizeof(type), &(status)); /* NOLINT: a type name */ \
    if ((handle) == NULL) {                                                                   \
        return LTEA_ERROR_MEMORY;                                                             \
    }

#endif
