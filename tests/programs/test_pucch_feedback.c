/* Channel selection, scheduling requests, TDD and neighbours in ltea-sim pucch. */
#include "programs/run.h"

#define SIM "ltea-sim pucch --bandwidth 1.4 --threads 1 --csv - "

TEST(the_simulator_counts_only_the_receivers_errors)
{
    const char *const csv = SHELL_OK(SIM "--selection tdd --resources 0,-1,2,3 --sr-resource 9 "
                                         "--snr -20,10 --blocks 100");
    EXPECT(csv_value(csv, "sr_missed", 0) > 0.8 && csv_value(csv, "missed", 0) > 0.8);
    EXPECT(csv_value(csv, "bler", 1) == 0 && csv_value(csv, "sr_false_alarm", 1) == 0);
}

/* A neighbour on our own resource is harmless if it is faint, and takes over if it is strong. */
TEST(neighbours_have_their_resources_and_gains)
{
    const char *const command = SIM "--format 1b --snr 10 --blocks 60 --neighbours 0,7";
    EXPECT(csv_value(SHELL_OK("%s --neighbour-gains -40,20", command), "bler", 0) == 0);
    EXPECT(csv_value(SHELL_OK("%s --neighbour-gains 20,-40", command), "bler", 0) > 0.5);
}

TEST(bad_feedback_options_are_refused)
{
    static const char *const cases[][2] = {
        {"--selection fdd --format 1a", "--selection needs --format 1b"},
        {"--selection tdd --duplex fdd", "duplex is FDD"},
        {"--selection fdd --resources 1,2,3", "--resources has 3 values"},
        {"--selection fdd --resources 1,2,3,1", "both 1"},
        {"--selection fdd --resources 1,-1 --payload 11", "must be D"},
        {"--selection fdd --sr-resource 2", "--sr-resource: "},
        {"--selection fdd --users 2", "--users"},
        {"--format 2 --sr-resource 2", "--sr-resource needs"},
        {"--format 1a --payload D", "--payload"},
        {"--format 1a --neighbours 1,2 --neighbour-gains 3", "--neighbour-gains"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        char command[200];
        snprintf(command, sizeof command, SIM "--snr 0 %s", cases[i][0]);
        expect_refusal(command, cases[i][1]);
    }
}

TEST(the_channel_selection_example_works)
{
    EXPECT(strstr(SHELL_OK("channel_selection"),
                  "sent 1011 SR 1, heard 0011 SR 1 on resource 30") != NULL);
}
