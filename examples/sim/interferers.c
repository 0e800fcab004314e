#include "sim/interferers.h"

#include "common/payload.h"
#include "common/refusal.h"

#include <math.h>
#include <stdlib.h>

enum {
    N_CELL_IDS = 504,
    /* Another cell's block size for each resource block: 16QAM at a code rate of about 1/3. */
    OTHER_CELL_BITS_PER_PRB = 192
};

/* One antenna without fading or offsets, on the user's carrier and in its domain. */
static propagation_settings stationary_link(const propagation_settings *user)
{
    propagation_settings link = {.on_samples = user->on_samples,
                                 .has_fading_seed = user->has_fading_seed,
                                 .fading_seed_offset = user->fading_seed_offset};
    check(ltea_channel_config_init(&link.channel, sizeof link.channel));
    link.channel.bandwidth = user->channel.bandwidth;
    link.channel.cyclic_prefix = user->channel.cyclic_prefix;
    link.channel.n_rx = user->channel.n_rx;
    return link;
}

static void read_gaussian(command_line *line, const propagation_settings *user,
                          interferer_settings *source)
{
    source->kind = GAUSSIAN_INTERFERER;
    source->gain_db = option_number(line, "--interferer", -60, 60, 0);
    source->link = *user;
    source->link.channel.n_tx = 1;
    source->link.channel.tx_gains_db = &source->gain_db;
    source->link.channel.n_tx_gains = 1;
}

/* A dominant interferer proportion (DIP) is a share of interference plus noise (B.6.1). */
static void read_other_cells(command_line *line, const propagation_settings *user,
                             interference_settings *settings)
{
    propagation_settings link = stationary_link(user);
    check_name(
        line, "--dip-channel",
        ltea_profile_lookup(option_text(line, "--dip-channel", "etu"), &link.channel.profile));
    if (link.channel.profile != LTEA_PROFILE_AWGN) {
        link.channel.doppler_hz = user->channel.doppler_hz;
        link.channel.fading =
            user->channel.fading == LTEA_FADING_DOPPLER ? LTEA_FADING_DOPPLER : LTEA_FADING_BLOCK;
    }
    double dips_db[MAX_OTHER_CELLS];
    settings->n_sources = option_list(line, "--dip", -60, 0, dips_db, COUNT(dips_db));
    for (unsigned i = 0; i < settings->n_sources; i++) {
        settings->sources[i] = (interferer_settings){.kind = OTHER_CELL_USER,
                                                     .link = link,
                                                     .dip = pow(10, dips_db[i] / 10),
                                                     .cell_offset = i + 1};
        settings->noise_share -= settings->sources[i].dip;
    }
    if (settings->noise_share < 0) {
        fail("--dip gives the interferers %.1f%% of interference plus noise; the limit is 100%%",
             100 * (1 - settings->noise_share));
    }
}

/* The neighbour's first resource block: just above the user if there is room, or else below. */
static unsigned adjacent_start(unsigned start, unsigned n_prb, unsigned n_carrier_prb)
{
    if (start + 2 * n_prb <= n_carrier_prb) {
        return start + n_prb;
    }
    if (start < n_prb) {
        fail("--adjacent-user needs %u free resource blocks beside the user's %u to %u; this "
             "--bandwidth has %u in all",
             n_prb, start, start + n_prb - 1, n_carrier_prb);
    }
    return start - n_prb;
}

static void move_beside(ltea_bandwidth bandwidth, ltea_pusch_grant *grant)
{
    if (grant->comb_spacing > 1) {
        grant->comb_offset = (grant->comb_offset + 1) % grant->comb_spacing;
        return;
    }
    grant->prb_start = adjacent_start(grant->prb_start, grant->n_prb, bandwidth);
    if (grant->prb_start_slot1 != LTEA_NO_HOPPING) {
        grant->prb_start_slot1 =
            (int)adjacent_start((unsigned)grant->prb_start_slot1, grant->n_prb, bandwidth);
    }
}

