/*
 * The stage that projects each row onto the channel's modes (models.h). After it, every value is
 * one complex gain, times what the row carries, plus noise. Format 3 has its own: see flatten.h.
 *
 *     ltea_pucch_project(&view, model, NEIGHBOURS_REJECTED, &modes);
 *     value = split_at(&modes.at[branch][slot][row], mode);
 */
#ifndef LTEA_PUCCH_MODES_H
#define LTEA_PUCCH_MODES_H

#include "pucch/models.h"
#include "pucch/observation.h"

typedef struct modal_rows {
    split_row at[MAX_BRANCHES][LTEA_SLOTS][MAX_ROWS]; /* Rows are those of the message_plan. */
    size_t n_branches, n_modes;
    float noises[LTEA_SLOTS][WIDTH]; /* The variance of noise and interference along each mode. */
    ltea_cf32 first_mode[WIDTH];     /* The likeliest shape of the channel, with an energy of 1. */
    double probability; /* If that shape was picked from several, its prior probability; else 1. */
} modal_rows;

/* What is done about the users on other cyclic shifts. */
typedef enum neighbour_treatment {
    NEIGHBOURS_IGNORED,
    NEIGHBOURS_AS_NOISE, /* What the plain modes let through of them is added to the noise. */
    NEIGHBOURS_REJECTED  /* By interference rejection combining (IRC) across the subcarriers. */
} neighbour_treatment;

/* For formats 1 and 2. */
void ltea_pucch_project(const subframe_view *view, const channel_model *model,
                        neighbour_treatment treatment, modal_rows *modes);

#endif
