#include "common/fail.h"
#include "iq/commands.h"

static int run(command_line *line)
{
    (void)line;
    fail("this command is not built yet");
}

const command prach_rx_command = {
    .name = "prach-rx", .summary = "Not built yet.", .example = "", .run = run};

const command prach_tx_command = {
    .name = "prach-tx", .summary = "Not built yet.", .example = "", .run = run};
