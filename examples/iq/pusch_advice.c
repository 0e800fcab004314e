#include "iq/pusch_advice.h"

#include "iq/pusch_decoder.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Nothing decodes below this, and the pilots of another cell can match that well. */
#define FAINT_SNR_DB (-13)
/* Pilots can resemble their mirror image, which must therefore win by more than chance. */
#define CLEARLY_BETTER_DB 3

/* The first guesses. The other bandwidths follow. */
enum {
    AS_GIVEN,
    MIRRORED,
    OTHER_GROUP_HOPPING,
    OTHER_SEQUENCE_HOPPING,
    FIRST_BANDWIDTH
};

enum {
    N_MCS = 29,
    MAX_GUESSES = FIRST_BANDWIDTH + N_BANDWIDTHS,
    MAX_WORDS = 200
};

/* Other settings, and how to ask for them. */
typedef struct guess {
    pusch_link link;
    bool mirrors;
    char words[MAX_WORDS]; /* Such as " with --shortened, without --swap-iq". */
} guess;

/* The strongest subframe that a guess finds in the excerpts. */
typedef struct evidence {
    finding found;
    int64_t first_sample; /* Of its excerpt. */
    double snr_db;        /* As the receiver measures it, or -infinity if it sees no pilots. */
} evidence;

static void add_words(guess *settings, bool with, const char *words)
{
    const size_t used = strlen(settings->words);
    snprintf(settings->words + used, MAX_WORDS - used, "%s %s %s", used > 0 ? "," : "",
             with ? "with" : "without", words);
}

static void toggle(guess *settings, bool *value, const char *name)
{
    *value = !*value;
    add_words(settings, *value, name);
}

static void keep_strongest(pusch_finder *finder, const ltea_cf32 *block, const excerpt *part,
                           evidence *best)
{
    for (finding found; finder_next(finder, block, part->n_samples, &found);) {
        if (best->found.n_candidates > 0 &&
            found.candidates[0].match.snr_db <= best->found.candidates[0].match.snr_db) {
            finding_trim(&found, 0);
        } else {
            finding_trim(&best->found, 0);
            best->found = found;
            best->first_sample = part->first_sample;
        }
    }
}

static evidence find_pilots(const failed_run *run, const guess *settings)
{
    evidence best = {.snr_db = -INFINITY};
    pusch_finder finder = finder_create(&settings->link);
    for (const excerpt *part = run->excerpts; part < run->excerpts + MAX_EXCERPTS; part++) {
        if (part->samples == NULL) {
            continue;
        }
        ltea_cf32 *const block = allocate(part->n_samples, sizeof *block);
        memcpy(block, part->samples, part->n_samples * sizeof *block);
        if (settings->mirrors) {
            mirror_samples(&run->shape.plan, run->shape.n_rx, block,
                           part->n_samples / run->shape.n_rx);
        }
        keep_strongest(&finder, block, part, &best);
        keep_strongest(&finder, NULL, part, &best);
        check(ltea_pusch_search_reset(finder.search));
        free(block);
    }
    finder_destroy(&finder);
    return best;
}

/* For a run without --search: names what the search would have found by itself. */
static void add_place(const failed_run *run, const evidence *seen, const verdict *outcome,
                      guess *settings)
{
    const ltea_pusch_grant *const given = &run->link->grant;
    const int rv = outcome->rv[0] != UNKNOWN_RV ? outcome->rv[0] : outcome->rv[1];
    const int64_t start = seen->first_sample + outcome->match.start_sample;
    char words[40];
    if (outcome->match.subframe != given->subframe) {
        snprintf(words, sizeof words, "--subframe %u", outcome->match.subframe);
        add_words(settings, true, words);
    }
    if (rv != (int)given->rv[0]) {
        snprintf(words, sizeof words, "--rv %d", rv);
        add_words(settings, true, words);
    }
    /* The receiver follows a start that is up to 2.5 us off, which is 1/400 of a subframe. */
    if (settings->words[0] == '\0' || imaxabs(start) * 400 > (intmax_t)run->shape.plan.n_samples) {
        add_words(settings, true, "--search");
    }
}

/* Says so if a guess decodes the subframe. `any_rv` costs four times as much. */
static bool confirm(const failed_run *run, const evidence *seen, pusch_decoder *decoder,
                    guess settings, bool any_rv)
{
    pusch_link *const link = &settings.link;
    if (ltea_pusch_payload_size(&link->config, &link->grant, &link->n_bytes) != LTEA_OK) {
        return false;
    }
    decoder_set_link(decoder, link);
    const verdict outcome = any_rv ? decode_blindly(decoder, &seen->found)
                                   : decode_as_told(decoder, &seen->found.candidates[0]);
    free(outcome.payload);
    if (count_decoded(&outcome) == 0) {
        return false;
    }
    if (!run->searched) {
        add_place(run, seen, &outcome, &settings);
    }
    if (settings.words[0] != '\0') {
        warn("%sa subframe decodes%s", settings.mirrors ? "the spectrum is mirrored: " : "",
             settings.words);
    }
    return settings.words[0] != '\0';
}

