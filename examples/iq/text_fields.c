#include "iq/text_fields.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\f"
#define SIGNS "+-"

enum {
    MAX_LITERAL = 128
};

static bool is_among(char c, const char *set)
{
    return c != '\0' && strchr(set, c) != NULL;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static void cut_comment(char *line)
{
    for (char *c = line; *(c += strcspn(c, "#%/")) != '\0'; c++) {
        if (*c == '%' || (*c == '#' && is_comment(c)) || (*c == '/' && c[1] == '/')) {
            *c = '\0';
            return;
        }
    }
}

/*
 * Commas are decimal on a line without a point, if something else separates its numbers and every
 * comma stands between digits. A comma beside a quote separates quoted fields, and does not count.
 * A lone literal such as 1,5+2,5i needs no separator.
 */
static bool has_decimal_commas(const char *line)
{
    if (strchr(line, '.') != NULL || strchr(line, ',') == NULL) {
        return false;
    }
    bool has_separator = false;
    bool after_digit = false;
    bool in_gap = false;
    for (const char *c = line; *c != '\0'; c++) {
        const bool beside_quote = *c == ',' && c > line && (c[-1] == '"' || c[1] == '"');
        if (*c == ',' && !beside_quote && !(c > line && is_digit(c[-1]) && is_digit(c[1]))) {
            return false;
        }
        has_separator |= (is_digit(*c) && after_digit && in_gap);
        in_gap = !is_digit(*c) && (in_gap || beside_quote || is_among(*c, BLANKS ";|"));
        after_digit |= is_digit(*c);
    }
    return has_separator || (is_complex_literal(line) && strchr(line, ',') != strrchr(line, ','));
}

/* Whether blanks lead on to the imaginary part of the same number, as in "1 + 2i" or "1 -2i". */
static bool continues_literal(const char *blanks, char last)
{
    const char *const next = blanks + strspn(blanks, BLANKS);
    if (is_among(last, SIGNS) || (is_among(*next, SIGNS) && is_among(next[1], BLANKS))) {
        return true;
    }
    if (!is_digit(last) || !is_among(*next, SIGNS)) {
        return false;
    }
    const char *end = next + 1;
    while (is_digit(*end) || is_among(*end, ".eE") ||
           (is_among(*end, SIGNS) && is_among(end[-1], "eE"))) {
        end++;
    }
    return is_among(*end, "ij");
}

/* A spreadsheet may write -12 as (12). Its bracket stays in the field, which is then no number. */
static bool is_bracketed_negative(const char *text)
{
    return text[0] == '(' && is_digit(text[1]) && text[1 + strspn(text + 1, "0123456789.")] == ')';
}

line_fields split_fields(char *line)
{
    cut_comment(line);
    const bool decimal_commas = has_decimal_commas(line);
    line_fields fields = {.first = line};
    char *out = line;
    char last = '\0';        /* Of the current field, or 0 between fields. */
    size_t n_delimiters = 0; /* Since the last field. */
    for (const char *in = line; *in != '\0'; in++) {
        const char c = *in;
        const bool is_decimal = c == ',' && decimal_commas && is_digit(last) && is_digit(in[1]);
        if (is_digit(c) || is_decimal || is_bracketed_negative(in) ||
            !is_among(c, BLANKS ",;|\"'()[]{}=")) {
            fields.has_hole |= last == '\0' && fields.count > 0 && n_delimiters > 1;
            fields.count += last == '\0';
            n_delimiters = 0;
            *out++ = last = c;
        } else if (last != '\0' && is_among(c, BLANKS) && continues_literal(in, last)) {
            in += strspn(in, BLANKS) - 1;
        } else {
            n_delimiters += is_among(c, ",;|");
            if (last != '\0') {
                *out++ = last = '\0';
            }
        }
    }
    *out = '\0';
    return fields;
}

bool is_complex_literal(const char *field)
{
    const size_t length = strlen(field);
    return length > 1 && is_among(field[length - 1], "ijIJ");
}

/* Copies the two parts of a complex literal, each to MAX_LITERAL bytes. A missing one is "0". */
static bool split_literal(const char *field, char *re, char *im)
{
    size_t length = strlen(field);
    size_t cut = length;
    if (length >= MAX_LITERAL) {
        return false;
    }
    if (is_complex_literal(field)) {
        length -= field[length - 2] == '*' ? 2 : 1;
        cut = length;
        while (cut > 0 && (!is_among(field[cut], SIGNS) || is_among(field[cut - 1], "eE+"))) {
            cut--;
        }
    }
    const size_t start = cut + (field[cut] == '+'); /* Some programs write 1+-2j. */
    memcpy(re, "0", 2);
    memcpy(im, "0", 2);
    if (cut > 0) {
        ((char *)memcpy(re, field, cut))[cut] = '\0';
    }
    if (cut < length) {
        ((char *)memcpy(im, field + start, length - start))[length - start] = '\0';
    }
    return length > 0;
}

bool is_numeric(const char *field)
{
    const char *const word = field + strspn(field, SIGNS);
    if ((strncasecmp(word, "nan", 3) == 0 || strncasecmp(word, "inf", 3) == 0) &&
        !isalpha((unsigned char)word[3])) {
        return true;
    }
    char re[MAX_LITERAL];
    char im[MAX_LITERAL];
    return split_literal(field, re, im) && is_number(re) && is_number(im);
}

void read_complex_literal(text_file *file, const char *field, double *re, double *im)
{
    char re_text[MAX_LITERAL];
    char im_text[MAX_LITERAL];
    if (!split_literal(field, re_text, im_text)) {
        text_fail(file, "\"%.40s\" is not a complex number such as 1+2j", field);
    }
    *re = text_number(file, re_text, "a real part");
    *im = text_number(file, im_text, "an imaginary part");
}
