/* The one MEX function, ltea_mex(name, ...), which every .m file of the package calls. */
#include "command.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *running;

/* In place of mxCalloc(): Octave 7 keeps a record of each block that it has had to free itself. */
typedef union block {
    union block *next;
    max_align_t alignment;
} block;

static block *blocks;

void *allocate(size_t count, size_t size)
{
    block *const fresh = calloc(1, sizeof *fresh + count * size);
    if (!fresh) {
        fail("ltea:memory", "there is no memory for %zu more bytes", count * size);
    }
    fresh->next = blocks;
    blocks = fresh;
    return fresh + 1;
}

static void free_blocks(void)
{
    while (blocks) {
        block *const first = blocks;
        blocks = first->next;
        free(first);
    }
}

_Noreturn void fail(const char *identifier, const char *format, ...)
{
    char reason[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(reason, sizeof reason, format, values); /* NOLINT(clang-analyzer-valist.*) */
    va_end(values);
    free_blocks();
    /* Octave's mexErrMsgIdAndTxt() would put the gateway's name before the function's. */
    mxArray *parts[] = {mxCreateString(identifier), mxCreateString("ltea_%s: %s"),
                        mxCreateString(running), mxCreateString(reason)};
    mexCallMATLAB(0, NULL, (int)COUNT(parts), parts, "error");
    for (;;) { /* Only if the user has a function named error. This does not return either. */
        mexErrMsgIdAndTxt(identifier, "%s", reason);
    }
}

void check(ltea_status status)
{
    static const char *const identifiers[] = {[LTEA_ERROR_ARGUMENT] = "ltea:value",
                                              [LTEA_ERROR_LENGTH] = "ltea:size",
                                              [LTEA_ERROR_SIGNAL] = "ltea:signal",
                                              [LTEA_ERROR_MEMORY] = "ltea:memory",
                                              [LTEA_ERROR_NUMERIC] = "ltea:numeric"};
    if (status != LTEA_OK) {
        fail((size_t)status < COUNT(identifiers) ? identifiers[status] : "ltea:library", "%s",
             ltea_last_error());
    }
}

static void run(const command *chosen, int n_out, mxArray **out, int n_in, const mxArray **in)
{
    int n_allowed = 0;
    while (chosen->inputs[n_allowed]) {
        n_allowed++;
    }
    if (n_in < chosen->n_required || n_in > n_allowed || n_out > chosen->n_outputs) {
        fail("ltea:usage", "call it as %s", chosen->usage);
    }
    argument inputs[MAX_INPUTS];
    for (int i = 0; i < MAX_INPUTS; i++) {
        const bool is_given =
            i < chosen->n_required || (i < n_in && !(mxIsNumeric(in[i]) && mxIsEmpty(in[i])));
        inputs[i] = (argument){is_given ? in[i] : NULL, chosen->inputs[i]};
    }
    mxArray *outputs[MAX_OUTPUTS] = {NULL};
    chosen->run(inputs, outputs);
    for (int i = 0; i < chosen->n_outputs && (i == 0 || i < n_out); i++) {
        out[i] = outputs[i];
    }
}

static void dispatch(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[])
{
    running = "mex";
    if (nrhs < 1) {
        fail("ltea:usage", "this serves the package's other functions; see help lteaphy");
    }
    const char *const name = read_string((argument){prhs[0], "the function's name"});
    for (const command *entry = commands; entry->name; entry++) {
        if (strcmp(entry->name, name) == 0) {
            running = entry->name;
            run(entry, nlhs, plhs, nrhs - 1, prhs + 1);
            return;
        }
    }
    for (const struct_type *const *type = constructible; *type; type++) {
        if (strcmp((*type)->name, name) == 0) {
            running = (*type)->name;
            plhs[0] = construct(*type, prhs + 1, (size_t)nrhs - 1);
            return;
        }
    }
    fail("ltea:usage", "there is no function ltea_%.64s", name);
}

/* If the interpreter itself raises an error, as when it runs out of memory, the next call frees. */
void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[])
{
    dispatch(nlhs, plhs, nrhs, prhs);
    free_blocks();
}
