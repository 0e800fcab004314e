/* The ways in which each kind of argument is spoiled. */
#include "abuse/trial.h"

#include <float.h>

enum {
    N_VALID = 1 << 14,
    ADDED_BYTES = 16
};

/* Not finite, beyond the limit of 1e15, at it, zero and denormal. */
static const double extremes[] = {NAN, INFINITY, -INFINITY, FLT_MAX, -1e30, 1e15, 0, 1e-42};

const ltea_cf32 *some_samples(void)
{
    static ltea_cf32 samples[N_VALID];
    if (samples->re == 0) {
        OK(ltea_random_gaussian(test_random, 1, samples, N_VALID));
    }
    return samples;
}

const float *some_ratios(void)
{
    static float ratios[N_VALID];
    if (*ratios == 0) {
        OK(ltea_random_uniform(test_random, ratios, N_VALID));
    }
    return ratios;
}

const uint8_t *some_bits(void)
{
    static uint8_t bits[N_VALID];
    for (size_t i = 0; bits[0] == 0 && i < N_VALID; i++) {
        bits[N_VALID - 1 - i] = i == N_VALID - 1 || random_below(2);
    }
    return bits;
}

bool spoil_pointer(int id)
{
    if (trial_way(id, 1) == 0) {
        trial_expect(MUST_FAIL, "NULL");
    }
    return trial_way(id, 1) == 0;
}

static size_t spoiled_integer(size_t value, int way)
{
    const size_t values[] = {SIZE_MAX, (SIZE_MAX / 2 + 1) | 1U << 31, 0, value - 1, value + 1,
                             99999};
    return values[way];
}

enum {
    INTEGER_WAYS = 6,
    HUGE_WAY = 1,      /* Unlike all ones, this is not -1. */
    OVERSIZED_WAYS = 2 /* These come first. */
};

size_t spoil_integer(int id, size_t value)
{
    const int way = trial_way(id, INTEGER_WAYS);
    if (way >= 0) {
        trial_expect(way < OVERSIZED_WAYS ? MUST_FAIL : MAY_FAIL, "another integer");
    }
    return way >= 0 ? spoiled_integer(value, way) : value;
}

double spoil_real(int id, double value)
{
    const int way = trial_way(id, COUNT(extremes));
    if (way >= 0) {
        trial_expect(fabs(extremes[way]) < 1e30 ? MAY_FAIL : MUST_FAIL, "an extreme number");
    }
    return way >= 0 ? extremes[way] : value;
}

static void store_real(void *values, value_kind kind, size_t index, double value)
{
    if (kind == FLOATS) {
        ((float *)values)[index] = (float)value;
    } else {
        ((double *)values)[index] = value;
    }
}

enum {
    CONTENT_WAYS = 2 * COUNT(extremes)
};

/* Sets all values, or only the last, to an extreme. Integers become all ones, or zero. */
static void spoil_contents(void *values, size_t n_bytes, value_kind kind, int way)
{
    const size_t count = n_bytes / (kind == DOUBLES ? sizeof(double) : sizeof(float));
    trial_expect(MAY_FAIL, "extreme contents");
    if (kind == INTEGERS) {
        memset(values, way % 2 ? 0xFF : 0, n_bytes);
    }
    for (size_t i = way % 2 ? count - 1 : 0; (kind == FLOATS || kind == DOUBLES) && i < count;
         i++) {
        store_real(values, kind, i, extremes[way / 2]);
    }
}

/* The ways of a buffer are NULL, those of its length, and then those of its contents. */
enum {
    LENGTH_WAYS = INTEGER_WAYS - 1
};

size_t spoil_length(int id, size_t length)
{
    const int way = trial_way(id, 1) - 1;
    return way >= 0 && way < LENGTH_WAYS ? spoiled_integer(length, way) : length;
}

void *spoil_buffer(int id, value_kind kind, size_t element_size, const void *data, size_t length,
                   unsigned traits)
{
    const size_t content_ways = data == NULL ? 0 : kind == INTEGERS ? 2 : CONTENT_WAYS;
    const int way = trial_way(id, traits & NO_LENGTH ? 1 : 1 + LENGTH_WAYS + content_ways);
    if (way == 0) {
        trial_expect(traits & OPTIONAL ? MUST_SUCCEED : MUST_FAIL, "NULL");
        return NULL;
    }
    const size_t claimed = spoil_length(id, length);
    if (claimed > length + 1) {
        trial_expect(MUST_FAIL, "an impossible length");
    } else if (claimed != length) {
        const bool has_room = claimed > length && data == NULL;
        trial_expect(traits & ANY_LENGTH ? MAY_FAIL
                     : has_room          ? MUST_SUCCEED
                                         : MUST_FAIL,
                     "another length");
    }
    const size_t n_bytes = (claimed > length + 1 ? length : claimed) * element_size;
    unsigned char *const memory = trial_memory(n_bytes, kind, NULL, traits);
    if (data != NULL) {
        memcpy(memory, data, (claimed < length ? claimed : length) * element_size);
    }
    if (way > LENGTH_WAYS) {
        spoil_contents(memory, n_bytes, kind, way - 1 - LENGTH_WAYS);
    }
    return trial_watch(memory);
}

