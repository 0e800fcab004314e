/* ltea-iq: transmits to and receives from baseband files. */
#include "iq/commands.h"

int main(int argc, char **argv)
{
    static const command *const commands[] = {
        &pusch_rx_command,    &pusch_tx_command, &pucch_rx_command, &pucch_tx_command,
        &prach_rx_command,    &prach_tx_command, &srs_rx_command,   &srs_tx_command,
        &cell_search_command, &pdsch_rx_command, &pdsch_tx_command};
    return run_program("ltea-iq", "Reads and writes recordings of LTE; a FILE of - is a pipe.",
                       commands, COUNT(commands), argc, argv);
}
