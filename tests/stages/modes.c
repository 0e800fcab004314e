#include "stages/modes.h"

static void precode(sender *user, unsigned n_groups)
{
    const unsigned n_tx = user->fading.n_tx;
    const size_t per_group = n_tx * user->grant.n_layers;
    ltea_cf32 *const precoders = BUFFER(ltea_cf32, n_groups * per_group);
    for (unsigned group = 0; group < n_groups; group++) {
        OK(ltea_codebook_entry(LTEA_CODEBOOK_REL10, n_tx, user->grant.n_layers, 2 + group,
                               precoders + group * per_group, per_group));
    }
    SET(user->grant, precoders, precoders, n_groups * per_group);
}

static void add_users(scene *self, mode chosen)
{
    /* A second layer's cyclic shift is 6 twelfths from the first. These fields give 0, 3, 6 and 9.
     */
    static const unsigned shifts[] = {0, 2, 1, 7};
    if (chosen == MIXED_ANTENNAS) {
        precode(scene_add(self, 2, 1, 2), 1);
        precode(scene_add(self, 4, 2, 0), 1);
        scene_add(self, 1, 1, 7);
        return;
    }
    const unsigned n_layers = chosen == TWO_BY_TWO_LAYERS ? 2 : 1;
    for (size_t i = 0; i < (chosen == FOUR_USERS ? 4U : 2U); i++) {
        scene_add(self, n_layers, n_layers, shifts[i]);
    }
    self->has_partner = chosen == PARTNER;
}

static void vary(scene *self, sender *user, mode chosen)
{
    ltea_pusch_grant *const grant = &user->grant;
    grant->shortened = chosen == SHORTENED;
    grant->prb_start_slot1 = chosen == HOPPING || chosen == IRC_HOPPING ? 9 : LTEA_NO_HOPPING;
    grant->single_codeword = chosen == SINGLE_CODEWORD;
    grant->antenna_pilots = chosen == ANTENNA_PILOTS;
    if (chosen == OFDM || chosen == ML || chosen == SFBC) {
        grant->waveform = LTEA_WAVEFORM_OFDM;
    }
    grant->diversity = chosen == STC      ? LTEA_DIVERSITY_STC
                       : chosen == SFBC   ? LTEA_DIVERSITY_SFBC
                       : chosen == FS_STC ? LTEA_DIVERSITY_FS_STC
                                          : LTEA_DIVERSITY_NONE;
    if (chosen == CLUSTERS) {
        grant->prb_start = 0;
        grant->n_clusters = 2;
        grant->cluster_start[0] = 1;
        grant->cluster_start[1] = 10;
        grant->cluster_prb[0] = 2;
        grant->cluster_prb[1] = 4;
    } else if (chosen == PRECODED || chosen == ANTENNA_PILOTS) {
        precode(user, chosen == PRECODED ? 1 : 3);
    } else if (chosen == OFFSETS) {
        user->fading.timing_offset_ns = -1500;
        user->fading.frequency_offset_hz = 2600;
    }
    self->config.cyclic_prefix = chosen == EXTENDED_PREFIX ? LTEA_CP_EXTENDED : LTEA_CP_NORMAL;
    self->config.detection = chosen == ML ? LTEA_DETECTION_ML : LTEA_DETECTION_LINEAR;
    self->config.reject_interference = chosen == IRC || chosen == IRC_HOPPING;
    self->scale = chosen == TINY_SCALE ? 1e-14F : chosen == HUGE_SCALE ? 1e14F : 1;
}

void scene_plan_mode(scene *self, mode chosen)
{
    /* Transmit antennas, layers and receive antennas. The other modes have 1, 1 and 2. */
    static const unsigned shapes[N_MODES][3] = {
        [ONE_ANTENNA] = {1, 1, 1},
        [RANK_2] = {2, 2, 3},
        [RANK_3] = {4, 3, 4},
        [RANK_4] = {4, 4, 6},
        [SINGLE_CODEWORD] = {2, 2, 2},
        [PRECODED] = {4, 2, 3},
        [ANTENNA_PILOTS] = {4, 2, 3},
        [STC] = {2, 1, 2},
        [SFBC] = {2, 1, 1},
        [FS_STC] = {4, 1, 2},
        [ML] = {2, 2, 2},
    };
    const unsigned *const shape =
        shapes[chosen][0] > 0 ? shapes[chosen] : (const unsigned[]){1, 1, 2};
    scene_plan(self, chosen >= PARTNER ? 4 : shape[2]);
    if (chosen >= PARTNER) {
        add_users(self, chosen);
    } else {
        vary(self, scene_add(self, shape[0], shape[1], 0), chosen);
        scene_set_mcs(self, 12);
    }
}

void scene_send_mode(scene *self, mode chosen, double snr_db)
{
    scene_send(self, snr_db);
    if (chosen == UNEQUAL_ANTENNAS) {
        OK(ltea_random_add_noise(test_random, 30 * from_db(-snr_db), self->samples,
                                 self->carrier.n_samples));
    } else if (chosen == SILENT_ANTENNA) {
        memset(self->samples, 0, self->carrier.n_samples * sizeof *self->samples);
    }
    OK(ltea_ofdm_demodulate(self->ofdm, self->samples, self->n_samples, self->grid, self->n_grid));
}
