#include "sim/profile_header.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_HEADER = 256,
    MAX_HEADER_COLUMNS = MAX_HEADER / 2
};

/* Lists of words have a space after each. The micro sign and mu are in UTF-8 or Latin-1. */
static const struct {
    const char *names;
    double ns;
} time_units[] = {
    {"s sec secs second seconds ", 1e9},
    {"ms msec millisecond milliseconds ", 1e6},
    {"us usec usecs microsec microsecond microseconds \xC2\xB5s \xCE\xBCs \xB5s \xC2\xB5sec "
     "\xCE\xBCsec \xB5sec ",
     1e3},
    {"ps psec picoseconds ", 1e-3},
    {"ns nsec nsecs nanosec nanosecond nanoseconds ", 1},
};
static const char decibel_names[] = "db dbm dbw dbc dbr decibel decibels ";
static const char linear_names[] = "linear lin mw w watt watts ";

static bool is_among(const char *word, size_t length, const char *list)
{
    for (; *list != '\0'; list += strcspn(list, " ") + 1) {
        if (strcspn(list, " ") == length && strncasecmp(list, word, length) == 0) {
            return true;
        }
    }
    return false;
}

double time_unit_ns(const char *word)
{
    for (size_t i = 0; i < COUNT(time_units); i++) {
        if (is_among(word, strlen(word), time_units[i].names)) {
            return time_units[i].ns;
        }
    }
    return 0;
}

power_scale power_unit(const char *word)
{
    return is_among(word, strlen(word), decibel_names)  ? DECIBELS
           : is_among(word, strlen(word), linear_names) ? LINEAR_POWER
                                                        : UNNAMED_SCALE;
}

static bool is_letter(char c)
{
    return isalpha((unsigned char)c) || (unsigned char)c >= 0x80;
}

/* Moves to the next run of letters, and returns its length. */
static size_t next_word(const char **text)
{
    while (**text != '\0' && !is_letter(**text)) {
        ++*text;
    }
    size_t length = 0;
    while (is_letter((*text)[length])) {
        length++;
    }
    return length;
}

static bool has_any(const char *text, const char *list)
{
    for (size_t length; (length = next_word(&text)) > 0; text += length) {
        if (is_among(text, length, list)) {
            return true;
        }
    }
    return false;
}

static double find_time_unit(const char *text)
{
    double unit_ns = 0;
    for (size_t i = 0; i < COUNT(time_units); i++) {
        unit_ns = has_any(text, time_units[i].names) ? time_units[i].ns : unit_ns;
    }
    return unit_ns;
}

static power_scale find_power_unit(const char *text)
{
    return has_any(text, decibel_names)  ? DECIBELS
           : has_any(text, linear_names) ? LINEAR_POWER
                                         : UNNAMED_SCALE;
}

/* ---- A header as a sentence ---------------------------------------------------------------- */

/* Unlike has_any(), this takes a byte beyond ASCII as the end of a word. */
static bool has_plain_word(const char *line, const char *word)
{
    for (const char *at = strstr(line, word); at != NULL; at = strstr(at + 1, word)) {
        if ((at == line || !isalpha((unsigned char)at[-1])) &&
            !isalpha((unsigned char)at[strlen(word)])) {
            return true;
        }
    }
    return false;
}

bool read_plain_header(const char *line, profile_header *header)
{
    static const char *const units[] = {"s",    "sec",   "seconds", "ms",           "us",
                                        "usec", "\xB5s", "\xBCs",   "microseconds", "ns"};
    char text[MAX_HEADER] = "";
    for (size_t i = 0; line[i] != '\0' && i + 1 < sizeof text; i++) {
        text[i] = (char)tolower((unsigned char)line[i]);
    }
    const char *const delay = strstr(text, "delay");
    const char *const power = strstr(text, strstr(text, "power") != NULL ? "power" : "gain");
    if (delay == NULL || power == NULL || strstr(text, "profile") != NULL) {
        return false;
    }
    *header = (profile_header){.delay_column = power<delay, .power_column = power> delay};
    for (size_t i = 0; i < COUNT(units); i++) {
        if (has_plain_word(text, units[i])) {
            header->unit_ns = units[i][0] == '\xBC' ? 1e3 : time_unit_ns(units[i]);
        }
    }
    return true;
}

/* ---- A header as a row of names ------------------------------------------------------------ */

/* Copies a line with a space between the words of names such as PathDelays and delayUs. */
static void copy_words(const char *line, char text[MAX_HEADER])
{
    size_t n = 0;
    for (const char *c = line; *c != '\0' && n + 2 < MAX_HEADER; c++) {
        const bool after_word =
            c > line + 1 && islower((unsigned char)c[-1]) && islower((unsigned char)c[-2]);
        if (after_word && isupper((unsigned char)*c)) {
            /* In powerdB the capital is the unit's second letter. */
            const bool is_db = c[-1] == 'd' && *c == 'B';
            text[n - is_db] = '_';
            text[n] = is_db ? (char)'d' : (char)'_';
            n++;
        }
        text[n++] = *c;
    }
    text[n] = '\0';
}

/* Puts tabs between the names of a header that has only spaces: "Tap Mean power (dB) Delay". */
static void mark_columns(char *text)
{
    static const char before[] = "tap path cluster no number index relative rel average avg mean "
                                 "excess normalised normalized ";
    bool has_name = false;
    for (char *word = text; *(word += strspn(word, " ")) != '\0';) {
        const size_t length = strcspn(word, " ");
        const char end = word[length];
        word[length] = '\0';
        const bool follows = !is_letter(*word) || time_unit_ns(word) > 0 ||
                             power_unit(word) != UNNAMED_SCALE ||
                             is_among(word, length, "in spectrum shift ");
        if (has_name && !follows) {
            word[-1] = '\t';
        }
        has_name = follows ? has_name : !is_among(word, strcspn(word, "."), before);
        word[length] = end;
        word += length;
    }
}