static void spoil_buffer_field(unsigned char *value, const field *f, int way)
{
    const void *data = NULL;
    size_t length = 0;
    memcpy((void *)&data, value + f->offset, sizeof data);
    memcpy(&length, value + f->length_offset, sizeof length);
    if (way < LENGTH_WAYS - 1) {
        length = spoiled_integer(length, way);
    } else if (way < LENGTH_WAYS || data == NULL) {
        data = NULL;
    } else {
        void *const copy = trial_memory(length * f->size, INTEGERS, NULL, WRITTEN);
        spoil_contents(memcpy(copy, data, length * f->size), length * f->size, f->element_kind,
                       way - LENGTH_WAYS);
        data = trial_watch(copy);
    }
    memcpy(value + f->offset, (const void *)&data, sizeof data);
    memcpy(value + f->length_offset, &length, sizeof length);
}

static int count_ways(const field *f)
{
    static const int ways[] = {[INTEGERS] = INTEGER_WAYS,
                               [BOOLEANS] = 1,
                               [FLOATS] = COUNT(extremes),
                               [DOUBLES] = COUNT(extremes),
                               [BUFFER_POINTER] = LENGTH_WAYS + CONTENT_WAYS,
                               [OTHER_POINTER] = 1};
    return ways[f->kind];
}

static void spoil_field(unsigned char *value, const field *f, int way, unsigned traits)
{
    unsigned char *const at = value + f->offset;
    size_t integer = 0;
    if (f->kind == INTEGERS) {
        memcpy(&integer, at, f->size);
        integer = spoiled_integer(integer, way);
        memcpy(at, &integer, f->size);
    } else if (f->kind == BOOLEANS) {
        *at = !*at;
    } else if (f->kind == BUFFER_POINTER) {
        spoil_buffer_field(value, f, way);
    } else if (f->kind == OTHER_POINTER) {
        memset(at, 0, f->size);
    } else {
        store_real(at, f->kind, 0, extremes[way]);
    }
    const bool is_absurd =
        f->kind == INTEGERS ? way == HUGE_WAY
                            : (f->kind == FLOATS || f->kind == DOUBLES) && !isfinite(extremes[way]);
    const bool may_be_unused = traits & PARTLY_READ || strchr(f->name, '[') != NULL;
    trial_expect(is_absurd && !may_be_unused ? MUST_FAIL : MAY_FAIL, f->name);
}

/* The ways of a struct. Then it ends before each field in turn, and then each field is spoiled. */
enum {
    NO_STRUCT,
    SIZE_ZERO,
    SIZE_HUGE,
    LONGER,
    LONGER_AND_SET,
    SHORTER
};

void *spoil_struct(int id, const struct_fields *type, const void *value, unsigned traits)
{
    const int first_field_way = SHORTER + (int)type->n_fields - 1;
    int n_ways = first_field_way;
    for (size_t i = 0; value != NULL && i < type->n_fields; i++) {
        n_ways += count_ways(&type->fields[i]);
    }
    int way = trial_way(id, (size_t)n_ways);
    size_t size = type->size;
    if (way == NO_STRUCT) {
        trial_expect(traits & OPTIONAL ? MUST_SUCCEED : MUST_FAIL, "NULL");
        return NULL;
    }
    if (way == LONGER || way == LONGER_AND_SET) {
        size += ADDED_BYTES;
        trial_expect(way == LONGER || value == NULL ? MUST_SUCCEED : MUST_FAIL, "a newer struct");
    } else if (way >= SHORTER && way < first_field_way) {
        size = type->fields[way - SHORTER + 1].offset;
        trial_expect(value == NULL ? MUST_SUCCEED : MAY_FAIL, "an older struct");
    }
    unsigned char *const copy = trial_memory(size, INTEGERS, type, traits);
    OK(type->init(copy, size));
    if (value != NULL) {
        memcpy(copy, value, size < type->size ? size : type->size);
    }
    if (way == LONGER_AND_SET) {
        copy[size - 1] = 1;
    } else if (way == SIZE_ZERO || way == SIZE_HUGE) {
        size = way == SIZE_ZERO ? 0 : SIZE_MAX;
        trial_expect(MUST_FAIL, "a wrong size");
    }
    memcpy(copy, &size, sizeof size);
    way -= first_field_way;
    for (const field *f = type->fields; way >= 0; way -= count_ways(f++)) {
        if (way < count_ways(f)) {
            spoil_field(copy, f, way, traits);
        }
    }
    return trial_watch(copy);
}
