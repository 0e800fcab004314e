#include "iq/backup.h"

#include "iq/names.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

bool has_contents(const char *path)
{
    struct stat file;
    return stat(path, &file) == 0 && S_ISREG(file.st_mode) && file.st_size > 0;
}

static bool is_taken(const char *path)
{
    struct stat file;
    return lstat(path, &file) == 0;
}

static void move(const char *from, const char *to)
{
    if (rename(from, to) != 0) {
        fail("cannot keep %s as %s: %s; --overwrite makes no backup", from, to, strerror(errno));
    }
}

/* Returns the first free numbered name, for free(). */
static char *numbered_name(const char *path)
{
    const size_t size = strlen(path) + 32;
    char *const name = allocate(size, 1);
    unsigned long number = 0;
    do {
        snprintf(name, size, "%s.~%lu~", path, ++number);
    } while (is_taken(name));
    return name;
}

void keep_backup(const char *path)
{
    struct stat link;
    if (!has_contents(path) || lstat(path, &link) != 0) {
        return;
    }
    char *const target = S_ISLNK(link.st_mode) ? realpath(path, NULL) : NULL;
    const char *const name = target != NULL ? target : path;
    char *const backup = join_name(name, strlen(name), "~");
    if (is_taken(backup)) {
        char *const older = numbered_name(name);
        move(backup, older);
        warn("the earlier backup %s is now %s", backup, older);
        free(older);
    }
    move(name, backup);
    warn("%s exists, and is kept as %s; --overwrite makes no backup", path, backup);
    free(backup);
    free(target);
}

static bool same_bytes(FILE *one, FILE *other)
{
    char a[4096];
    char b[sizeof a];
    for (size_t count = sizeof a; count == sizeof a;) {
        count = fread(a, 1, sizeof a, one);
        if (fread(b, 1, sizeof b, other) != count || memcmp(a, b, count) != 0) {
            return false;
        }
    }
    return !ferror(one) && !ferror(other);
}

bool is_repeated_output(const char *path, const char *replacement)
{
    char *const backup = join_name(path, strlen(path), "~");
    FILE *const files[2] = {is_taken(backup) ? fopen(path, "rb") : NULL, fopen(replacement, "rb")};
    const bool repeated = files[0] != NULL && files[1] != NULL && same_bytes(files[0], files[1]);
    for (size_t i = 0; i < COUNT(files); i++) {
        if (files[i] != NULL) {
            fclose(files[i]);
        }
    }
    free(backup);
    return repeated;
}
