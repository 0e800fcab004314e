/* Checks the library against a folder of test vectors. docs/conformance.md has the format. */
#include "conformance/cases.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static case_checker find_checker(const char *kind)
{
    static const struct {
        const char *kind;
        case_checker checker;
    } kinds[] = {
        {"crc", check_crc},
        {"turbo", check_turbo},
        {"ratematch", check_ratematch},
        {"ulsch", check_ulsch},
        {"gold", check_gold},
        {"modulation", check_modulation},
        {"dmrs", check_dmrs},
        {"pusch", check_pusch},
        {"rm20", check_rm20},
        {"rm32", check_rm32},
        {"pucch", check_pucch},
        {"precoding", check_precoding},
        {"pucch3", check_pucch3},
        {"convolutional", check_convolutional},
        {"control", check_control},
        {"pbch", check_pbch},
        {"hopping", check_hopping},
        {"dci", check_dci},
        {"prach", check_prach},
        {"srs", check_srs},
        {"sync", check_sync},
        {"pdsch", check_pdsch},
        {"uci", check_uci},
        {"crs", check_crs},
    };
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        if (strcmp(kind, kinds[i].kind) == 0) {
            return kinds[i].checker;
        }
    }
    return NULL;
}

int main(int argc, char **argv)
{
    struct dirent **entries = NULL;
    const int n_entries = argc == 2 ? scandir(argv[1], &entries, NULL, alphasort) : -1;
    if (n_entries < 0) {
        fprintf(stderr, "ltea-conformance: give one readable folder of test vectors\n");
        return 2;
    }
    totals all = {0, 0, 0};
    for (int i = 0; i < n_entries; i++) {
        char folder[4096];
        snprintf(folder, sizeof folder, "%s/%s", argv[1], entries[i]->d_name);
        if (entries[i]->d_name[0] != '.') {
            run_cases(folder, find_checker(entries[i]->d_name), &all);
        }
        free(entries[i]);
    }
    free(entries);
    if (all.passed + all.failed == 0) {
        printf("No case to check in %s\n", argv[1]);
    }
    printf("%u passed, %u failed, %u skipped\n", all.passed, all.failed, all.skipped);
    return all.failed == 0 && all.passed > 0 ? 0 : 1;
}
