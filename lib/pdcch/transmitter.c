/* The PDCCH's transmitter (TS 36.212, 5.3.3 and TS 36.211, 6.8). */
#include "base/structs.h"
#include "downlink/control_code.h"
#include "downlink/qpsk.h"
#include "pdcch/region.h"
#include "pdcch/search_space.h"

#include <string.h>

_Static_assert((int)LTEA_PDCCH_MAX_BITS <= (int)CONTROL_MAX_PAYLOAD, "a DCI fits a control word");

static const ltea_pdcch default_pdcch = {.cfi = 2, .rnti = HIGHEST_RNTI, .level = 4};

ltea_status ltea_pdcch_init(ltea_pdcch *pdcch, size_t size)
{
    return LTEA_STRUCT_INIT(pdcch, size, default_pdcch);
}

static ltea_status check_place(const ltea_pdcch *pdcch, unsigned n_cce, size_t n_bits)
{
    const unsigned level = pdcch->level;
    LTEA_REQUIRE(level == 1 || level == 2 || level == 4 || level == MAX_LEVEL,
                 "level is %u; it must be 1, 2, 4 or 8", level);
    LTEA_REQUIRE(pdcch->first_cce % level == 0,
                 "first_cce is %u; it must be a multiple of the level, %u", pdcch->first_cce,
                 level);
    LTEA_REQUIRE(pdcch->first_cce / level < n_cce / level,
                 "first_cce is %u and level is %u, but with a CFI of %u the subframe has %u CCEs",
                 pdcch->first_cce, level, pdcch->cfi, n_cce);
    LTEA_REQUIRE(n_bits + CONTROL_CRC_BITS < (size_t)level * CCE_BITS,
                 "n_bits is %zu; at level %u it must be less than %u", n_bits, level,
                 level * CCE_BITS - CONTROL_CRC_BITS);
    return LTEA_OK;
}

/* Each element of a PDCCH is on port 0 or, in half of the cases with four ports, on port 1. */
static bool is_empty(const cell_subframe *frame, const uint16_t *places, const ltea_cf32 *grid)
{
    bool empty = true;
    for (size_t port = 0; port < frame->cell.n_ports && port < 2; port++) {
        for (size_t i = 0; i < CCE_ELEMENTS; i++) {
            const ltea_cf32 value = grid[port * frame->carrier.n_elements + places[i]];
            empty = empty && value.re == 0 && value.im == 0;
        }
    }
    return empty;
}

ltea_status ltea_pdcch_map(const ltea_cell *cell, const ltea_pdcch *pdcch, const uint8_t *bits,
                           size_t n_bits, ltea_cf32 *grid, size_t n_grid)
{
    LTEA_STRUCT_READ(ltea_pdcch, given, pdcch, default_pdcch);
    cell_subframe frame;
    cce_map map;
    float gain = 0;
    LTEA_TRY(ltea_read_cell_subframe(cell, given.subframe, &frame));
    LTEA_TRY(ltea_check_cfi(&frame, given.cfi));
    LTEA_TRY(ltea_read_gain(given.gain_db, &gain));
    LTEA_REQUIRE_RANGE(given.rnti, 1, HIGHEST_RNTI);
    LTEA_REQUIRE_RANGE(given.ue_antenna, 0, 1);
    LTEA_REQUIRE_POINTER(bits);
    LTEA_REQUIRE_RANGE(n_bits, LTEA_PDCCH_MIN_BITS, LTEA_PDCCH_MAX_BITS);
    LTEA_REQUIRE_OUTPUT(grid, n_grid, frame.cell.n_ports * frame.carrier.n_elements);
    ltea_cce_map(&frame, given.cfi, &map);
    LTEA_TRY(check_place(&given, map.n_cce, n_bits));
    uint16_t places[MAX_LEVEL][CCE_ELEMENTS];
    for (unsigned i = 0; i < given.level; i++) {
        ltea_cce_places(&frame, &map, given.first_cce + i, places[i]);
        LTEA_REQUIRE(is_empty(&frame, places[i], grid),
                     "CCE %u is not empty: another PDCCH has it, or the grid was not cleared",
                     given.first_cce + i);
    }

    control_word word = {.n_bits = n_bits, .mask = given.rnti ^ given.ue_antenna};
    uint8_t sent[MAX_LEVEL * CCE_BITS];
    const size_t n_sent = (size_t)given.level * CCE_BITS;
    memcpy(word.bits, bits, n_bits);
    LTEA_TRY(ltea_control_encode(&word, sent, n_sent));
    ltea_qpsk_scramble(cce_scrambling(&map, given.first_cce), sent, n_sent);
    for (size_t i = 0; i < given.level; i++) {
        const diversity_elements elements = {places[i], CCE_ELEMENTS, frame.cell.n_ports,
                                             PORTS_IN_TURN, gain};
        LTEA_TRY(ltea_qpsk_map(&elements, sent + i * CCE_BITS, frame.carrier.n_elements, grid));
    }
    return LTEA_OK;
}
