/*
 * Reads one antenna's samples from text. After any titles and comments, the first line of numbers
 * decides the layout:
 *
 * - One or two columns, or a long row, are I, Q, I, Q, or else complex literals such as 1+2j.
 * - In three columns, or in two of which only the second is complex, the first counts the samples
 *   or gives their time.
 * - A header that names columns I and Q, or real and imag, picks those among any others.
 */
#ifndef LTEA_IQ_TEXT_SAMPLES_H
#define LTEA_IQ_TEXT_SAMPLES_H

#include "iq/byte_source.h"

typedef struct text_samples text_samples;

/* Reads up to the first line of numbers, and fails if there is none. */
text_samples *text_samples_open(byte_source *source);

/* Warns if the file ends with an I that has no Q. */
void text_samples_close(text_samples *file);

/* Passes over the samples if `samples` is NULL. Returns fewer than asked for only at the end. */
uint64_t text_samples_read(text_samples *file, ltea_cf32 *samples, uint64_t n_samples);

#endif
