/* Copies between a host's version of a public struct and the library's. See structs.h. */
#include "base/structs.h"

#include <string.h>

enum {
    /* No public struct comes near this many bytes, so a larger size was never initialised. */
    LARGEST_STRUCT = 4096
};

static size_t size_of(const void *host)
{
    return *(const size_t *)host;
}

static bool is_plausible(size_t size)
{
    return size > sizeof(size_t) && size <= LARGEST_STRUCT;
}

/* Copies all that two versions of a struct share, but for the size itself. */
static void copy_fields(void *to, const void *from, size_t one_size, size_t other_size)
{
    const size_t shared = one_size < other_size ? one_size : other_size;
    memcpy((size_t *)to + 1, (const size_t *)from + 1, shared - sizeof(size_t));
}

ltea_status ltea_struct_init(const char *name, void *host, size_t host_size, const void *defaults,
                             size_t known_size)
{
    LTEA_REQUIRE(host != NULL, "%s is NULL", name);
    LTEA_REQUIRE(is_plausible(host_size), "size is %zu; it must be the sizeof of %s", host_size,
                 name);
    memset(host, 0, host_size);
    *(size_t *)host = host_size;
    copy_fields(host, defaults, host_size, known_size);
    return LTEA_OK;
}

ltea_status ltea_struct_check(const char *name, const void *host)
{
    LTEA_REQUIRE(host != NULL, "%s is NULL", name);
    LTEA_REQUIRE(is_plausible(size_of(host)),
                 "%s->size is %zu; fill the struct with its _init function first", name,
                 size_of(host));
    return LTEA_OK;
}

ltea_status ltea_struct_check_field(const char *name, const void *host, const char *field,
                                    size_t field_end)
{
    LTEA_REQUIRE(size_of(host) >= field_end,
                 "%s->size is %zu, too short to hold %.*s; it must be at least %zu", name,
                 size_of(host), (int)strcspn(field, "["), field, field_end);
    return LTEA_OK;
}

ltea_status ltea_struct_read(const char *name, const void *host, void *local, size_t known_size)
{
    LTEA_TRY(ltea_struct_check(name, host));
    for (size_t i = known_size; i < size_of(host); i++) {
        LTEA_REQUIRE(((const unsigned char *)host)[i] == 0,
                     "%s sets a field at byte %zu that version %s of the library does not have",
                     name, i, ltea_version());
    }
    *(size_t *)local = known_size;
    copy_fields(local, host, size_of(host), known_size);
    return LTEA_OK;
}

void ltea_struct_write(void *host, const void *local, size_t known_size)
{
    if (host != NULL) {
        LTEA_ASSERT(is_plausible(size_of(host)));
        copy_fields(host, local, size_of(host), known_size);
    }
}
