/* The PUCCH commands: channel selection, TDD, and the warning for a shared cover code. */
#include "programs/iq_signals.h"

#define SIM "ltea-sim pucch --tx 2 --snr 0 --blocks 1 --threads 1 --format "
#define SELECTION "--bandwidth 1.4 --selection fdd --resources 3,4,40,41 --sr-resource 20 "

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

TEST(a_selected_channel_goes_through_a_file)
{
    expect_text(SHELL_OK("ltea-iq pucch-tx " SELECTION "--payload 1D110 a"), "1D110\n");
    expect_text(SHELL_OK("ltea-iq pucch-rx " SELECTION "a"), "10110\n");
    /* Table 10.1.2.2.1-5 of TS 36.213 sends these responses as 01 on the third resource. */
    expect_text(SHELL_OK("ltea-iq pucch-rx --bandwidth 1.4 --format 1b --resource 40 a"), "01\n");
    const char *const csv = SHELL_OK("ltea-iq pucch-rx " SELECTION "--csv - a");
    EXPECT(csv_value(csv, "resource", 0) == 40 && strstr(csv, ",10110,01\n") != NULL);
    SHELL_OK("ltea-iq pucch-tx " SELECTION "--payload DD000 b");
    EXPECT(shell("ltea-iq pucch-rx " SELECTION "b").status == 1);
}

TEST(tdd_sends_in_its_uplink_subframes_only)
{
    /* Configuration 2 is DSUDDDSUDD, and the file starts at subframe 2. */
    expect_text(
        SHELL_OK("ltea-iq pucch-tx --format 1a --tdd-config 2 --payload 111 --subframes 6 a"),
        "111\n111\n");
    EXPECT(shell("ltea-iq pucch-rx --format 1a --subframe 3 --skip 1920 a").status == 1);
    expect_text(SHELL_OK("ltea-iq pucch-rx --format 1a --tdd-config 2 --subframe 7 --skip 9600 a"),
                "1\n");
    expect_refusal("ltea-iq pucch-rx --format 1a --tdd-config 2 --subframe 3 a", "downlink");
}
