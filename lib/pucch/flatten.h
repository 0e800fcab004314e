/*
 * The stage that takes the place of modes.h in format 3.
 *
 * Format 3 sends twelve different values across the subcarriers, so a second mode would mix them.
 * This stage treats the channel as one path, at the likeliest of a few delays, and undoes the
 * transform precoding. The equaliser (equaliser.h) later improves on the decision made from that.
 *
 *     ltea_pucch_flatten(&view, NEIGHBOURS_REJECTED, &modes);
 */
#ifndef LTEA_PUCCH_FLATTEN_H
#define LTEA_PUCCH_FLATTEN_H

#include "pucch/modes.h"

/* Gives one mode. Unless they are ignored, the neighbours' DMRS are cancelled from ours first. */
void ltea_pucch_flatten(const subframe_view *view, neighbour_treatment treatment,
                        modal_rows *modes);

#endif
