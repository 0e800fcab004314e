#include "dci/context.h"

#include "base/structs.h"
#include "standard/cell.h"

static const ltea_dci_user default_user = {.rnti = LTEA_SI_RNTI};
const ltea_dci ltea_default_dci = {.format = LTEA_DCI_1A};

ltea_status ltea_dci_user_init(ltea_dci_user *user, size_t size)
{
    return LTEA_STRUCT_INIT(user, size, default_user);
}

ltea_status ltea_dci_init(ltea_dci *dci, size_t size)
{
    return LTEA_STRUCT_INIT(dci, size, ltea_default_dci);
}

const char *ltea_dci_format_name(ltea_dci_format format)
{
    static const char *const names[] = {"0", "1", "1A", "1B", "1C", "1D", "2", "2A"};
    return (size_t)format < LTEA_COUNT(names) ? names[format] : "?";
}

ltea_status ltea_dci_read_context(const ltea_cell *cell, const ltea_dci_user *user,
                                  dci_context *context)
{
    LTEA_TRY(ltea_read_cell(cell, &context->cell));
    LTEA_STRUCT_READ(ltea_dci_user, given, user, default_user);
    LTEA_REQUIRE_RANGE(given.rnti, 1, given.random_access ? LTEA_MAX_RA_RNTI : LTEA_SI_RNTI);
    LTEA_REQUIRE_RANGE(given.mode, 0, 6);
    LTEA_REQUIRE(given.mode <= 1 || context->cell.n_ports > 1,
                 "mode is %u, which needs a cell with 2 or 4 ports", given.mode);
    LTEA_REQUIRE_RANGE(given.table, LTEA_MCS_TABLE_64QAM, LTEA_MCS_TABLE_256QAM);
    LTEA_REQUIRE_RANGE(given.uplink_table, LTEA_MCS_TABLE_64QAM, LTEA_MCS_TABLE_16QAM);
    context->user = given;
    context->n_prb = context->cell.bandwidth;
    context->n_uplink_prb = given.uplink_n_prb > 0 ? given.uplink_n_prb : context->n_prb;
    context->broadcast = given.random_access || given.rnti >= LTEA_P_RNTI;
    ltea_numerology uplink;
    LTEA_REQUIRE(ltea_carrier((ltea_bandwidth)context->n_uplink_prb, LTEA_CP_NORMAL, 0, &uplink) ==
                     LTEA_OK,
                 "uplink_n_prb is %u; it must be 0, 6, 15, 25, 50, 75 or 100", given.uplink_n_prb);
    return LTEA_OK;
}

ltea_status ltea_dci_check_format(const dci_context *context, ltea_dci_format format)
{
    LTEA_REQUIRE_RANGE(format, LTEA_DCI_0, LTEA_DCI_2A);
    LTEA_REQUIRE(context->cell.n_ports > 1 ||
                     !(format == LTEA_DCI_1B || format == LTEA_DCI_1D || has_two_blocks(format)),
                 "format is %s, which needs a cell with 2 or 4 ports",
                 ltea_dci_format_name(format));
    return LTEA_OK;
}
