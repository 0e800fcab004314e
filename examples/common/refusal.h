/* Refuses an option or a name, and says what may have been meant or left out. */
#ifndef LTEA_COMMON_REFUSAL_H
#define LTEA_COMMON_REFUSAL_H

#include "common/options.h"
#include "common/spelling.h"

/* For the first `length` characters of a word, which no table of the command declares. */
_Noreturn void refuse_unknown_option(const command *chosen, const char *word, size_t length);

/* For a word that is no option or value, where the command takes no more operands. */
_Noreturn void refuse_operand(const command *chosen, const char *word);

/* For an option that was given and does not apply. */
_Noreturn void refuse_unused_option(const command_line *line, const option *unused);

/* The nearest of the option's KNOWN_NAMES to its value. */
guess guess_name(command_line *line, const char *name);

/* Fails like check_for(), and suggests that name. */
void check_name(command_line *line, const char *name, ltea_status status);

#endif
