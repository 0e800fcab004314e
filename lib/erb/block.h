/*
 * Embedded resource blocks (ERB; Annavajjala, Orlik and Zhang 2011): a superimposed pilot that the
 * data do not disturb.
 *
 * The data d of a group are sent as alpha (d - m) + beta, where m is their mean. The terms d - m
 * sum to zero, so the mean of what arrives, over beta, estimates the channel. One further word
 * sends delta m, from which the receiver restores the mean.
 *
 * A unit is one resource element. A word is one value from each stream; it takes one unit or, with
 * Alamouti's code, two, which are its positions. A port is a stream or antenna whose channel is
 * estimated, and each group has its pilot on one port. A block holds the data words of all groups,
 * and then each group's tail: one word of means or, in the baseline, its explicit pilots.
 */
#ifndef LTEA_ERB_BLOCK_H
#define LTEA_ERB_BLOCK_H

#include "base/scalar.h"

#include <lteaphy/erb.h>

struct ltea_erb {
    ltea_erb_config config;
    ltea_erb_layout layout;
    size_t n_streams;
    size_t word_length; /* In units, 1 or 2. */
    size_t n_groups;
    size_t group_length, tail_length; /* The words of data and of tail in each group. */
    size_t n_words;                   /* In the whole block. */
    float pilot_amplitude;            /* Beta, or the amplitude of explicit pilots. */
    ltea_cf32 precoder[LTEA_MAX_TX * LTEA_MAX_LAYERS];

    ltea_cf32 *gains;     /* The channel estimate, repeated as [rx][port][unit]. */
    ltea_cf32 *stacked;   /* The equaliser's input, [rx][position][word]. */
    ltea_cf32 *effective; /* Its channel, [rx][position][stream][word]. */
    ltea_cf32 *estimates; /* Its output, [stream][word]. */
    float *variances;     /* Of those estimates. */
    /* For noise estimation: the detected data, and then their hard decisions. */
    ltea_cf32 *decisions;
    float *decision_variances; /* Written by that detection, and not used. */
    uint8_t *bits;             /* The bits of the hard decisions. */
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

/* Returns the port that has a group's pilot, at the first position of each word. */
static inline size_t pilot_port(const ltea_erb *self, size_t group)
{
    return self->config.scheme == LTEA_ERB_ALAMOUTI ? 1 : self->word_length * group;
}

/* An embedded pilot lies under the data words, and explicit pilots fill the tails. */
static inline bool carries_pilot(const ltea_erb *self, size_t word)
{
    return (word < count_data_words(self)) == (self->config.reference == LTEA_ERB_EMBEDDED) &&
           self->config.reference != LTEA_ERB_NO_REFERENCE;
}

/* Returns alpha[0] for the stream on the pilot's port, and alpha[1] for the others. */
static inline float data_gain(const ltea_erb *self, size_t stream, size_t group)
{
    return (float)self->layout.alpha[stream == pilot_port(self, group) ? 0 : 1];
}

/* Gives what one word puts on the ports, [position][port], from the data and ltea_erb_means(). */
void ltea_erb_word(const ltea_erb *self, const ltea_cf32 *symbols, size_t word,
                   const ltea_cf32 *means, ltea_cf32 ports[2][LTEA_MAX_TX]);

/* Gives the data's means, [group][stream], or zeros if the pilot is not embedded. */
void ltea_erb_means(const ltea_erb *self, const ltea_cf32 *symbols, ltea_cf32 *means);

#endif
