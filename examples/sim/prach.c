#include "common/fail.h"
#include "sim/scenarios.h"

static int run(command_line *line)
{
    (void)line;
    fail("this command is not built yet");
}

const command prach_scenario = {
    .name = "prach", .summary = "Not built yet.", .example = "", .run = run};