/* One layer without control information, with the user's allocation and DMRS settings. */
static ltea_pusch_grant grant_like(const ltea_pusch_grant *wanted)
{
    ltea_pusch_grant own;
    check(ltea_pusch_grant_init(&own, sizeof own));
    own.cell_id = wanted->cell_id;
    own.rnti = wanted->rnti ^ UINT16_MAX;
    own.subframe = wanted->subframe;
    own.n_prb = wanted->n_prb;
    own.prb_start = wanted->prb_start;
    own.prb_start_slot1 = wanted->prb_start_slot1;
    own.comb_spacing = wanted->comb_spacing;
    own.comb_offset = wanted->comb_offset;
    own.n_clusters = wanted->n_clusters;
    for (size_t i = 0; i < wanted->n_clusters; i++) {
        own.cluster_start[i] = wanted->cluster_start[i];
        own.cluster_prb[i] = wanted->cluster_prb[i];
    }
    own.cyclic_shift = wanted->cyclic_shift;
    own.dci_cyclic_shift = wanted->dci_cyclic_shift;
    own.delta_ss = wanted->delta_ss;
    own.group_hopping = wanted->group_hopping;
    own.sequence_hopping = wanted->sequence_hopping;
    own.shortened = wanted->shortened;
    own.waveform = wanted->waveform;
    return own;
}

static ltea_pusch_grant grant_of(const interferer_settings *source, const ltea_pusch_grant *wanted)
{
    ltea_pusch_grant own = grant_like(wanted);
    if (source->kind == NEIGHBOUR) {
        move_beside(source->link.channel.bandwidth, &own);
        own.modulation[0] = wanted->modulation[0];
        /* At rank 4 the user's first codeword fills two layers. */
        own.n_bits[0] = wanted->n_layers > 3 ? (wanted->n_bits[0] + 1) / 2 : wanted->n_bits[0];
    } else {
        own.cell_id = (wanted->cell_id + source->cell_offset) % N_CELL_IDS;
        own.modulation[0] = LTEA_16QAM;
        own.n_bits[0] = (size_t)own.n_prb * OTHER_CELL_BITS_PER_PRB;
    }
    return own;
}

void read_interference(command_line *line, const propagation_settings *user,
                       const ltea_pusch_grant *grant, interference_settings *settings)
{
    settings->noise_share = 1;
    options_exclude(line, "--interferer", "--dip");
    if (option_given(line, "--interferer")) {
        read_gaussian(line, user, &settings->sources[settings->n_sources++]);
    } else if (option_given(line, "--dip")) {
        read_other_cells(line, user, settings);
    }
    settings->n_cochannel = settings->n_sources;
    if (option_switch(line, "--adjacent-user")) {
        options_exclude(line, "--adjacent-user", "--cluster-starts");
        interferer_settings *const source = &settings->sources[settings->n_sources++];
        *source = (interferer_settings){.kind = NEIGHBOUR, .link = stationary_link(user)};
        /* An allocation that leaves it no room is refused before the run starts. */
        (void)grant_of(source, grant);
    }
}

interferer interferer_create(const interferer_settings *settings)
{
    interferer self = {.settings = settings, .link = propagation_create(&settings->link)};
    if (settings->kind != GAUSSIAN_INTERFERER) {
        ltea_pusch_config config;
        check(ltea_pusch_config_init(&config, sizeof config));
        config.bandwidth = settings->link.channel.bandwidth;
        config.cyclic_prefix = settings->link.channel.cyclic_prefix;
        check(ltea_pusch_transmitter_create(&config, &self.transmitter));
        /* No modulation puts more than a byte on a resource element. */
        self.payload = allocate(self.link.carrier.n_elements, 1);
    }
    return self;
}

void interferer_destroy(interferer *self)
{
    propagation_destroy(&self->link);
    ltea_pusch_transmitter_destroy(self->transmitter);
    free(self->payload);
}

float interferer_amplitude(const interferer *self, float noise_variance)
{
    return self->settings->kind == OTHER_CELL_USER
               ? (float)sqrt(self->settings->dip * noise_variance)
               : 1;
}

void interferer_transmit(interferer *self, const ltea_pusch_grant *wanted, float noise_variance,
                         ltea_random *random)
{
    ltea_cf32 *const grid = self->link.sent_grid;
    const size_t n_grid = self->link.n_sent_grid;
    if (self->settings->kind == GAUSSIAN_INTERFERER) {
        check(ltea_random_gaussian(random, 1, grid, n_grid));
        return;
    }
    const ltea_pusch_grant own = grant_of(self->settings, wanted);
    const size_t n_bytes = (own.n_bits[0] + 7) / 8;
    check(ltea_random_bytes(random, self->payload, n_bytes));
    clear_padding(self->payload, own.n_bits[0]);
    check(ltea_pusch_transmit_grid(self->transmitter, &own, self->payload, n_bytes, grid, n_grid));
    const float amplitude = interferer_amplitude(self, noise_variance);
    for (size_t i = 0; i < n_grid; i++) {
        grid[i] = (ltea_cf32){amplitude * grid[i].re, amplitude * grid[i].im};
    }
}
