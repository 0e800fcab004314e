#include "common/spelling.h"

#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum {
    MAX_LETTERS = 48,
    /* Costs. One slip is likelier than a name cut short, and that is likelier than two slips. */
    SLIP = 4,
    START_OF_NAME = 5,
    PART_OF_NAME = 6
};

/* Copies the letters and digits in lower case, so that --cell_id and -cellid are --cell-id. */
static size_t take_letters(const char *text, size_t length, char letters[MAX_LETTERS + 1])
{
    size_t n_letters = 0;
    for (size_t i = 0; i < length && n_letters < MAX_LETTERS; i++) {
        if (isalnum((unsigned char)text[i])) {
            letters[n_letters++] = (char)tolower((unsigned char)text[i]);
        }
    }
    letters[n_letters] = '\0';
    return n_letters;
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* The Damerau-Levenshtein distance: letters added, dropped, changed, or swapped with the next. */
static size_t count_slips(const char *a, size_t n_a, const char *b, size_t n_b)
{
    size_t d[MAX_LETTERS + 1][MAX_LETTERS + 1] = {{0}};
    for (size_t i = 0; i <= n_a; i++) {
        for (size_t j = 0; j <= n_b; j++) {
            d[i][j] = i == 0 || j == 0 ? i + j
                                       : least(least(d[i - 1][j], d[i][j - 1]) + 1,
                                               d[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
            }
        }
    }
    return d[n_a][n_b];
}

/* Returns SIZE_MAX if the name is too far from the word to be worth a mention. */
static size_t cost_of(const guess *best, const char *name, size_t length)
{
    char typed[MAX_LETTERS + 1];
    char meant[MAX_LETTERS + 1];
    const size_t n_typed = take_letters(best->word, best->length, typed);
    const size_t n_meant = take_letters(name, length, meant);
    const size_t n_slips = count_slips(typed, n_typed, meant, n_meant);
    const size_t cost = n_typed > 0 && n_slips <= least(n_typed / 3, 2) ? SLIP * n_slips : SIZE_MAX;
    if (least(n_typed, n_meant) < 3) {
        return cost;
    }
    if (strncmp(typed, meant, least(n_typed, n_meant)) == 0) {
        return least(cost, START_OF_NAME);
    }
    return n_typed > 3 && strstr(meant, typed) != NULL ? least(cost, PART_OF_NAME) : cost;
}

void guess_among(guess *best, const char *names)
{
    while (*names != '\0') {
        const size_t length = strcspn(names, "|");
        const size_t cost = cost_of(best, names, length);
        if (cost != SIZE_MAX && (best->question[0] == '\0' || cost < best->cost)) {
            best->cost = cost;
            snprintf(best->question, sizeof best->question, " (did you mean %.*s?)", (int)length,
                     names);
        }
        names += length + (names[length] != '\0');
    }
}
