#include "common/fail.h"
#include "iq/commands.h"

static int run(command_line *line)
{
    (void)line;
    fail("this command is not built yet");
}

const command srs_rx_command = {
    .name = "srs-rx", .summary = "Not built yet.", .example = "", .run = run};

const command srs_tx_command = {
    .name = "srs-tx", .summary = "Not built yet.", .example = "", .run = run};
