#include "pdsch/scene.h"

/* The channel bits per subframe and the payloads of TS 36.101, A.3.3. */
TEST(reference_channels_have_the_annexs_sizes)
{
    static const struct {
        const char *name;
        unsigned subframe, n_cell_prb, n_ports;
        size_t n_bits, n_coded_bits;
    } rows[] = {
        {"R.0", 0, 15, 1, 224, 504},      {"R.4", 0, 6, 1, 152, 528},
        {"R.3-1", 0, 25, 1, 5736, 10920}, {"r.9", 3, 100, 1, 61664, 82800},
        {"R.11", 0, 50, 2, 12960, 24768}, {"R.12", 9, 6, 4, 408, 1248},
        {"R.14", 0, 50, 4, 11448, 24064}, {"R.65", 1, 50, 2, 31704, 57600},
        {"R.1", 5, 50, 1, 0, 552},
    };
    for (size_t i = 0; i < COUNT(rows); i++) {
        DEFAULTS(ltea_cell, cell);
        DEFAULTS(ltea_pdsch_grant, grant);
        DEFAULTS(ltea_pdsch_layout, layout);
        grant.subframe = rows[i].subframe;
        OK(ltea_pdsch_grant_set_frc(&grant, &cell, rows[i].name));
        OK(ltea_pdsch_layout_get(&cell, &grant, &layout));
        EXPECT(cell.bandwidth == rows[i].n_cell_prb && cell.n_ports == rows[i].n_ports);
        EXPECT(grant.n_bits[0] == rows[i].n_bits && grant.n_bits[1] == rows[i].n_bits);
        EXPECT(layout.n_coded_bits == rows[i].n_coded_bits);
        cell.bandwidth = LTEA_BANDWIDTH_20_MHZ;
        OK(ltea_pdsch_grant_set_frc(&grant, &cell, "R.1"));
        EXPECT(cell.bandwidth == LTEA_BANDWIDTH_20_MHZ);
    }
}

TEST(an_mcs_counts_the_codewords_layers)
{
    const scene s = plain_scene(LTEA_BANDWIDTH_20_MHZ, 4, LTEA_PDSCH_CODEBOOK, 3, 28);
    EXPECT(s.grant.n_bits[0] == 75376 && s.grant.n_bits[1] == 149776);
    ltea_pdsch_grant grant = s.grant;
    REFUSED(ltea_pdsch_grant_set_mcs(&grant, &s.cell, 0, LTEA_MCS_TABLE_64QAM, 29),
            "retransmission");
}

TEST(the_soft_buffer_follows_the_category)
{
    static const struct {
        unsigned category, mode;
        ltea_mcs_table table;
        bool four_layers;
        int tdd_config;
        size_t n_ir;
    } rows[] = {
        {1, 1, 0, false, -1, 31296},   {1, 4, 0, false, -1, 15648},  {3, 6, 0, false, -1, 154656},
        {4, 3, 0, false, -1, 114192},  {5, 4, 0, true, -1, 229200},  {6, 4, 0, false, -1, 114192},
        {6, 4, 0, true, -1, 228384},   {8, 2, 0, true, -1, 458400},  {8, 3, 0, true, -1, 449784},
        {11, 4, 1, false, -1, 152256}, {12, 4, 1, true, -1, 304512}, {2, 1, 0, false, 0, 309312},
        {2, 1, 0, false, 5, 154656},   {2, 3, 0, false, 6, 103104},
    };
    DEFAULTS(ltea_cell, cell);
    for (size_t i = 0; i < COUNT(rows); i++) {
        size_t n_ir = 0;
        cell.duplex = rows[i].tdd_config < 0 ? LTEA_DUPLEX_FDD : LTEA_DUPLEX_TDD;
        cell.tdd_config = rows[i].tdd_config < 0 ? 0 : (unsigned)rows[i].tdd_config;
        OK(ltea_pdsch_soft_buffer_bits(&cell, rows[i].category, rows[i].mode, rows[i].table,
                                       rows[i].four_layers, &n_ir));
        EXPECT_THAT(n_ir == rows[i].n_ir, "row %zu has %zu", i, n_ir);
    }
}

#define REFUSED_WITH(change, words)                                           \
    do {                                                                      \
        scene s = valid;                                                      \
        size_t n_bytes = 0;                                                   \
        (change);                                                             \
        REFUSED(ltea_pdsch_payload_size(&s.cell, &s.grant, &n_bytes), words); \
    } while (0)

TEST(impossible_grants_are_refused_by_name)
{
    const scene valid = plain_scene(LTEA_BANDWIDTH_3_MHZ, 2, LTEA_PDSCH_CODEBOOK, 2, 10);
    REFUSED_WITH(s.grant.prb[1][15] = true, "resource block 15, but the cell has only 15");
    REFUSED_WITH(s.grant.prb[1][3] = false, "15 resource blocks in the first slot and 14");
    REFUSED_WITH(s.grant.pmi[4] = 0, "pmi[4] is 0; on 2 ports at rank 2 it must be from 1 to 2");
    REFUSED_WITH(s.grant.n_layers = 3, "n_layers is 3");
    REFUSED_WITH(s.cell.n_ports = 1, "two or four ports");
    REFUSED_WITH(s.grant.scheme = LTEA_PDSCH_DIVERSITY, "must be 1");
    REFUSED_WITH((s.grant.scheme = LTEA_PDSCH_CDD, s.grant.n_layers = 1), "CDD needs more");
    REFUSED_WITH(s.grant.single_codeword = true, "four ports");
    REFUSED_WITH(s.grant.half_power = true, "LTEA_PDSCH_MULTI_USER");
    REFUSED_WITH(s.grant.n_bits[1] = 0, "n_bits[1] is 0");
    REFUSED_WITH(s.grant.soft_buffer_bits = 2000, "soft_buffer_bits is 2000");
    REFUSED_WITH(s.cell.duplex = LTEA_DUPLEX_TDD, "DwPTS has no PDSCH");
    REFUSED_WITH((s.cell.duplex = LTEA_DUPLEX_TDD, s.grant.subframe = 2), "uplink subframe");
    REFUSED_WITH((s.cell.duplex = LTEA_DUPLEX_TDD, s.cell.special_config = 7, s.grant.cfi = 3),
                 "at most two control symbols");
}
