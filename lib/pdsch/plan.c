#include "pdsch/plan.h"

#include "base/scalar.h"
#include "base/structs.h"
#include "coding/transport.h"
#include "pdsch/resource_map.h"

#include <lteaphy/precoding.h>

enum {
    NARROW_PRB = 10, /* A cell of up to this many resource blocks has one more control symbol. */
    SHORT_DWPTS = 3  /* A DwPTS of this many symbols carries no PDSCH (TS 36.213, 7.1.7). */
};

const ltea_pdsch_grant ltea_pdsch_default_grant = {
    .cfi = 1, .n_layers = 1, .modulation = {LTEA_QPSK, LTEA_QPSK}};

ltea_status ltea_pdsch_count_blocks(const ltea_pdsch_grant *grant, unsigned n_cell_prb,
                                    unsigned *n_prb)
{
    unsigned counts[LTEA_SLOTS] = {0, 0};
    for (unsigned prb = 0; prb < LTEA_MAX_PRB; prb++) {
        LTEA_REQUIRE(prb < n_cell_prb || !has_block_pair(grant, prb),
                     "prb has resource block %u, but the cell has only %u", prb, n_cell_prb);
        counts[0] += grant->prb[0][prb];
        counts[1] += grant->prb[1][prb];
    }
    LTEA_REQUIRE(counts[0] == counts[1] && counts[0] > 0,
                 "prb has %u resource blocks in the first slot and %u in the second; they must be "
                 "equally many, and at least 1",
                 counts[0], counts[1]);
    *n_prb = counts[0];
    return LTEA_OK;
}

ltea_status ltea_pdsch_check_precoding(const ltea_cell *cell, const ltea_pdsch_grant *grant)
{
    const size_t n_entries = ltea_codebook_size(LTEA_CODEBOOK_REL8, cell->n_ports, grant->n_layers);
    /* The identity matrix is for large-delay CDD alone (TS 36.211, 6.3.4.2.3). */
    const unsigned lowest = cell->n_ports == 2 && grant->n_layers == 2;
    LTEA_REQUIRE_RANGE(grant->p_a_db, -30, 30);
    for (unsigned prb = 0; uses_codebook(grant) && prb < LTEA_MAX_PRB; prb++) {
        const unsigned pmi = grant->pmi[prb];
        LTEA_REQUIRE(!has_block_pair(grant, prb) || (pmi >= lowest && pmi < n_entries),
                     "pmi[%u] is %u; on %u ports at rank %u it must be from %u to %zu", prb, pmi,
                     cell->n_ports, grant->n_layers, lowest, n_entries - 1);
    }
    return LTEA_OK;
}

static ltea_status check_scheme(const ltea_cell *cell, const ltea_pdsch_grant *grant)
{
    const bool shares = grant->scheme == LTEA_PDSCH_MULTI_USER;
    LTEA_REQUIRE_RANGE(grant->scheme, LTEA_PDSCH_DIVERSITY, LTEA_PDSCH_MULTI_USER);
    LTEA_REQUIRE(grant->scheme == LTEA_PDSCH_DIVERSITY || cell->n_ports > 1,
                 "scheme needs two or four ports, but the cell has one");
    LTEA_REQUIRE_RANGE(grant->n_layers, 1, cell->n_ports);
    LTEA_REQUIRE(grant->n_layers == 1 || (grant->scheme != LTEA_PDSCH_DIVERSITY && !shares),
                 "n_layers is %u; with transmit diversity and in mode 5 it must be 1",
                 grant->n_layers);
    LTEA_REQUIRE(grant->n_layers > 1 || grant->scheme != LTEA_PDSCH_CDD,
                 "n_layers is 1, but CDD needs more; at rank 1, mode 3 uses transmit diversity");
    LTEA_REQUIRE(!grant->single_codeword || grant->n_layers == 1 ||
                     (grant->n_layers == 2 && cell->n_ports == 4),
                 "single_codeword is for two layers on four ports; there are %u on %u",
                 grant->n_layers, cell->n_ports);
    LTEA_REQUIRE(shares || (!grant->half_power && grant->partner == NULL),
                 "half_power and partner are for the scheme LTEA_PDSCH_MULTI_USER only");
    LTEA_REQUIRE_RANGE(grant->p_b, 0, 3);
    return ltea_pdsch_check_precoding(cell, grant);
}

static ltea_status place_in_time(pdsch_plan *plan)
{
    const cell_subframe *const frame = &plan->frame;
    LTEA_REQUIRE_RANGE(plan->grant.cfi, 1, 3);
    plan->first_symbol = plan->grant.cfi + (frame->carrier.n_prb <= NARROW_PRB);
    LTEA_REQUIRE(frame->n_symbols > SHORT_DWPTS,
                 "subframe is %u, whose DwPTS has no PDSCH in special subframe configuration %u",
                 frame->subframe, frame->cell.special_config);
    LTEA_REQUIRE(!has_tdd_pss(frame) || plan->first_symbol <= TDD_PSS_SYMBOL,
                 "cfi is %u, but subframes 1 and 6 of TDD have at most two control symbols",
                 plan->grant.cfi);
    return LTEA_OK;
}

