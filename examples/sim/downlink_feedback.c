#include "sim/downlink_feedback.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    USUAL_DELAY = 8,    /* That of the tests in TS 36.101, 8.2.1.4. */
    SHORTEST_DWPTS = 3, /* Its symbols, which are too few for a report. */
    MAX_SUBSET_BITS = 64
};

const option downlink_feedback_options[] = {
    HEADING("Feedback"),
    {"--pmi", "N", "modes 4 to 6: one codebook index throughout; default what the UE reports"},
    {"--pmi-report", "wideband|subband", "modes 4 and 6: what has its own PMI; default wideband"},
    {"--codebook-subset", "BITS", "what the UE may report, with bit a0 last; default all"},
    {"--feedback-delay", "MS", "the age of a report when it is used, 0 to 100; default 8"},
    HEADING("Link adaptation"),
    {"--adapt", NULL, "choose the MCS from the reported CQI, in place of --mcs"},
    {"--adapt-rank", NULL,
     "with --adapt: follow the reported RI too, up to --rank, by default --tx"},
    {"--bler-target", "P", "with --adapt: the outer loop's, for first transmissions; default 0.1"},
    {"--outer-step", "DB", "with --adapt: the outer loop's step down, or 0 for none; default 0.5"},
    NEEDS("--pmi", "--mode 4, 5 or 6"),
    NEEDS("--pmi-report", "--mode 4 or 6, without --pmi"),
    NEEDS("--codebook-subset", "--mode 4, 5 or 6 without --pmi, or --mode 3 with --adapt"),
    NEEDS("--feedback-delay", "--adapt, or --mode 4, 5 or 6 without --pmi"),
    NEEDS("--adapt-rank", "--adapt, and --mode 3 or 4"),
    NEEDS("--bler-target", "--adapt, and an --outer-step above 0"),
    {NULL, NULL, NULL},
};

void read_downlink_adaptation(command_line *line, downlink_feedback_settings *settings)
{
    check(ltea_outer_loop_init(&settings->loop, sizeof settings->loop));
    settings->adapts_mcs = option_switch(line, "--adapt");
    if (!settings->adapts_mcs) {
        return;
    }
    options_exclude(line, "--adapt", "--frc");
    options_exclude(line, "--adapt", "--mcs");
    options_exclude(line, "--adapt", "--pmi");
    options_assume(line, "--mcs", "0", "--mcs");
    settings->loop.down_db = option_number(line, "--outer-step", 0, 5, settings->loop.down_db);
    if (settings->loop.down_db > 0) {
        settings->loop.target = option_number(line, "--bler-target", 1e-6, 0.999, 0.1);
    }
    const unsigned mode = option_unsigned(line, "--mode", 1, 6, 1);
    settings->adapts_rank = (mode == 3 || mode == 4) && option_switch(line, "--adapt-rank");
    if (settings->adapts_rank) {
        options_assume(line, "--rank", option_text(line, "--tx", "2"), "--rank");
    }
}

static uint64_t read_subset(command_line *line)
{
    const char *const text = option_text(line, "--codebook-subset", NULL);
    if (text == NULL) {
        return 0;
    }
    const size_t n_bits = strlen(text);
    if (n_bits > MAX_SUBSET_BITS || strspn(text, "01") < n_bits || strchr(text, '1') == NULL) {
        fail("--codebook-subset is \"%s\"; it must be up to 64 bits, not all 0, such as 001111",
             text);
    }
    return strtoull(text, NULL, 2);
}

