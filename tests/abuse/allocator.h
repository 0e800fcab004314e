/* Stands between the library and its allocator, through the linker's --wrap. */
#ifndef LTEA_ABUSE_ALLOCATOR_H
#define LTEA_ABUSE_ALLOCATOR_H

#include <stddef.h>

/* Starts counting again, and fails the allocation with this number. SIZE_MAX fails none. */
void allocator_restart(size_t failing);
size_t allocator_calls(void);
size_t allocator_live_blocks(void);

#endif
