/* The precoding options, and the choice of precoders from a measured channel. */
#ifndef LTEA_SIM_PRECODERS_H
#define LTEA_SIM_PRECODERS_H

#include "common/options.h"

#include <lteaphy/precoding.h>
#include <lteaphy/pusch.h>

extern const option codebook_options[];

/* The first values are those of ltea_codebook. */
typedef enum precoder_source {
    LAST_BUILT_IN = LTEA_CODEBOOK_CM_FRIENDLY_EQUAL,
    FROM_LLOYD,
    FROM_USER,
    FROM_SVD,
    FROM_SVD_PHASES,
    FROM_CDD,
    NO_PRECODER
} precoder_source;

enum {
    MAX_CODEBOOK_VALUES = 1024
};

typedef struct precoder_settings {
    precoder_source source;
    ltea_precoding_config shape;
    ltea_cf32 entries[MAX_CODEBOOK_VALUES]; /* A single one is used whatever the channel. */
    size_t n_entries;
} precoder_settings;

/* Reads after the grant. Does not set shape.n_rx or shape.selection. */
void read_precoders(command_line *line, const ltea_pusch_config *config,
                    const ltea_pusch_grant *grant, precoder_settings *settings);

/* Sets the entries to those of a built-in source, at a rank. */
ltea_status load_codebook(precoder_settings *settings, unsigned n_layers);

/* The values of all groups' precoders. */
static inline size_t count_precoder_values(const ltea_precoding_config *shape)
{
    return shape->n_groups * shape->n_tx * shape->n_layers;
}

static inline bool follows_channel(const precoder_settings *settings)
{
    return settings->n_entries > 1 || settings->source == FROM_SVD ||
           settings->source == FROM_SVD_PHASES;
}

/* `channel` is [rx][tx][subcarrier], and is read only if the precoders follow it. */
void choose_precoders(const precoder_settings *settings, const ltea_precoding_config *shape,
                      const ltea_cf32 *channel, ltea_cf32 *precoders);

#endif
