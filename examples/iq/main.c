/* ltea-iq: transmits to and receives from baseband files. */
#include "iq/commands.h"

int main(int argc, char **argv)
{
    static const command *const commands[] = {IQ_COMMANDS};
    return run_program("ltea-iq", "Reads and writes recordings of LTE; a FILE of - is a pipe.",
                       commands, COUNT(commands), argc, argv);
}
