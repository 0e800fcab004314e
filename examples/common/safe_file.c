#include "common/safe_file.h"

#include "common/fail.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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

safe_file safe_file_open(const char *option, const char *path)
{
    /* A link stays a link, and a file keeps its permissions. */
    safe_file file = {.option = option, .path = realpath(path, NULL)};
    struct stat existing;
    if (file.path == NULL) {
        file.path = memcpy(allocate(strlen(path) + 1, 1), path, strlen(path) + 1);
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
