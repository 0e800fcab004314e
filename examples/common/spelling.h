/* Finds the name that a mistyped word was meant to be. */
#ifndef LTEA_COMMON_SPELLING_H
#define LTEA_COMMON_SPELLING_H

#include <stddef.h>

/* Start one with the word and its length alone, and offer it each name. */
typedef struct guess {
    const char *word;
    size_t length;
    size_t cost;
    char question[96]; /* " (did you mean NAME?)", or empty while no name is near. */
} guess;

/* The names have | between them. Of several that are as near, the first is kept. */
void guess_among(guess *best, const char *names);

#endif
