/*
 * Finds one user's DCIs in a subframe: lists the formats to expect, has the PDCCH receiver try
 * their sizes, and unpacks what passes its CRC.
 */
#include "base/memory.h"
#include "base/structs.h"
#include "dci/layout.h"
#include "pdsch/plan.h"
#include "ue/any_tdd_config.h"

#include <lteaphy/grants.h>

#include <stdio.h>

enum {
    MAX_FORMATS = 6, /* 1A, which stands for 0 too, and one for each of modes 2 to 6. */
    MAX_READINGS = 2 * LTEA_PDCCH_MAX_FOUND
};

/* A PDCCH, read as one format. */
typedef struct reading {
    ltea_dci dci;
    unsigned level, first_cce;
} reading;

struct ltea_dci_search {
    ltea_dci_search_config config;
    ltea_pdcch_receiver *receiver;
    /* Of the latest run. */
    dci_context context;
    unsigned subframe;
    ltea_dci_summary summary;
    reading readings[MAX_READINGS];
};

typedef struct format_list {
    ltea_dci_format formats[MAX_FORMATS];
    unsigned sizes[MAX_FORMATS];
    unsigned n_formats;
} format_list;

static const ltea_dci_search_config default_config = {0};

ltea_status ltea_dci_search_config_init(ltea_dci_search_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, default_config);
}

ltea_status ltea_dci_summary_init(ltea_dci_summary *summary, size_t size)
{
    static const ltea_dci_summary empty = {0};
    return LTEA_STRUCT_INIT(summary, size, empty);
}

ltea_status ltea_dci_search_create(const ltea_dci_search_config *config, ltea_dci_search **search)
{
    LTEA_STRUCT_READ(ltea_dci_search_config, given, config, default_config);
    LTEA_REQUIRE_POINTER(search);
    ltea_pdcch_config control;
    LTEA_TRY(ltea_pdcch_config_init(&control, sizeof control));
    LTEA_NEW(ltea_dci_search, self, status)
    self->config = given;
    status = ltea_pdcch_receiver_create(&control, &self->receiver);
    if (status != LTEA_OK) {
        ltea_dci_search_destroy(self);
        return status;
    }
    *search = self;
    return LTEA_OK;
}

void ltea_dci_search_destroy(ltea_dci_search *search)
{
    if (search != NULL) {
        ltea_pdcch_receiver_destroy(search->receiver);
        free(search);
    }
}

static void add_format(const dci_context *context, ltea_dci_format format, format_list *list)
{
    list->formats[list->n_formats] = format;
    list->sizes[list->n_formats++] = ltea_dci_padded_size(context, format);
}

/* The first is always format 1A. */
static format_list list_formats(const dci_context *context)
{
    static const ltea_dci_format of_mode[] = {[1] = LTEA_DCI_1, LTEA_DCI_1,  LTEA_DCI_2A,
                                              LTEA_DCI_2,       LTEA_DCI_1D, LTEA_DCI_1B};
    format_list list = {.n_formats = 0};
    add_format(context, LTEA_DCI_1A, &list);
    if (context->broadcast) {
        add_format(context, LTEA_DCI_1C, &list);
    } else if (context->user.mode > 0 || context->cell.n_ports == 1) {
        add_format(context, context->user.mode > 0 ? of_mode[context->user.mode] : LTEA_DCI_1,
                   &list);
    } else {
        for (size_t mode = 2; mode < LTEA_COUNT(of_mode); mode++) {
            add_format(context, of_mode[mode], &list);
        }
    }
    return list;
}

/* Copies the list's different sizes, and returns how many there are. */
static unsigned distinct_sizes(const format_list *list, unsigned sizes[MAX_FORMATS])
{
    unsigned n_sizes = 0;
    for (unsigned i = 0; i < list->n_formats; i++) {
        unsigned place = 0;
        while (place < n_sizes && sizes[place] != list->sizes[i]) {
            place++;
        }
        sizes[place] = list->sizes[i];
        n_sizes += place == n_sizes;
    }
    return n_sizes;
}