/* Table 5.2-1 of TS 36.213 gives rho_B / rho_A, the relative power of symbols that have CRS. */
static void set_gains(pdsch_plan *plan)
{
    const ltea_cell *const cell = &plan->frame.cell;
    const double ratio = crs_symbol_power(cell, plan->grant.p_b);
    const double power = total_power(cell, &plan->grant);
    for (unsigned symbol = 0; symbol < plan->frame.n_symbols; symbol++) {
        plan->gains[symbol] =
            (float)sqrt(power * (crs_mask(cell, cell->n_ports, symbol) != 0 ? ratio : 1));
    }
}

static ltea_status plan_codeword(pdsch_plan *plan, unsigned index)
{
    const ltea_pdsch_grant *const grant = &plan->grant;
    const ltea_modulation modulation = grant->modulation[index];
    const bool is_diverse = grant->scheme == LTEA_PDSCH_DIVERSITY && plan->frame.cell.n_ports > 1;
    layer_plan *const layers = &plan->layers;
    LTEA_REQUIRE_RANGE(modulation, LTEA_QPSK, LTEA_256QAM);
    LTEA_TRY(ltea_check_modulation(modulation));
    LTEA_REQUIRE_RANGE(grant->rv[index], 0, 3);
    LTEA_REQUIRE_RANGE(grant->n_bits[index], 0, LTEA_MAX_TRANSPORT_BITS);
    const size_t n_coded_bits = layers->width * layers_of(grant, index) * modulation;
    layers->codewords[index] = (codeword_plan){
        .format = {.size = sizeof(ltea_transport_format),
                   .n_bits = grant->n_bits[index],
                   .n_coded_bits = n_coded_bits,
                   .modulation = modulation,
                   .n_layers = is_diverse ? 2 : layers_of(grant, index), /* N_L */
                   .rv = grant->rv[index],
                   .n_data_symbols = 1,
                   .soft_buffer_bits = grant->soft_buffer_bits},
        .n_sent_bits = n_coded_bits,
        .n_columns = 1,
        .has_diversity = is_diverse,
        .scrambled = true,
        /* TS 36.211, 6.3.1. */
        .scrambling_seed =
            grant->rnti << 14 | index << 13 | grant->subframe << 9 | plan->frame.cell.cell_id,
        .first_layer = index * layers_of(grant, 0),
        .first_bit = layers->n_coded_bits,
        .n_bytes = divide_up(grant->n_bits[index], 8),
    };
    layers->n_coded_bits += n_coded_bits;
    return LTEA_OK;
}

ltea_status ltea_pdsch_place(const ltea_cell *cell, const ltea_pdsch_grant *grant, pdsch_plan *plan)
{
    LTEA_STRUCT_READ(ltea_pdsch_grant, given, grant, ltea_pdsch_default_grant);
    *plan = (pdsch_plan){.grant = given};
    LTEA_TRY(ltea_read_cell_subframe(cell, given.subframe, &plan->frame));
    LTEA_REQUIRE_RANGE(given.rnti, 0, UINT16_MAX);
    LTEA_TRY(ltea_pdsch_count_blocks(&given, plan->frame.carrier.n_prb, &plan->n_prb));
    LTEA_TRY(check_scheme(&plan->frame.cell, &given));
    LTEA_TRY(place_in_time(plan));
    set_gains(plan);
    ltea_pdsch_count_elements(plan);
    plan->layers = (layer_plan){.n_symbols = 1,
                                .n_layers = given.n_layers,
                                .width = plan->starts[plan->frame.n_symbols],
                                .n_codewords = count_codewords(&given)};
    for (unsigned index = 0; index < plan->layers.n_codewords; index++) {
        LTEA_TRY(plan_codeword(plan, index));
    }
    plan->n_columns =
        has_diversity(plan) || given.scheme == LTEA_PDSCH_MULTI_USER ? 2 : given.n_layers;
    return LTEA_OK;
}

ltea_status ltea_pdsch_plan(const ltea_cell *cell, const ltea_pdsch_grant *grant, pdsch_plan *plan)
{
    LTEA_TRY(ltea_pdsch_place(cell, grant, plan));
    for (size_t index = 0; index < plan->layers.n_codewords; index++) {
        LTEA_REQUIRE(plan->grant.n_bits[index] > 0,
                     "n_bits[%zu] is 0; set it, or call ltea_pdsch_grant_set_mcs()", index);
        LTEA_TRY(ltea_check_soft_buffer(plan->grant.soft_buffer_bits, plan->grant.n_bits[index]));
    }
    return LTEA_OK;
}
