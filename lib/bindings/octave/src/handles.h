/*
 * The library's handles, in a table. The user holds only a slot's index and a serial number that
 * is never given out again, so a handle that is closed, forged or from another session is refused.
 */
#ifndef LTEA_OCTAVE_HANDLES_H
#define LTEA_OCTAVE_HANDLES_H

#include "arrays.h"

/* types.awk defines one of these for each name that a command gives to CREATE(). */
typedef struct handle_kind {
    const char *name;
    void (*destroy)(void *object);
} handle_kind;

/* What later calls must know of a handle's config, to check and to shape its arrays. */
typedef struct handle_facts {
    ltea_numerology carrier;
    size_t n_samples; /* Of one antenna, in a subframe or a preamble. */
    size_t n_tx, n_rx, n_carriers;
    bool is_tdd;
    ltea_pusch_config pusch;
} handle_facts;

/* Returns the facts of a carrier and its antennas. */
handle_facts carrier_facts(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix,
                           size_t fft_size, size_t n_tx, size_t n_rx);

/* Returns the user's side of the next handle. Nothing can fail between this and keep_handle(). */
mxArray *reserve_handle(const handle_kind *kind);
void keep_handle(const handle_kind *kind, void *object, handle_facts facts);

void *find_object(argument input, const handle_kind *kind);
const handle_facts *find_facts(argument input, const handle_kind *kind);

/* Frees a handle. One that is already closed is fine. */
void close_handle(argument input);
size_t count_handles(void);

#define CREATE(kind, result, facts, ...)                   \
    do {                                                   \
        const handle_facts known = facts;                  \
        ltea_##kind *object = NULL;                        \
        (result) = reserve_handle(&kind_##kind);           \
        check(ltea_##kind##_create(__VA_ARGS__, &object)); \
        keep_handle(&kind_##kind, object, known);          \
    } while (0)
#define OBJECT(kind, input) ((ltea_##kind *)find_object(input, &kind_##kind))
#define FACTS(kind, input) find_facts(input, &kind_##kind)
#define NO_FACTS ((handle_facts){.n_rx = 0})

#endif
