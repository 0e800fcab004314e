/* The warning for two antennas whose resources of shortened format 3 share one cover code. */
#include "programs/iq_signals.h"

#define SIM "ltea-sim pucch --tx 2 --snr 0 --blocks 1 --threads 1 --format "

TEST(two_antennas_on_one_shortened_cover_code_are_warned_of)
{
    expect_message(SIM "3 --shortened --resource 0 --resource-port1 4", 0,
                   "resources 0 and 4 share one cover code");
    expect_message("ltea-iq pucch-tx --format 3 --shortened --resource 9 --resource-port1 5 a b", 0,
                   "resources 9 and 5 share one cover code");
    expect_message("ltea-iq pucch-rx --tx 2 --format 3 --shortened --resource 9 --resource-port1 5 "
                   "--false-alarm 1 a",
                   0, "resources 9 and 5 share one cover code");
}

TEST(resources_that_can_be_told_apart_get_no_warning)
{
    static const char *const harmless[] = {
        "3 --resource 0 --resource-port1 4",              /* A full slot has five codes. */
        "3 --shortened --resource 0 --resource-port1 3",  /* Another code. */
        "3 --shortened --resource 4 --resource-port1 8",  /* Another resource block. */
        "1a --shortened --resource 0 --resource-port1 4", /* Another format. */
    };
    for (size_t i = 0; i < sizeof harmless / sizeof *harmless; i++) {
        EXPECT(strstr(SHELL_OK(SIM "%s 2>&1", harmless[i]), "cover code") == NULL);
    }
}
