#include "handles.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

typedef struct slot {
    uint64_t serial;
    const handle_kind *kind; /* NULL if the slot is free. */
    void *object;
    handle_facts facts;
} slot;

/* The values of a handle's field `id`. */
enum {
    ID_PROCESS,
    ID_SERIAL,
    ID_SLOT,
    ID_LENGTH
};

static slot *slots;
static size_t n_slots, n_open, reserved;
static uint64_t next_serial, process;

handle_facts carrier_facts(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix,
                           size_t fft_size, size_t n_tx, size_t n_rx)
{
    handle_facts facts = {.n_tx = n_tx, .n_rx = n_rx};
    check(ltea_numerology_init(&facts.carrier, sizeof facts.carrier));
    check(ltea_numerology_get_for_fft(bandwidth, cyclic_prefix, fft_size, &facts.carrier));
    facts.n_samples = facts.carrier.n_samples;
    return facts;
}

static void close_all(void)
{
    for (size_t i = 0; i < n_slots; i++) {
        if (slots[i].kind) {
            slots[i].kind->destroy(slots[i].object);
        }
    }
    free(slots);
    slots = NULL;
    n_slots = n_open = 0;
}

static void grow_table(void)
{
    if (n_slots == 0) {
        /* Counting on from the time in nanoseconds, no later load repeats a serial number. */
        struct timespec now = {0, 0};
        clock_gettime(CLOCK_REALTIME, &now);
        next_serial = (uint64_t)now.tv_sec * 1000000000U + (uint64_t)now.tv_nsec;
        process = (uint64_t)getpid();
        mexAtExit(close_all);
    }
    const size_t n_wanted = 2 * n_slots + 16;
    slot *const larger = realloc(slots, n_wanted * sizeof *slots);
    if (!larger) {
        fail("ltea:memory", "there is no memory for another handle");
    }
    memset(larger + n_slots, 0, (n_wanted - n_slots) * sizeof *slots);
    slots = larger;
    n_slots = n_wanted;
}

mxArray *reserve_handle(const handle_kind *kind)
{
    if (n_open == n_slots) {
        grow_table();
    }
    for (reserved = 0; slots[reserved].kind; reserved++) {
    }
    mxArray *const id = mxCreateNumericMatrix(1, ID_LENGTH, mxUINT64_CLASS, mxREAL);
    uint64_t *const values = mxGetData(id);
    values[ID_PROCESS] = process;
    values[ID_SERIAL] = slots[reserved].serial = next_serial++;
    values[ID_SLOT] = reserved;
    const char *names[] = {"kind", "id"};
    mxArray *const result = mxCreateStructMatrix(1, 1, 2, names);
    mxSetField(result, 0, "kind", mxCreateString(kind->name));
    mxSetField(result, 0, "id", id);
    return result;
}

void keep_handle(const handle_kind *kind, void *object, handle_facts facts)
{
    slots[reserved] = (slot){slots[reserved].serial, kind, object, facts};
    if (n_open++ == 0) {
        mexLock(); /* So `clear functions` does not take the code from under a handle. */
    }
}

/* Returns NULL for a handle that is not open. */
static slot *find_slot(argument input)
{
    const mxArray *const id = mxIsStruct(input.array) && mxGetNumberOfElements(input.array) == 1
                                  ? mxGetField(input.array, 0, "id")
                                  : NULL;
    if (!id || !mxIsUint64(id) || mxGetNumberOfElements(id) != ID_LENGTH) {
        fail("ltea:handle", "%s is not a handle from one of the _create functions", input.name);
    }
    const uint64_t *const values = mxGetData(id);
    if (values[ID_PROCESS] != process || values[ID_SLOT] >= n_slots) {
        return NULL;
    }
    slot *const found = &slots[values[ID_SLOT]];
    return found->kind && found->serial == values[ID_SERIAL] ? found : NULL;
}

static const slot *find_open(argument input, const handle_kind *kind)
{
    const slot *const found = find_slot(input);
    if (!found) {
        fail("ltea:handle", "%s has been destroyed, or is from another session", input.name);
    }
    if (found->kind != kind) {
        fail("ltea:handle", "%s is from ltea_%s_create(), but must be from ltea_%s_create()",
             input.name, found->kind->name, kind->name);
    }
    return found;
}

void *find_object(argument input, const handle_kind *kind)
{
    return find_open(input, kind)->object;
}

const handle_facts *find_facts(argument input, const handle_kind *kind)
{
    return &find_open(input, kind)->facts;
}

void close_handle(argument input)
{
    slot *const found = find_slot(input);
    if (found) {
        found->kind->destroy(found->object);
        found->kind = NULL;
        if (--n_open == 0) {
            mexUnlock();
        }
    }
}

size_t count_handles(void)
{
    return n_open;
}
