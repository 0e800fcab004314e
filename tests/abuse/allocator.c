#include "abuse/allocator.h"

#include "support/test.h"

#include <errno.h>

static void *live[4096];
static size_t n_live, n_calls, failing_call = SIZE_MAX;

void allocator_restart(size_t failing)
{
    n_calls = 0;
    failing_call = failing;
}

size_t allocator_calls(void)
{
    return n_calls;
}

size_t allocator_live_blocks(void)
{
    return n_live;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): the linker chooses these names. */
int __real_posix_memalign(void **memory, size_t alignment, size_t size);
int __wrap_posix_memalign(void **memory, size_t alignment, size_t size);
void __real_free(void *memory);
void __wrap_free(void *memory);

int __wrap_posix_memalign(void **memory, size_t alignment, size_t size)
{
    if (n_calls++ == failing_call) {
        return ENOMEM;
    }
    EXPECT(n_live < COUNT(live) && __real_posix_memalign(memory, alignment, size) == 0);
    live[n_live++] = *memory;
    return 0;
}

void __wrap_free(void *memory)
{
    for (size_t i = 0; i < n_live; i++) {
        if (live[i] == memory) {
            live[i] = live[--n_live];
        }
    }
    __real_free(memory);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*) */
