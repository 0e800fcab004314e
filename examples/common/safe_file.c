#include "common/safe_file.h"

#include "common/fail.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_LINKS = 40 /* As in Linux. */
};

void refuse_existing(const char *option, const char *path, const char *remedy)
{
    struct stat existing;
    if (stat(path, &existing) == 0 && S_ISREG(existing.st_mode) && existing.st_size > 0) {
        fail("%s: %s exists; choose another name, or add %s", option, path, remedy);
    }
}

bool is_special_file(const char *path)
{
    struct stat existing;
    return stat(path, &existing) == 0 && !S_ISREG(existing.st_mode);
}

/* Returns N if the path is this process's /proc/PID/fd/N or /dev/fd/N, and otherwise -1. */
static int descriptor_in(const char *path)
{
    char own[48];
    snprintf(own, sizeof own, "/proc/%ld/fd/", (long)getpid());
    const char *const folder = strncmp(path, own, strlen(own)) == 0 ? own : "/dev/fd/";
    return strncmp(path, folder, strlen(folder)) == 0 ? (int)strtol(path + strlen(folder), NULL, 10)
                                                      : -1;
}

/* Replaces the folder of a path by its canonical name, if it exists. */
static bool resolve_folder(char path[PATH_MAX])
{
    char given[PATH_MAX];
    char folder[PATH_MAX];
    const char *const slash = strrchr(path, '/');
    const int length = slash != NULL ? (int)(slash - path) + 1 : 0;
    snprintf(given, sizeof given, "%.*s.", length, path);
    if (realpath(given, folder) == NULL) {
        return false;
    }
    const char *const start = strcmp(folder, "/") == 0 ? "" : folder;
    if (snprintf(given, sizeof given, "%s/%s", start, path + length) >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return false;
    }
    memcpy(path, given, sizeof given);
    return true;
}

/*
 * As realpath(), but the file need not exist, and it stops at the name of a descriptor, which
 * realpath() would follow to the file that the shell redirected it to. Returns false with errno.
 */
static bool follow_links(const char *path, char end[PATH_MAX])
{
    errno = ENAMETOOLONG;
    bool fits = snprintf(end, PATH_MAX, "%s", path) < PATH_MAX;
    for (int n_links = 0; fits && n_links < MAX_LINKS; n_links++) {
        char target[PATH_MAX] = "";
        if (!resolve_folder(end)) {
            return false;
        }
        if (descriptor_in(end) >= 0 || readlink(end, target, sizeof target - 1) < 0) {
            return true;
        }
        char *const name = target[0] == '/' ? end : strrchr(end, '/') + 1;
        fits =
            snprintf(name, (size_t)(end + PATH_MAX - name), "%s", target) < end + PATH_MAX - name;
        errno = fits ? ELOOP : ENAMETOOLONG;
    }
    return false;
}

static int descriptor_of(const char *path)
{
    char end[PATH_MAX];
    return follow_links(path, end) ? descriptor_in(end) : -1;
}

static bool is_same_inode(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool is_standard_output(const char *path)
{
    struct stat named;
    struct stat standard;
    return strcmp(path, "-") == 0 ||
           (stat(path, &named) == 0 && fstat(STDOUT_FILENO, &standard) == 0 &&
            is_same_inode(&named, &standard) && !S_ISCHR(named.st_mode));
}

bool is_stream(const char *path)
{
    return is_standard_output(path) || is_special_file(path) || descriptor_of(path) >= 0 ||
           strncmp(path, "/proc/", 6) == 0;
}

/* Opening the name again would truncate a file that the shell appends to. */
FILE *open_stream(const char *path)
{
    const int descriptor = descriptor_of(path);
    if (descriptor < 0) {
        return fopen(path, "wb");
    }
    const int copy = dup(descriptor);
    return copy >= 0 ? fdopen(copy, "wb") : NULL;
}

void refuse_same_file(const char *option, const char *path, const char *other_option,
                      const char *other_path)
{
    char ends[2][PATH_MAX];
    if (path != NULL && other_path != NULL && follow_links(path, ends[0]) &&
        follow_links(other_path, ends[1]) && strcmp(ends[0], ends[1]) == 0) {
        fail("%s and %s both name %s; the one would replace the other", option, other_option, path);
    }
}

safe_file safe_file_open(const char *option, const char *path)
{
    /* A link stays a link, and a file keeps its permissions. */
    safe_file file = {.option = option, .path = allocate(PATH_MAX, 1)};
    struct stat existing;
    if (!follow_links(path, file.path)) {
        fail("%s: cannot create %s: %s", option, path, strerror(errno));
    }
    const size_t size = strlen(file.path) + 32;
    file.temporary = allocate(size, 1);
    snprintf(file.temporary, size, "%s.%ld.tmp", file.path, (long)getpid());
    remove(file.temporary);
    file.stream = fopen(file.temporary, "wx");
    if (file.stream == NULL) {
        fail("%s: cannot create %s: %s", option, path, strerror(errno));
    }
    if (stat(file.path, &existing) == 0) {
        fchmod(fileno(file.stream), existing.st_mode & 0777);
    }
    return file;
}

void safe_file_discard(safe_file *file)
{
    fclose(file->stream);
    remove(file->temporary);
    free(file->path);
    free(file->temporary);
}

void safe_file_commit(safe_file *file)
{
    if (fflush(file->stream) != 0 || ferror(file->stream) || fsync(fileno(file->stream)) != 0 ||
        rename(file->temporary, file->path) != 0) {
        const int cause = errno;
        remove(file->temporary);
        fail("%s: cannot write %s: %s", file->option, file->path, strerror(cause));
    }
    safe_file_discard(file);
}
