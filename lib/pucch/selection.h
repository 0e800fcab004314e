/*
 * The tables of PUCCH format 1b with channel selection (TS 36.213, 10.1.2.2.1 and 10.1.3).
 *
 *     const selection_row *row = ltea_pucch_selection_table(selection, n_responses);
 *     for (; row->responses != NULL; row++) { ... row_allows(row, j, response) ... }
 */
#ifndef LTEA_PUCCH_SELECTION_H
#define LTEA_PUCCH_SELECTION_H

#include <lteaphy/pucch.h>

typedef struct selection_row {
    /* HARQ-ACK(0) onwards: A for ACK, N for NACK, D for DTX, and - for NACK/DTX. */
    const char *responses;
    uint8_t resource; /* The j of n_PUCCH,j. */
    uint8_t b0, b1;
} selection_row;

/*
 * Gives the rows for 2 to 4 responses, up to one whose `responses` is NULL. Responses that match no
 * row are the standard's "no transmission".
 */
const selection_row *ltea_pucch_selection_table(ltea_pucch_selection selection, size_t n_responses);

/* Whether a row applies if HARQ-ACK(j) is this response. */
static inline bool row_allows(const selection_row *row, size_t j, ltea_pucch_response response)
{
    const char letter = row->responses[j];
    return letter == '-' ? response != LTEA_PUCCH_ACK : letter == "NAD"[response];
}

/* A row's bits as a message, with b(0) lowest. */
static inline uint32_t row_message(const selection_row *row)
{
    return row->b0 | (uint32_t)row->b1 << 1;
}

#endif
