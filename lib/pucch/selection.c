/* Table numbers are those of TS 36.213, and the rows are in its order. */
#include "pucch/selection.h"

/* Table 10.1.2.2.1-3. */
static const selection_row fdd_2[] = {
    {"AA", 1, 1, 1}, {"A-", 0, 1, 1}, {"-A", 1, 0, 0}, {"N-", 0, 0, 0}, {NULL, 0, 0, 0},
};

/* Table 10.1.2.2.1-4. */
static const selection_row fdd_3[] = {
    {"AAA", 1, 1, 1}, {"A-A", 1, 1, 0}, {"-AA", 1, 0, 1}, {"--A", 2, 1, 1},
    {"AA-", 0, 1, 1}, {"A--", 0, 1, 0}, {"-A-", 0, 0, 1}, {"--N", 2, 0, 0},
    {"N-D", 0, 0, 0}, {"-ND", 0, 0, 0}, {NULL, 0, 0, 0},
};

/* Table 10.1.2.2.1-5. */
static const selection_row fdd_4[] = {
    {"AAAA", 1, 1, 1}, {"A-AA", 2, 0, 1}, {"-AAA", 1, 0, 1}, {"--AA", 3, 1, 1}, {"AAA-", 1, 1, 0},
    {"A-A-", 2, 0, 0}, {"-AA-", 1, 0, 0}, {"--A-", 3, 1, 0}, {"AA-A", 2, 1, 1}, {"A--A", 2, 1, 0},
    {"-A-A", 3, 0, 1}, {"---A", 3, 0, 0}, {"AA--", 0, 1, 1}, {"A---", 0, 1, 0}, {"-A--", 0, 0, 1},
    {"-N--", 0, 0, 0}, {"N---", 0, 0, 0}, {NULL, 0, 0, 0},
};

/* Table 10.1.3-2. */
static const selection_row tdd_2[] = {
    {"AA", 1, 1, 1}, {"A-", 0, 0, 1}, {"-A", 1, 0, 0},
    {"-N", 1, 1, 0}, {"ND", 0, 1, 0}, {NULL, 0, 0, 0},
};

/* Table 10.1.3-3. */
static const selection_row tdd_3[] = {
    {"AAA", 2, 1, 1}, {"AA-", 1, 1, 1}, {"A-A", 0, 1, 1}, {"A--", 0, 0, 1},
    {"-AA", 2, 1, 0}, {"-A-", 1, 0, 0}, {"--A", 2, 0, 0}, {"DDN", 2, 0, 1},
    {"DN-", 1, 1, 0}, {"N--", 0, 1, 0}, {NULL, 0, 0, 0},
};

/* Table 10.1.3-4. */
static const selection_row tdd_4[] = {
    {"AAAA", 1, 1, 1}, {"AAA-", 1, 1, 0}, {"--ND", 2, 1, 1}, {"AA-A", 1, 1, 0}, {"NDDD", 0, 1, 0},
    {"AA--", 1, 1, 0}, {"A-AA", 3, 0, 1}, {"---N", 3, 1, 1}, {"A-A-", 2, 0, 1}, {"A--A", 0, 0, 1},
    {"A---", 0, 1, 1}, {"-AAA", 3, 0, 1}, {"-NDD", 1, 0, 0}, {"-AA-", 2, 1, 0}, {"-A-A", 3, 1, 0},
    {"-A--", 1, 0, 1}, {"--AA", 3, 0, 1}, {"--A-", 2, 0, 0}, {"---A", 3, 0, 0}, {NULL, 0, 0, 0},
};

/* Table 10.1.3-5. */
static const selection_row tdd_r10_2[] = {
    {"AA", 1, 1, 0}, {"A-", 0, 1, 1}, {"-A", 1, 0, 1}, {"N-", 0, 0, 0}, {NULL, 0, 0, 0},
};

/* Table 10.1.3-6. */
static const selection_row tdd_r10_3[] = {
    {"AAA", 2, 1, 1}, {"AA-", 1, 1, 0}, {"A-A", 2, 1, 0}, {"A--", 0, 1, 1}, {"-AA", 2, 0, 1},
    {"-A-", 1, 0, 1}, {"--A", 2, 0, 0}, {"N--", 0, 0, 0}, {NULL, 0, 0, 0},
};

/* Table 10.1.3-7. */
static const selection_row tdd_r10_4[] = {
    {"AAAA", 1, 1, 1}, {"AAA-", 2, 1, 1}, {"AA-A", 0, 1, 0}, {"AA--", 1, 1, 0}, {"A-AA", 3, 1, 1},
    {"A-A-", 2, 1, 0}, {"A--A", 0, 0, 1}, {"A---", 0, 1, 1}, {"-AAA", 1, 0, 0}, {"-AA-", 2, 0, 1},
    {"-A-A", 3, 1, 0}, {"-A--", 1, 0, 1}, {"--AA", 3, 0, 1}, {"--A-", 2, 0, 0}, {"---A", 3, 0, 0},
    {"N---", 0, 0, 0}, {NULL, 0, 0, 0},
};

const selection_row *ltea_pucch_selection_table(ltea_pucch_selection selection, size_t n_responses)
{
    static const selection_row *const tables[][LTEA_PUCCH_MAX_SELECTION - 1] = {
        [LTEA_PUCCH_SELECTION_FDD] = {fdd_2, fdd_3, fdd_4},
        [LTEA_PUCCH_SELECTION_TDD] = {tdd_2, tdd_3, tdd_4},
        [LTEA_PUCCH_SELECTION_TDD_R10] = {tdd_r10_2, tdd_r10_3, tdd_r10_4},
    };
    return tables[selection][n_responses - 2];
}
