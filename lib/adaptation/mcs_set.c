/*
 * Builds a set of modulation and coding schemes (MCS), from the tables of TS 36.213, from
 * Berardinelli's thesis (2010), or from the host's own.
 */
#include "adaptation/curves.h"
#include "base/memory.h"
#include "base/scalar.h"
#include "base/structs.h"
#include "standard/carrier.h"

enum {
    N_STANDARD_SCHEMES = 29 /* MCS 0 to 28; the higher indices only signal retransmissions. */
};

static const ltea_mcs default_mcs = {.modulation = LTEA_QPSK};

static const struct {
    ltea_modulation modulation;
    double rate;
} thesis_schemes[] = {
    {LTEA_QPSK, 1.0 / 6},  {LTEA_QPSK, 1.0 / 3},  {LTEA_QPSK, 1.0 / 2},
    {LTEA_QPSK, 2.0 / 3},  {LTEA_16QAM, 1.0 / 2}, {LTEA_16QAM, 2.0 / 3},
    {LTEA_16QAM, 3.0 / 4}, {LTEA_64QAM, 2.0 / 3}, {LTEA_64QAM, 4.0 / 5},
};

ltea_status ltea_mcs_init(ltea_mcs *mcs, size_t size)
{
    return LTEA_STRUCT_INIT(mcs, size, default_mcs);
}

ltea_status ltea_mcs_set_create(ltea_mcs_set **set)
{
    LTEA_REQUIRE_POINTER(set);
    LTEA_NEW(ltea_mcs_set, self, status)
    *set = self;
    return LTEA_OK;
}

void ltea_mcs_set_destroy(ltea_mcs_set *set)
{
    free(set);
}

ltea_status ltea_mcs_set_reset(ltea_mcs_set *set)
{
    LTEA_REQUIRE_POINTER(set);
    set->size = 0;
    return LTEA_OK;
}

/*
 * Checks a host's BLER curve and copies it into the entry, whose pointers then refer to the copy.
 */
static ltea_status copy_curve(scheme *entry)
{
    ltea_mcs *const mcs = &entry->mcs;
    LTEA_REQUIRE_RANGE(mcs->n_points, 2, LTEA_MAX_CURVE_POINTS);
    LTEA_REQUIRE(mcs->snr_db != NULL && mcs->bler != NULL, "snr_db or bler is NULL");
    for (size_t i = 0; i < mcs->n_points; i++) {
        LTEA_REQUIRE(fabs(mcs->snr_db[i]) <= 100 && (i == 0 || mcs->snr_db[i] > mcs->snr_db[i - 1]),
                     "snr_db[%zu] is %g; it must be within +-100, and above the one before", i,
                     mcs->snr_db[i]);
        LTEA_REQUIRE(mcs->bler[i] > 0 && mcs->bler[i] <= (i == 0 ? 1 : mcs->bler[i - 1]),
                     "bler[%zu] is %g; it must be above 0, and at most 1 and the one before", i,
                     mcs->bler[i]);
    }
    mcs->snr_db = memcpy(entry->snr_db, mcs->snr_db, mcs->n_points * sizeof(double));
    mcs->bler = memcpy(entry->bler, mcs->bler, mcs->n_points * sizeof(double));
    return LTEA_OK;
}

ltea_status ltea_mcs_set_add(ltea_mcs_set *set, const ltea_mcs *mcs)
{
    LTEA_REQUIRE_POINTER(set);
    LTEA_STRUCT_READ(ltea_mcs, given, mcs, default_mcs);
    LTEA_REQUIRE(set->size < LTEA_MAX_MCS, "set is full: it holds %d schemes", LTEA_MAX_MCS);
    LTEA_REQUIRE_RANGE(given.modulation, LTEA_QPSK, LTEA_256QAM);
    LTEA_TRY(ltea_check_modulation(given.modulation));
    LTEA_REQUIRE_RANGE(given.n_bits, 1, LTEA_MAX_TRANSPORT_BITS);
    LTEA_REQUIRE_RANGE(given.n_elements, 1, LTEA_MAX_TRANSPORT_BITS);
    LTEA_REQUIRE(given.beta == 0 || (given.beta >= 1e-6 && given.beta <= 1e6),
                 "beta is %g; it must be 0, or from 1e-6 to 1e6", given.beta);
    scheme *const entry = &set->schemes[set->size];
    entry->mcs = given;
    if (given.snr_db != NULL || given.n_points > 0) {
        LTEA_TRY(copy_curve(entry));
    }
    ltea_curve_look_up(entry);
    set->size++;
    return LTEA_OK;
}

/* Sets the modulation and transport block size (TBS) of a family's MCS, given mcs->n_elements. */
static ltea_status describe_scheme(ltea_mcs_family family, unsigned index, unsigned n_prb,
                                   unsigned n_layers, ltea_mcs *mcs)
{
    if (family == LTEA_MCS_FAMILY_THESIS) {
        mcs->modulation = thesis_schemes[index].modulation;
        return ltea_transport_size_for_rate(mcs->n_elements * mcs->modulation,
                                            thesis_schemes[index].rate, &mcs->n_bits);
    }
    /* The standard's two families are numbered as their MCS tables are. */
    LTEA_ASSERT(family == LTEA_MCS_FAMILY_64QAM || family == LTEA_MCS_FAMILY_256QAM);
    unsigned tbs_index = 0;
    LTEA_TRY(ltea_mcs_lookup((ltea_mcs_table)family, index, &mcs->modulation, &tbs_index));
    return ltea_tbs_lookup(tbs_index, n_prb, n_layers, &mcs->n_bits);
}

ltea_status ltea_mcs_set_add_family(ltea_mcs_set *set, ltea_mcs_family family, unsigned n_prb,
                                    unsigned n_layers, unsigned n_data_symbols)
{
    LTEA_REQUIRE_POINTER(set);
    LTEA_REQUIRE_RANGE(family, LTEA_MCS_FAMILY_64QAM, LTEA_MCS_FAMILY_THESIS);
    LTEA_REQUIRE_RANGE(n_prb, 1, LTEA_MAX_PRB);
    LTEA_REQUIRE_RANGE(n_layers, 1, 2);
    LTEA_REQUIRE_RANGE(n_data_symbols, 9, LTEA_MAX_SYMBOLS);
    const size_t count =
        family == LTEA_MCS_FAMILY_THESIS ? LTEA_COUNT(thesis_schemes) : N_STANDARD_SCHEMES;
    LTEA_REQUIRE(set->size + count <= LTEA_MAX_MCS, "set has no room for %zu more schemes", count);
    for (unsigned index = 0; index < count; index++) {
        ltea_mcs mcs = {.size = sizeof mcs,
                        .n_elements = n_layers * n_data_symbols * n_prb * LTEA_PRB_SUBCARRIERS};
        LTEA_TRY(describe_scheme(family, index, n_prb, n_layers, &mcs));
        LTEA_TRY(ltea_mcs_set_add(set, &mcs));
    }
    return LTEA_OK;
}

size_t ltea_mcs_set_size(const ltea_mcs_set *set)
{
    return set != NULL ? set->size : 0;
}

ltea_status ltea_mcs_set_get(const ltea_mcs_set *set, size_t index, ltea_mcs *mcs)
{
    LTEA_REQUIRE_POINTER(set);
    LTEA_REQUIRE(index < set->size, "index is %zu; the set has %zu schemes", index, set->size);
    LTEA_TRY(ltea_struct_check("mcs", mcs));
    LTEA_STRUCT_WRITE(mcs, set->schemes[index].mcs);
    return LTEA_OK;
}
