#include "iq/output_file.h"

#include "iq/backup.h"
#include "iq/names.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* What to remove if the program fails or is killed. */
static const char *volatile temporaries[MAX_OUTPUT_FILES];
static volatile sig_atomic_t n_temporaries;

static void remove_temporaries(void)
{
    for (int i = 0; i < n_temporaries; i++) {
        unlink(temporaries[i]);
    }
}

static void remove_and_die(int number)
{
    remove_temporaries();
    signal(number, SIG_DFL);
    raise(number);
}

static void watch(const char *temporary)
{
    static const int signals[] = {SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXFSZ};
    temporaries[n_temporaries] = temporary;
    n_temporaries++;
    before_failing = remove_temporaries;
    for (size_t i = 0; i < COUNT(signals); i++) {
        if (signal(signals[i], remove_and_die) == SIG_IGN) {
            signal(signals[i], SIG_IGN);
        }
    }
}

/* Staging needs a folder that takes new files, and would replace a link that leads nowhere yet. */
static bool can_stage(const char *path)
{
    struct stat link;
    char *const target = realpath(path, NULL);
    const char *const name = target != NULL ? target : path;
    char *const folder = join_name(name, (size_t)(file_name_of(name) - name), ".");
    const bool possible = access(folder, W_OK) == 0 && *file_name_of(name) != '\0' &&
                          (target != NULL || lstat(path, &link) != 0);
    free(folder);
    free(target);
    return possible;
}

static _Noreturn void refuse(const char *path)
{
    fail("cannot write %s: %s", strcmp(path, "-") == 0 ? "to standard output" : path,
         strerror(errno));
}

output_file output_open(const char *path, bool overwrite)
{
    output_file file = {.path = path, .stream = is_standard_output(path) ? stdout : NULL};
    if (is_stream(path)) {
        return file;
    }
    if (access(path, F_OK) == 0 && access(path, W_OK) != 0) {
        refuse(path);
    }
    if (can_stage(path)) {
        file.staged = safe_file_open("the output", path);
        file.stream = file.staged.stream;
        watch(file.staged.temporary);
    } else if (has_contents(path) && !overwrite) {
        fail("%s exists, and its folder takes no backup; add --overwrite to replace it", path);
    }
    return file;
}

FILE *output_stream(output_file *file)
{
    file->stream = file->stream != NULL ? file->stream : open_stream(file->path);
    if (file->stream == NULL) {
        refuse(file->path);
    }
    return file->stream;
}

void output_check(const output_file *file)
{
    if (ferror(file->stream)) {
        refuse(file->path);
    }
}

void output_finish(output_file *file)
{
    fflush(output_stream(file));
    output_check(file);
    if (file->staged.stream == NULL && file->stream != stdout && fclose(file->stream) != 0) {
        refuse(file->path);
    }
}

/* If one file is named twice, staging it again has unlinked the first temporary. */
static bool is_superseded(const safe_file *staged)
{
    struct stat file;
    return fstat(fileno(staged->stream), &file) == 0 && file.st_nlink == 0;
}

void outputs_commit(output_file *files, size_t n_files, bool overwrite)
{
    /* Repeating a mistaken command loses nothing more, so NAME~ stays the capture. */
    bool repeated = true;
    for (size_t i = 0; i < n_files && !overwrite; i++) {
        const safe_file *const staged = &files[i].staged;
        repeated = repeated &&
                   (staged->stream == NULL || is_repeated_output(staged->path, staged->temporary));
    }
    for (size_t i = 0; i < n_files && !repeated; i++) {
        if (files[i].staged.stream != NULL) {
            keep_backup(files[i].path);
        }
    }
    n_temporaries = 0;
    for (size_t i = n_files; i-- > 0;) {
        safe_file *const staged = &files[i].staged;
        if (staged->stream != NULL && is_superseded(staged)) {
            warn("%s is named twice, and holds only the later antenna", files[i].path);
            safe_file_discard(staged);
        } else if (staged->stream != NULL) {
            safe_file_commit(staged);
        }
    }
}