/* Has the library refuse, before the run starts, a report that the settings make impossible. */
static void try_report(const downlink_air_settings *air, const ltea_csi_config *config)
{
    const ltea_cell *const cell = &air->link->cell;
    ltea_downlink_observation silence;
    ltea_csi_report report;
    check(ltea_downlink_observation_init(&silence, sizeof silence));
    check(ltea_csi_report_init(&report, sizeof report));
    silence.n_rx = air->serving.channel.n_rx;
    if (config->min_layers > silence.n_rx) {
        fail("a report of --rank %u needs as many antennas; --rx is %u", config->min_layers,
             silence.n_rx);
    }
    silence.n_grid = silence.n_rx * numerology_of(cell->bandwidth, cell->cyclic_prefix).n_elements;
    silence.n_channel = cell->n_ports * silence.n_grid;
    ltea_cf32 *const zeros = allocate(silence.n_channel, sizeof *zeros);
    silence.grid = silence.channel = zeros;
    const ltea_status status = ltea_csi_measure(cell, config, &silence, &report);
    free(zeros);
    check_for("--codebook-subset", status);
}

void read_downlink_feedback(command_line *line, const downlink_air_settings *air,
                            downlink_feedback_settings *settings)
{
    const pdsch_link *const link = air->link;
    settings->follows_pmi = link->mode >= 4 && !option_given(line, "--pmi");
    if (!needs_reports(settings)) {
        return;
    }
    settings->delay = option_unsigned(line, "--feedback-delay", 0, 100, USUAL_DELAY);
    ltea_csi_config *const csi = &settings->csi;
    check(ltea_csi_config_init(csi, sizeof *csi));
    csi->mode = link->mode;
    csi->table = link->table;
    csi->max_layers = link->grant.n_layers;
    csi->min_layers = settings->adapts_rank ? 1 : csi->max_layers;
    csi->p_a_db = link->grant.p_a_db;
    csi->p_b = link->grant.p_b;
    if (link->mode >= 3) {
        csi->codebook_subset = read_subset(line);
    }
    if (link->mode == 4 || link->mode == 6) {
        csi->subband_pmi = option_choice(line, "--pmi-report", 0) == 1;
    }
    try_report(air, csi);
}

/* In TDD, the latest downlink subframe is less than half a frame before any other. */
unsigned count_report_lead(const downlink_feedback_settings *settings, const ltea_cell *cell)
{
    return settings->delay + (cell->duplex == LTEA_DUPLEX_TDD ? LTEA_FRAME_SUBFRAMES / 2 : 0);
}

downlink_feedback downlink_feedback_create(const downlink_feedback_settings *settings,
                                           const downlink_air_settings *air, ltea_random *random)
{
    downlink_feedback self = {.settings = settings, .loop = settings->loop};
    if (needs_reports(settings)) {
        self.air = downlink_air_create(air, random);
    }
    return self;
}

void downlink_feedback_destroy(downlink_feedback *self)
{
    downlink_air_destroy(&self->air);
}

/* The latest subframe that is old enough, and is a valid CSI reference resource. */
static occasion measured_subframe(const downlink_feedback *self, occasion now)
{
    for (unsigned age = self->settings->delay;; age++) {
        const occasion then = {now.clock - age, now.number - age};
        unsigned n_symbols = 0;
        check(ltea_cell_symbols(&self->air.settings->link->cell, subframe_of(then), &n_symbols));
        if (n_symbols > SHORTEST_DWPTS) {
            return then;
        }
    }
}

ltea_csi_report latest_report(downlink_feedback *self, const struct drop *drop, size_t user,
                              occasion now, unsigned rank)
{
    const occasion then = measured_subframe(self, now);
    uint64_t noise_seed = 0;
    check(ltea_random_bytes(self->air.random, (uint8_t *)&noise_seed, sizeof noise_seed));
    downlink_air_reset(&self->air, drop, user);
    check(ltea_channel_reset_noise(self->air.serving.channel, noise_seed, drop->stream));
    downlink_air_begin(&self->air, then);
    const ltea_downlink_observation seen = downlink_air_pass(&self->air, drop, then);

    ltea_csi_config config = self->settings->csi;
    if (rank > 0) {
        config.min_layers = config.max_layers = rank;
    }
    if (user == 0) {
        config.p_a_db = fmax(-30, fmin(config.p_a_db + self->loop.offset_db, 30));
    }
    ltea_csi_report report;
    check(ltea_csi_report_init(&report, sizeof report));
    check(ltea_csi_measure(&self->air.settings->link->cell, &config, &seen, &report));
    return report;
}
