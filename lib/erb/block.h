/*
 * Every mapping is the same in terms of words: the streams' values that are sent at once, in one
 * unit or, Alamouti-coded, in two. First come the groups' data words, and then each group's tail:
 * one word of means, or its pilots. Each group has the constant on one port.
 */
#ifndef LTEA_ERB_BLOCK_H
#define LTEA_ERB_BLOCK_H

#include "base/scalar.h"

#include <lteaphy/erb.h>

struct ltea_erb {
    ltea_erb_config config;
    ltea_erb_layout layout;
    size_t n_streams, word_length, n_groups;
    size_t group_length, tail_length, n_words; /* In words. */
    float constant;                            /* Beta, or the amplitude of explicit pilots. */
    ltea_cf32 precoder[LTEA_MAX_TX * LTEA_MAX_LAYERS];

    ltea_cf32 *gains;     /* [rx][port][unit] */
    ltea_cf32 *stacked;   /* [rx][position][word] */
    ltea_cf32 *effective; /* [rx][position][stream][word] */
    ltea_cf32 *estimates; /* [stream][word] */
    float *variances;
    ltea_cf32 *decisions; /* The data symbols. */
    float *doubts;
    uint8_t *bits;
};

static inline size_t count_data_words(const ltea_erb *self)
{
    return self->n_groups * self->group_length;
}

static inline size_t group_of(const ltea_erb *self, size_t word)
{
    const size_t n_data = count_data_words(self);
    return word < n_data ? word / self->group_length : (word - n_data) / self->tail_length;
}

static inline size_t pilot_port(const ltea_erb *self, size_t group)
{
    return self->config.scheme == LTEA_ERB_ALAMOUTI ? 1 : self->word_length * group;
}

static inline bool carries_constant(const ltea_erb *self, size_t word)
{
    return (word < count_data_words(self)) == (self->config.reference == LTEA_ERB_EMBEDDED) &&
           self->config.reference != LTEA_ERB_NO_REFERENCE;
}

static inline float data_gain(const ltea_erb *self, size_t stream, size_t group)
{
    return (float)self->layout.alpha[stream == pilot_port(self, group) ? 0 : 1];
}

/* Gives what one word puts on the ports, [position][port]. */
void ltea_erb_word(const ltea_erb *self, const ltea_cf32 *symbols, size_t word,
                   const ltea_cf32 *means, ltea_cf32 ports[2][LTEA_MAX_TX]);

/* Gives [group][stream]: the data's means if they are taken out, and otherwise zeros. */
void ltea_erb_means(const ltea_erb *self, const ltea_cf32 *symbols, ltea_cf32 *means);

#endif