static bool confirm_mcs(const failed_run *run, const evidence *seen, pusch_decoder *decoder,
                        guess settings, ltea_mcs_table table, unsigned mcs)
{
    for (unsigned i = 0; i < ltea_pusch_codewords(&settings.link.grant); i++) {
        if (ltea_pusch_grant_set_mcs(&settings.link.grant, i, table, mcs) != LTEA_OK) {
            return false;
        }
    }
    char words[40];
    snprintf(words, sizeof words, "--mcs %u%s", mcs,
             table == LTEA_MCS_TABLE_256QAM ? " --mcs-table 256qam" : "");
    add_words(&settings, true, words);
    return confirm(run, seen, decoder, settings, false);
}

/* Tries the settings that leave the pilots as they are. Also fills in the pilots' SNR. */
static bool try_data_settings(const failed_run *run, evidence *seen, const guess *settings,
                              bool tries_mcs)
{
    guess other_end = *settings;
    toggle(&other_end, &other_end.link.grant.shortened, "--shortened");
    pusch_decoder decoder = decoder_create(&settings->link);
    decoder_receive(&decoder, &seen->found.candidates[0], settings->link.grant.rv, NULL);
    seen->snr_db = decoder.result.pilots_found ? decoder.result.snr_db : -INFINITY;
    bool solved = confirm(run, seen, &decoder, *settings, true) ||
                  confirm(run, seen, &decoder, other_end, true);
    for (unsigned i = 0; tries_mcs && isfinite(seen->snr_db) && !solved && i < 2 * N_MCS; i++) {
        solved =
            confirm_mcs(run, seen, &decoder, *settings, (ltea_mcs_table)(i / N_MCS), i % N_MCS);
    }
    decoder_destroy(&decoder);
    return solved;
}

/* Lists the settings that change the pilots, one at a time, after those that were given. */
static size_t list_guesses(const failed_run *run, guess *guesses)
{
    for (size_t i = 0; i < MAX_GUESSES; i++) {
        guesses[i] = (guess){.link = *run->link};
    }
    guesses[MIRRORED].mirrors = true;
    add_words(&guesses[MIRRORED], !run->swaps_iq, "--swap-iq");
    toggle(&guesses[OTHER_GROUP_HOPPING], &guesses[OTHER_GROUP_HOPPING].link.grant.group_hopping,
           "--group-hopping");
    toggle(&guesses[OTHER_SEQUENCE_HOPPING],
           &guesses[OTHER_SEQUENCE_HOPPING].link.grant.sequence_hopping, "--sequence-hopping");
    size_t count = FIRST_BANDWIDTH;
    for (size_t i = 0; i < N_BANDWIDTHS; i++) {
        pusch_link link = *run->link;
        link.config.bandwidth = all_bandwidths[i];
        if (all_bandwidths[i] != run->link->config.bandwidth &&
            ltea_pusch_payload_size(&link.config, &link.grant, &link.n_bytes) == LTEA_OK) {
            char words[40];
            snprintf(words, sizeof words, "--bandwidth %g",
                     numerology_of(all_bandwidths[i], LTEA_CP_NORMAL).bandwidth_hz / 1e6);
            guesses[count].link = link;
            add_words(&guesses[count++], true, words);
        }
    }
    return count;
}

void advise_on_pusch(const failed_run *run)
{
    if (run->excerpts[0].samples == NULL) {
        warn("every sample is zero: check the recording, and --skip");
        return;
    }
    guess guesses[MAX_GUESSES];
    const size_t n_guesses = list_guesses(run, guesses);
    double snr_db[MAX_GUESSES] = {0};
    for (size_t i = 0; i < n_guesses; i++) {
        evidence seen = find_pilots(run, &guesses[i]);
        const bool solved = seen.found.n_candidates > 0 &&
                            try_data_settings(run, &seen, &guesses[i], i == AS_GIVEN);
        finding_trim(&seen.found, 0);
        if (solved) {
            return;
        }
        snr_db[i] = seen.snr_db;
    }
    /* Pilots alone prove little for the other guesses, as hopping meets any group by chance. */
    const double given_db = fmax(run->snr_db, snr_db[AS_GIVEN]);
    const bool mirrored = snr_db[MIRRORED] > given_db + CLEARLY_BETTER_DB;
    if (fmax(given_db, snr_db[MIRRORED]) > FAINT_SNR_DB) {
        warn("%sthe pilots are there%s, but no CRC holds: check the RNTI (--rnti), the MCS (--mcs) "
             "and whether the last symbol is empty (--shortened); %s",
             mirrored ? "the spectrum may be mirrored: " : "",
             mirrored ? guesses[MIRRORED].words : "",
             run->searched ? "a weak signal may need --harq"
                           : "--search finds the subframe and its RV");
    } else {
        warn("no pilots match: check the cell (--cell-id), the sample rate and format, the "
             "allocation, the hopping (--group-hopping, --prb-start-slot1), the cyclic shifts, and "
             "whether the spectrum is mirrored (--swap-iq)%s",
             run->searched ? "" : "; --search finds a subframe anywhere in the file");
    }
}