/* Unpacks one PDCCH as every format of its size. It is invalid if it is none of them. */
static void read_pdcch(ltea_dci_search *self, const format_list *list,
                       const ltea_pdcch_result *found, unsigned index)
{
    ltea_dci_summary *const summary = &self->summary;
    const unsigned n_before = summary->n_valid;
    ltea_cell cell = self->context.cell;
    cell.tdd_config = self->config.any_tdd_config ? WIDEST_TDD_CONFIG : cell.tdd_config;
    for (unsigned i = 0; i < list->n_formats && summary->n_valid < MAX_READINGS; i++) {
        reading *const next = &self->readings[summary->n_valid];
        *next = (reading){{.size = sizeof next->dci}, found->level[index], found->first_cce[index]};
        summary->n_valid +=
            list->sizes[i] == found->n_bits[index] &&
            ltea_dci_unpack(&cell, &self->context.user, list->formats[i], found->bits[index],
                            list->sizes[i], &next->dci) == LTEA_OK;
    }
    if (summary->n_valid == n_before && n_before < MAX_READINGS) {
        summary->n_invalid++;
        snprintf(summary->reason, sizeof summary->reason, "%s", ltea_last_error());
    }
}

ltea_status ltea_dci_search_run(ltea_dci_search *search, const ltea_cell *cell,
                                const ltea_dci_user *user,
                                const ltea_downlink_observation *observation,
                                ltea_dci_summary *summary)
{
    dci_context context;
    LTEA_REQUIRE_POINTER(search);
    LTEA_TRY(ltea_dci_read_context(cell, user, &context));
    LTEA_TRY(ltea_struct_check("summary", summary));
    ltea_downlink_observation given;
    LTEA_TRY(ltea_downlink_observation_init(&given, sizeof given));
    LTEA_TRY(ltea_struct_read("observation", observation, &given, sizeof given));

    const format_list list = list_formats(&context);
    unsigned sizes[MAX_FORMATS];
    const unsigned n_sizes = distinct_sizes(&list, sizes);
    /* A user in an unknown mode may have more sizes than the PDCCH receiver takes at once. */
    for (unsigned first = 0; first < n_sizes; first += LTEA_PDCCH_MAX_SIZES) {
        ltea_pdcch_search wanted;
        ltea_pdcch_result found;
        LTEA_TRY(ltea_pdcch_search_init(&wanted, sizeof wanted));
        LTEA_TRY(ltea_pdcch_result_init(&found, sizeof found));
        wanted.rnti = context.user.rnti;
        wanted.any_tdd_config =
            search->config.any_tdd_config && context.cell.duplex == LTEA_DUPLEX_TDD;
        wanted.common_bits[0] = first == 0 ? sizes[0] : 0;
        for (unsigned i = 0; i < LTEA_PDCCH_MAX_SIZES && first + i < n_sizes; i++) {
            (context.broadcast ? wanted.common_bits : wanted.user_bits)[i] = sizes[first + i];
        }
        LTEA_TRY(ltea_pdcch_receive(search->receiver, cell, &wanted, &given, &found));
        if (first == 0) {
            search->context = context;
            search->subframe = given.subframe;
            search->summary = (ltea_dci_summary){.cfi = found.cfi};
        }
        for (unsigned i = 0; i < found.n_found; i++) {
            read_pdcch(search, &list, &found, i);
        }
    }
    LTEA_STRUCT_WRITE(summary, search->summary);
    return LTEA_OK;
}

ltea_status ltea_dci_search_result(const ltea_dci_search *search, unsigned index, ltea_dci *dci,
                                   ltea_pdcch *pdcch, ltea_pdsch_grant *grant)
{
    LTEA_REQUIRE_POINTER(search);
    LTEA_REQUIRE(index < search->summary.n_valid, "index is %u; the latest run found %u valid DCIs",
                 index, search->summary.n_valid);
    LTEA_TRY(ltea_struct_check("dci", dci));
    LTEA_REQUIRE_RESULT(pdcch);
    const reading *const found = &search->readings[index];
    ltea_pdcch place;
    LTEA_TRY(ltea_pdcch_init(&place, sizeof place));
    if (grant != NULL && ltea_dci_transport_block(&found->dci, 0) >= 0) {
        LTEA_STRUCT_READ(ltea_pdsch_grant, changed, grant, ltea_pdsch_default_grant);
        LTEA_REQUIRE_FIELD(grant, changed, rv);
        changed.size = sizeof changed;
        changed.subframe = search->subframe;
        changed.cfi = search->summary.cfi;
        LTEA_TRY(ltea_pdsch_grant_set_dci(&changed, &search->context.cell, &search->context.user,
                                          &found->dci));
        LTEA_STRUCT_WRITE(grant, changed);
    }
    place.subframe = search->subframe;
    place.cfi = search->summary.cfi;
    place.rnti = search->context.user.rnti;
    place.level = found->level;
    place.first_cce = found->first_cce;
    LTEA_STRUCT_WRITE(dci, found->dci);
    LTEA_STRUCT_WRITE(pdcch, place);
    return LTEA_OK;
}
