/* pusch-rx --plot: keeps the best subframe that it is offered, and draws it at the end. */
#ifndef LTEA_IQ_PUSCH_PICTURE_H
#define LTEA_IQ_PUSCH_PICTURE_H

#include "iq/pusch_decoder.h"

typedef struct pusch_picture {
    const char *path; /* NULL without --plot; the functions then do nothing. */
    bool overwrite;
    ltea_cf32 *samples; /* Of the subframe that is kept, or NULL. */
    verdict outcome;    /* Of that subframe, without its payload. */
} pusch_picture;

pusch_picture read_picture_options(command_line *line);

/* Fails now if the picture could not be made later. */
void picture_prepare(const pusch_picture *picture);

/*
 * Keeps a candidate if the verdict is about it, and it beats the one that is kept: by its decoded
 * codewords, and then by its SNR.
 */
void picture_offer(pusch_picture *picture, const pusch_decoder *decoder, const candidate *subframe,
                   const verdict *outcome);

/* Draws the subframe that is kept, and frees it. */
void picture_finish(pusch_picture *picture, const pusch_link *link);

#endif
