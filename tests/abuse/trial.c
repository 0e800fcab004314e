/* Runs the trials of one call, and judges each. The first and the last spoil nothing. */
#include "abuse/trial.h"

#include "abuse/allocator.h"
#include "base/check.h"

#include <stdio.h>

enum {
    MAX_ARGUMENTS = 32
};

typedef struct watched {
    unsigned char *memory, *before;
    size_t n_bytes;
    value_kind kind;
    const struct_fields *type;
    unsigned traits;
} watched;

static struct {
    const char *file;
    int line;
    struct {
        int id;
        size_t n_ways;
    } arguments[MAX_ARGUMENTS];
    size_t n_arguments, n_trials, n_live_blocks;
    size_t argument, way; /* What is spoiled; past the last argument, nothing. */
    bool spoils;
    int creation_id; /* That of NEW(), plus 1; or 0. */
    verdict wanted;
    const char *how;
    watched blocks[MAX_ARGUMENTS];
    size_t n_blocks;
} run;

void trials_begin(const char *file, int line)
{
    memset(&run, 0, sizeof run);
    run.file = file;
    run.line = line;
    run.n_live_blocks = allocator_live_blocks();
}

bool trial_next(void)
{
    if (run.n_trials > 1 && !run.spoils) {
        return false;
    }
    run.way += run.n_trials > 1;
    while (run.argument < run.n_arguments && run.way >= run.arguments[run.argument].n_ways) {
        run.argument++;
        run.way = 0;
    }
    run.spoils = run.n_trials++ > 0 && run.argument < run.n_arguments;
    trial_expect(MUST_SUCCEED, "unspoiled");
    ltea_set_error("%s", "");
    allocator_restart(SIZE_MAX);
    return true;
}

const char *trial_name(void)
{
    static char name[600];
    snprintf(name, sizeof name, "%s:%d, %s (argument %zu, way %zu): \"%s\"", run.file, run.line,
             run.how, run.argument, run.way, ltea_last_error());
    return name;
}

int trial_way(int id, size_t n_ways)
{
    size_t i = 0;
    while (i < run.n_arguments && run.arguments[i].id != id) {
        i++;
    }
    EXPECT(i < MAX_ARGUMENTS);
    run.n_arguments += i == run.n_arguments;
    run.arguments[i].id = id;
    run.arguments[i].n_ways = n_ways > run.arguments[i].n_ways ? n_ways : run.arguments[i].n_ways;
    return run.spoils && i == run.argument ? (int)run.way : -1;
}

void trial_expect(verdict wanted, const char *how)
{
    run.wanted = wanted;
    run.how = how;
}

void *trial_memory(size_t n_bytes, value_kind kind, const struct_fields *type, unsigned traits)
{
    watched *const block = &run.blocks[run.n_blocks++];
    EXPECT(run.n_blocks <= MAX_ARGUMENTS);
    *block =
        (watched){malloc(n_bytes + !n_bytes), malloc(n_bytes + 1), n_bytes, kind, type, traits};
    EXPECT(block->memory != NULL && block->before != NULL);
    return memset(block->memory, 0x3C, n_bytes);
}

void *trial_watch(void *memory)
{
    for (const watched *block = run.blocks; block < run.blocks + run.n_blocks; block++) {
        if (block->memory == memory) {
            memcpy(block->before, memory, block->n_bytes);
        }
    }
    return memory;
}

static bool is_finite(const void *values, size_t n_bytes, value_kind kind)
{
    for (size_t i = 0; kind == DOUBLES && i < n_bytes / sizeof(double); i++) {
        if (!isfinite(((const double *)values)[i])) {
            return false;
        }
    }
    return kind != FLOATS || all_finite(values, n_bytes / sizeof(float));
}

static void judge_output(const watched *block)
{
    EXPECT_THAT(block->traits & CARRIES || is_finite(block->memory, block->n_bytes, block->kind),
                "an output is not finite: %s", trial_name());
    for (size_t i = 0; block->type != NULL && i < block->type->n_fields; i++) {
        const field *const f = &block->type->fields[i];
        EXPECT_THAT(f->offset >= block->n_bytes ||
                        is_finite(block->memory + f->offset, f->size, f->kind) ||
                        memcmp(block->memory + f->offset, block->before + f->offset, f->size) == 0,
                    "%s is not finite: %s", f->name, trial_name());
    }
}

void trial_judge(ltea_status status)
{
    const bool failed = status != LTEA_OK;
    EXPECT_THAT(run.wanted == MAY_FAIL || failed == (run.wanted != MUST_SUCCEED), "%s: %s",
                failed ? "refused" : "accepted", trial_name());
    EXPECT_THAT((status == LTEA_ERROR_MEMORY) == (run.wanted == MUST_RUN_OUT), "status %d: %s",
                (int)status, trial_name());
    EXPECT_THAT(!failed || ltea_last_error()[0] != '\0', "no message: %s", trial_name());
    for (const watched *block = run.blocks; block < run.blocks + run.n_blocks; block++) {
        if (!failed && block->traits & WRITTEN) {
            judge_output(block);
        } else {
            EXPECT_THAT(memcmp(block->memory, block->before, block->n_bytes) == 0,
                        "an argument was changed: %s", trial_name());
        }
        free(block->memory);
        free(block->before);
    }
    run.n_blocks = 0;
    if (run.n_trials == 1 && run.creation_id > 0) {
        trial_way(run.creation_id - 1, 1 + allocator_calls());
    }
    EXPECT_THAT(run.creation_id > 0 || allocator_calls() == 0, "it allocates: %s", trial_name());
    allocator_restart(SIZE_MAX);
}

void *spoil_creation(int id, void *handle)
{
    const int way = trial_way(id, 1);
    run.creation_id = id + 1;
    if (way > 0) {
        trial_expect(MUST_RUN_OUT, "a failed allocation");
        allocator_restart((size_t)way - 1);
    } else if (way == 0) {
        trial_expect(MUST_FAIL, "NULL");
    }
    return way == 0 ? NULL : handle;
}

void expect_no_leak(void)
{
    EXPECT_THAT(allocator_live_blocks() == run.n_live_blocks, "the trial before leaks: %s",
                trial_name());
}
