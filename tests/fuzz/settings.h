/* Turns a fuzzer's bytes into the fields of public structs. */
#ifndef LTEA_FUZZ_SETTINGS_H
#define LTEA_FUZZ_SETTINGS_H

#include "abuse/fields.h"

typedef struct source {
    const uint8_t *next, *end;
} source;

/* 0 once the input has ended. */
unsigned take_byte(source *from);

/* Changes up to 15 fields. Buffers point at constant arrays, and other pointers stay as they are.
 */
void take_fields(source *from, const struct_fields *type, void *value);

#endif
