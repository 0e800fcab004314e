#include "fuzz/settings.h"

#include <string.h>

enum {
    LONGEST = 2048
};

unsigned take_byte(source *from)
{
    return from->next < from->end ? *from->next++ : 0;
}

static uint64_t take_bytes(source *from, unsigned count)
{
    uint64_t value = 0;
    for (unsigned i = 0; i < count; i++) {
        value = value << 8 | take_byte(from);
    }
    return value;
}

/* Most valid values are small, so most inputs give small ones. */
static uint64_t take_integer(source *from)
{
    const unsigned first = take_byte(from);
    return first < 128 ? first % 8 : take_bytes(from, first < 192 ? 1 : first < 240 ? 2 : 8);
}

static double take_real(source *from)
{
    static const double scales[] = {1.0 / 128, 1, 60, 0};
    const double scale = scales[take_byte(from) % 4];
    if (scale > 0) {
        return scale * ((int)take_byte(from) - 128);
    }
    const uint32_t bits = (uint32_t)take_bytes(from, 4);
    float any = 0;
    memcpy(&any, &bits, sizeof any);
    return any;
}

/* Scaled identity matrices of any order, and rising numbers: valid for most fields. */
static const void *take_buffer(source *from, const field *f, size_t length)
{
    static ltea_cf32 identities[13][LONGEST];
    static double reals[LONGEST];
    static uint8_t bytes[LONGEST];
    static int integers[LONGEST];
    const size_t order = take_byte(from) % 13;
    for (size_t i = 0; i < length; i++) {
        identities[order][i].re =
            order == 0 || i % (order * order) % (order + 1) == 0 ? 1.0F : 0.0F;
        reals[i] = (double)(3 * i);
        bytes[i] = (uint8_t)(19 - i);
        integers[i] = 100 * (int)i - 50;
    }
    return f->element_kind == FLOATS    ? (const void *)identities[order]
           : f->element_kind == DOUBLES ? (const void *)reals
           : f->size == 1               ? (const void *)bytes
                                        : integers;
}

void take_fields(source *from, const struct_fields *type, void *value)
{
    for (unsigned n = take_byte(from) % 16; n > 0; n--) {
        const field *const f = &type->fields[take_byte(from) % type->n_fields];
        void *const at = (char *)value + f->offset;
        /* Measuring plans takes seconds. */
        if (f->kind == INTEGERS && strcmp(f->name, "fft_planning") != 0) {
            const uint64_t integer = take_integer(from);
            memcpy(at, &integer, f->size);
        } else if (f->kind == BOOLEANS) {
            *(bool *)at = !*(bool *)at;
        } else if (f->kind == FLOATS) {
            *(float *)at = (float)take_real(from);
        } else if (f->kind == DOUBLES) {
            *(double *)at = take_real(from);
        } else if (f->kind == BUFFER_POINTER) {
            const size_t length = take_integer(from) % LONGEST;
            const void *const buffer = take_buffer(from, f, length);
            memcpy(at, (const void *)&buffer, sizeof buffer);
            memcpy((char *)value + f->length_offset, &length, sizeof length);
        }
    }
}
