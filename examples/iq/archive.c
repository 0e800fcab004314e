#include "iq/archive.h"

#include "iq/names.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdio.h>
#include <string.h>

bool is_archive(byte_source *source)
{
    enum {
        TAR_SIGNATURE_AT = 257
    };
    return source_starts_with(source, "\x1F\x8B\x08") || source_starts_with(source, "\3757zXZ") ||
           source_starts_with(source, "PK\3\4") ||
           (source_peek(source) >= TAR_SIGNATURE_AT + 5 &&
            memcmp(source->ahead + TAR_SIGNATURE_AT, "ustar", 5) == 0);
}

static _Noreturn void refuse(const char *name, struct archive *archive)
{
    const char *const cause = archive_error_string(archive);
    fail("%s: the archive is damaged or cut short: %s", name, cause != NULL ? cause : "no detail");
}

static struct archive *open_archive(const char *path)
{
    struct archive *const archive = archive_read_new();
    if (archive == NULL) {
        fail("out of memory");
    }
    archive_read_support_filter_gzip(archive);
    archive_read_support_filter_xz(archive);
    archive_read_support_format_tar(archive);
    archive_read_support_format_zip(archive);
    if (archive_read_open_filename(archive, path, 1 << 16) != ARCHIVE_OK) {
        refuse(path, archive);
    }
    return archive;
}

/* Returns NULL after the last. It passes over the "._" twins that macOS gives every file. */
static struct archive_entry *next_member(const char *path, struct archive *archive,
                                         const char *ending)
{
    for (;;) {
        struct archive_entry *entry = NULL;
        const int status = archive_read_next_header(archive, &entry);
        if (status == ARCHIVE_EOF) {
            return NULL;
        }
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN) {
            refuse(path, archive);
        }
        const char *const name = archive_entry_pathname(entry);
        if (name != NULL && ends_with(name, ending) && strncmp(file_name_of(name), "._", 2) != 0) {
            return entry;
        }
    }
}

size_t archive_count_members(const char *path, const char *ending)
{
    struct archive *const archive = open_archive(path);
    size_t count = 0;
    while (next_member(path, archive, ending) != NULL) {
        count++;
    }
    archive_read_free(archive);
    return count;
}

static size_t fetch_from_member(byte_source *source, void *bytes, size_t n_bytes)
{
    const la_ssize_t count = archive_read_data(source->context, bytes, n_bytes);
    if (count < 0) {
        refuse(source->name, source->context);
    }
    return (size_t)count;
}

static void close_member(byte_source *source)
{
    archive_read_free(source->context);
}

byte_source *archive_open_member(const char *path, const char *ending)
{
    struct archive *const archive = open_archive(path);
    struct archive_entry *const entry = next_member(path, archive, ending);
    if (entry == NULL) {
        archive_read_free(archive);
        return NULL;
    }
    byte_source *const source = allocate(1, sizeof *source);
    snprintf(source->name, sizeof source->name, "%s in %s",
             file_name_of(archive_entry_pathname(entry)), path);
    source->size =
        archive_entry_size_is_set(entry) ? (uint64_t)archive_entry_size(entry) : UNKNOWN_LENGTH;
    source->fetch = fetch_from_member;
    source->release = close_member;
    source->context = archive;
    return source;
}
