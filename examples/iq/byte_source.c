#include "iq/byte_source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static size_t fetch_from_file(byte_source *source, void *bytes, size_t n_bytes)
{
    const ssize_t count = read(source->descriptor, bytes, n_bytes);
    if (count < 0) {
        fail("cannot read %s: %s", source->name, strerror(errno));
    }
    return (size_t)count;
}

static void close_file(byte_source *source)
{
    close(source->descriptor);
}

byte_source *source_open(const char *path)
{
    const bool is_standard = strcmp(path, "-") == 0;
    const int descriptor = is_standard ? dup(STDIN_FILENO) : open(path, O_RDONLY);
    struct stat file;
    if (descriptor < 0 || fstat(descriptor, &file) != 0) {
        return NULL;
    }
    if (S_ISDIR(file.st_mode)) {
        close(descriptor);
        errno = EISDIR;
        return NULL;
    }
    byte_source *const source = allocate(1, sizeof *source);
    snprintf(source->name, sizeof source->name, "%s", is_standard ? "standard input" : path);
    source->fetch = fetch_from_file;
    source->release = close_file;
    source->descriptor = descriptor;
    const off_t origin = lseek(descriptor, 0, SEEK_CUR);
    source->can_seek = S_ISREG(file.st_mode) && origin >= 0 && origin <= file.st_size;
    source->origin = source->can_seek ? (uint64_t)origin : 0;
    source->size = source->can_seek ? (uint64_t)(file.st_size - origin) : UNKNOWN_LENGTH;
    return source;
}

void source_close(byte_source *source)
{
    source->release(source);
    free(source);
}

static size_t fetch_all(byte_source *source, unsigned char *bytes, size_t n_bytes)
{
    size_t done = 0;
    for (size_t count = 1; count > 0 && done < n_bytes; done += count) {
        count = source->fetch(source, bytes + done, n_bytes - done);
    }
    return done;
}

size_t source_peek(byte_source *source)
{
    source->n_ahead +=
        fetch_all(source, source->ahead + source->n_ahead, PEEK_BYTES - source->n_ahead);
    return source->n_ahead;
}

bool source_starts_with(byte_source *source, const char *signature)
{
    return source_peek(source) >= strlen(signature) &&
           memcmp(source->ahead, signature, strlen(signature)) == 0;
}

size_t source_read(byte_source *source, void *bytes, size_t n_bytes)
{
    size_t done = n_bytes < source->n_ahead ? n_bytes : source->n_ahead;
    memcpy(bytes, source->ahead, done);
    source->n_ahead -= done;
    memmove(source->ahead, source->ahead + done, source->n_ahead);
    done += fetch_all(source, (unsigned char *)bytes + done, n_bytes - done);
    source->position += done;
    return done;
}

void source_seek(byte_source *source, uint64_t position)
{
    source->position = position < source->size ? position : source->size;
    source->n_ahead = 0;
    if (lseek(source->descriptor, (off_t)(source->origin + source->position), SEEK_SET) < 0) {
        fail("cannot read %s: %s", source->name, strerror(errno));
    }
}

uint64_t source_skip(byte_source *source, uint64_t n_bytes)
{
    const uint64_t start = source->position;
    if (source->can_seek && start <= source->size) {
        source_seek(source, n_bytes < source->size - start ? start + n_bytes : source->size);
        return source->position - start;
    }
    unsigned char discarded[1 << 16];
    for (size_t count = 1; count > 0 && n_bytes > 0; n_bytes -= count) {
        count = source_read(source, discarded,
                            n_bytes < sizeof discarded ? (size_t)n_bytes : sizeof discarded);
    }
    return source->position - start;
}
