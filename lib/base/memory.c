/* Aligned allocation, with a check on the size for overflow. See memory.h. */
#include "base/memory.h"

#include "base/check.h"

#include <string.h>

void *ltea_reserve(size_t count, size_t element_size, ltea_status *status)
{
    if (*status != LTEA_OK) {
        return NULL;
    }
    size_t size = 0;
    void *memory = NULL;
    if (__builtin_mul_overflow(count, element_size, &size) ||
        posix_memalign(&memory, LTEA_ALIGNMENT, size > 0 ? size : 1) != 0) {
        ltea_set_error("out of memory for %zu elements of %zu bytes", count, element_size);
        *status = LTEA_ERROR_MEMORY;
        return NULL;
    }
    return memory;
}

void *ltea_allocate(size_t count, size_t element_size, ltea_status *status)
{
    void *const memory = ltea_reserve(count, element_size, status);
    return memory != NULL ? memset(memory, 0, count * element_size) : NULL;
}
