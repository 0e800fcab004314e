/* Keeps a file that an output is about to replace. */
#ifndef LTEA_IQ_BACKUP_H
#define LTEA_IQ_BACKUP_H

#include <stdbool.h>

#define OVERWRITE_OPTION                                                            \
    {                                                                               \
        "--overwrite", NULL, "replace an existing file without keeping it as NAME~" \
    }

/* Whether a path leads to a regular file with anything in it. */
bool has_contents(const char *path);

/*
 * If there is such a file, renames it NAME~ and says so. An earlier NAME~ is never lost: it becomes
 * the first free one of NAME.~1~, NAME.~2~ and so on. A symbolic link is followed.
 */
void keep_backup(const char *path);

/* Whether a file has a backup already, and would be replaced by the very same bytes. */
bool is_repeated_output(const char *path, const char *replacement);

#endif