/* Like the rows, a header loses its leading empty fields. */
static size_t split_names(char *text, char **names)
{
    text += strspn(text, " \t#%");
    if (strpbrk(text, ";|\t,") == NULL) {
        mark_columns(text);
    }
    const char *const strong = strpbrk(text, ";|\t");
    const char separator = (char)(strong != NULL ? *strong : ',');
    size_t n_names = 0;
    while (*text != '\0' && n_names < MAX_HEADER_COLUMNS) {
        char *const name = text;
        for (bool quoted = false; *text != '\0' && (quoted || *text != separator); text++) {
            quoted ^= *text == '"';
        }
        if (*text != '\0') {
            *text++ = '\0';
        }
        if (name[strspn(name, " \"")] != '\0' || (n_names > 0 && separator != '\t')) {
            names[n_names++] = name;
        }
    }
    return n_names;
}

/* "Delay spread" and "path loss 120 dB" belong to a title. */
static bool is_column(const char *name, const char *kinds)
{
    for (const char *c = name; *c != '\0'; c++) {
        if (c > name && c[-1] == ' ' && isdigit((unsigned char)c[*c == '-'])) {
            return false;
        }
    }
    return has_any(name, kinds) && !has_any(name, "profile profiles spread vs versus ");
}

static void read_units(const char *delay, const char *power, profile_header *header)
{
    const double unit_ns = find_time_unit(delay);
    const power_scale scale = has_any(delay, "linear ") ? LINEAR_POWER : find_power_unit(power);
    header->is_normalised =
        unit_ns == 0 && has_any(delay, "normalised normalized norm sample samples chips ts ");
    header->unit_ns = unit_ns > 0 || header->is_normalised ? unit_ns : header->unit_ns;
    header->scale = scale != UNNAMED_SCALE ? scale : header->scale;
    if (scale != DECIBELS && has_any(power, "amplitude amplitudes magnitude ")) {
        header->scale = LINEAR_AMPLITUDE;
    }
    header->is_loss = has_any(power, "loss losses pathloss attenuation atten ");
    header->is_gain = has_any(power, "gain gains ");
}

static bool read_names(char *text, profile_header *header)
{
    static const char delays[] = "delay delays tau \xCF\x84 toa ";
    static const char powers[] = "power powers pwr gain gains loss losses pathloss attenuation "
                                 "atten amplitude amplitudes magnitude pdp ";
    char *names[MAX_HEADER_COLUMNS];
    profile_header found = *header;
    size_t n_delays = 0;
    size_t n_powers = 0;
    found.starts_unnamed = strchr(",;\t", text[strspn(text, "\"#")]) != NULL;
    found.n_columns = split_names(text, names);
    for (size_t i = 0; i < found.n_columns; i++) {
        const bool is_delay = is_column(names[i], delays) ||
                              (is_column(names[i], "time ") && find_time_unit(names[i]) > 0);
        const bool is_power =
            is_column(names[i], powers) ||
            (is_column(names[i], "level ") && find_power_unit(names[i]) != UNNAMED_SCALE);
        if (is_delay && !is_power && n_delays++ == 0) {
            found.delay_column = i;
        } else if (is_power && !is_delay && n_powers++ == 0) {
            found.power_column = i;
        }
    }
    if (n_delays == 0 || n_powers == 0) {
        return false;
    }
    found.has_several = n_delays > 1 || n_powers > 1;
    read_units(names[found.delay_column], names[found.power_column], &found);
    *header = found;
    return true;
}

/* A line of nothing but units, such as "(us) (dB)", which may stand under the names. */
static bool read_unit_row(const char *line, profile_header *header)
{
    profile_header found = *header;
    size_t n_words = 0;
    for (size_t length; (length = next_word(&line)) > 0; line += length, n_words++) {
        char word[MAX_HEADER];
        snprintf(word, sizeof word, "%.*s", (int)length, line);
        if (time_unit_ns(word) > 0) {
            found.unit_ns = time_unit_ns(word);
        } else if (power_unit(word) != UNNAMED_SCALE) {
            const bool stays = found.scale == LINEAR_AMPLITUDE && power_unit(word) != DECIBELS;
            found.scale = stays ? found.scale : power_unit(word);
        } else if (!is_among(word, length, "hz deg ")) {
            return false;
        }
    }
    *header = n_words > 1 ? found : *header;
    return n_words > 1;
}

bool read_profile_header(const char *line, profile_header *header)
{
    char text[MAX_HEADER] = "";
    profile_header sentence = {0};
    const bool is_sentence = read_plain_header(line, &sentence);
    profile_header named = *header;
    named.unit_ns = sentence.unit_ns > 0 ? sentence.unit_ns : header->unit_ns;
    copy_words(line, text);
    const bool is_title = strpbrk(text, ";|\t,") == NULL && has_any(text, "profile vs versus ");
    if (!is_title && read_names(text, &named)) {
        *header = named;
    } else if (is_sentence) {
        *header = sentence;
        header->scale = find_power_unit(line) == DECIBELS ? DECIBELS
                        : has_any(line, "linear ")        ? LINEAR_POWER
                                                          : UNNAMED_SCALE;
    } else {
        return read_unit_row(line, header);
    }
    return true;
}
