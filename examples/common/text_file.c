#include "common/text_file.h"

#include "common/encoding.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t"
#define DIGITS "0123456789"

void text_fail(const text_file *file, const char *format, ...)
{
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    fail("%s, line %zu: %s", file->path, file->line_number, message);
}

/* Reads up to one byte more than `max_bytes`, and puts a zero after them. */
static unsigned char *read_bytes(const char *path, size_t max_bytes, size_t *n_bytes)
{
    FILE *const stream = fopen(path, "rb");
    unsigned char *bytes = allocate(1, 1);
    for (size_t room = 1 << 16;
         stream != NULL && !feof(stream) && !ferror(stream) && *n_bytes <= max_bytes; room *= 2) {
        room = room <= max_bytes ? room : max_bytes + 1;
        unsigned char *const larger = memcpy(allocate(room + 1, 1), bytes, *n_bytes);
        free(bytes);
        bytes = larger;
        *n_bytes += fread(bytes + *n_bytes, 1, room - *n_bytes, stream);
    }
    if (stream == NULL || ferror(stream)) {
        fail("cannot read %s: %s", path, strerror(errno));
    }
    fclose(stream);
    return bytes;
}

text_file text_open(const char *path, size_t max_bytes)
{
    size_t n_bytes = 0;
    unsigned char *const bytes = read_bytes(path, max_bytes, &n_bytes);
    if (n_bytes > max_bytes) {
        fail("%s is longer than the limit of %zu bytes", path, max_bytes);
    }
    text_file file = {.path = path, .text = allocate(2 * n_bytes + 1, 1)};
    n_bytes = to_utf8(detect_encoding(bytes, n_bytes), bytes, n_bytes, file.text);
    free(bytes);
    if (strlen(file.text) != n_bytes) {
        fail("%s is not text in UTF-8 or UTF-16; save it as CSV", path);
    }
    simplify_text(file.text);
    file.next = file.text;
    return file;
}

void text_close(text_file *file)
{
    if (file->maybe_thousands > 0 && file->decimal_comma == 0) {
        file->line_number = file->maybe_thousands;
        text_fail(file, "a comma could mark decimals or thousands; use a decimal point, and no "
                        "thousands separator");
    }
    free(file->text);
}

char *text_next_line(text_file *file)
{
    while (*file->next != '\0') {
        char *const line = file->next;
        const size_t length = strcspn(line, "\n");
        file->next += length + (line[length] != '\0');
        file->line_number++;
        line[length] = '\0';
        if (line[strspn(line, BLANKS ",;|\"")] != '\0' && strncasecmp(line, "sep=", 4) != 0) {
            return line;
        }
    }
    return NULL;
}

/* A spreadsheet's error values, such as #N/A and #DIV/0!, are spoiled data and not comments. */
bool is_comment(const char *line)
{
    const char *const start = line + strspn(line, BLANKS ",;\"");
    if (*start != '#') {
        return false;
    }
    const char *const end = start + 1 + strspn(start + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    return strncmp(start, "#N/A", 4) != 0 && (end == start + 1 || (*end != '!' && *end != '?'));
}

/* Tabs and semicolons go before commas, as those may be decimal; so does a space between values. */
static char find_separator(const char *line)
{
    bool quoted = false;
    bool has_comma = false;
    bool has_gap = false;
    bool has_tab = false;
    for (const char *c = line + strspn(line, BLANKS); *c != '\0'; c++) {
        quoted ^= *c == '"';
        if (!quoted && (*c == ';' || *c == '|')) {
            return *c;
        }
        const char after = c[1 + strspn(c + 1, BLANKS)];
        has_tab |= !quoted && *c == '\t' && after != '\0' && after != ',' && c[-1] != ',';
        has_comma |= !quoted && *c == ',';
        has_gap |= !quoted && isdigit((unsigned char)*c) && c[1] == ' ' && after != '\0' &&
                   strchr(DIGITS "+-", after) != NULL;
    }
    if (has_tab) {
        return '\t';
    }
    return has_comma && !has_gap ? (char)',' : (char)' ';
}

static char *trim(char *field)
{
    field += strspn(field, BLANKS "\"'=");
    for (char *end = field + strlen(field); end > field && strchr(BLANKS "\"'", end[-1]) != NULL;) {
        *--end = '\0';
    }
    return field;
}

size_t text_split(const text_file *file, char *line, char **fields)
{
    const char separator = find_separator(line);
    size_t n_fields = 0;
    size_t n_kept = 0;
    for (bool ended = false; !ended;) {
        char *end = line;
        for (bool quoted = false; *end != '\0' && (quoted || *end != separator); end++) {
            quoted ^= *end == '"';
        }
        ended = *end == '\0';
        *end = '\0';
        char *const field = trim(line);
        line = end + 1;
        if (*field != '\0' && n_fields == MAX_FIELDS) {
            text_fail(file, "there are more than %d fields", MAX_FIELDS);
        }
        if (n_fields < MAX_FIELDS &&
            (*field != '\0' || (n_fields > 0 && separator != ' ' && separator != '\t'))) {
            fields[n_fields++] = field;
            n_kept = *field != '\0' ? n_fields : n_kept;
        }
    }
    return n_kept;
}

static bool parse(const char *field, double *value)
{
    char plain[64];
    char *end = NULL;
    if (field[strspn(field, DIGITS "+-.,eE")] != '\0' || strlen(field) >= sizeof plain) {
        return false;
    }
    for (size_t i = 0; i <= strlen(field); i++) {
        plain[i] = (char)(field[i] == ',' ? '.' : field[i]);
    }
    *value = strtod(plain, &end);
    return end > plain && *end == '\0' && isfinite(*value);
}

bool is_number(const char *field)
{
    double value = 0;
    return parse(field, &value);
}

double text_number(text_file *file, const char *field, const char *what)
{
    double value = 0;
    if (!parse(field, &value)) {
        text_fail(file, "%s is \"%.40s\", which is not a plain number", what, field);
    }
    const char *const digits = field + strspn(field, "+-");
    const char *const comma = strchr(digits, ',');
    if (comma != NULL && *digits != '0' && comma - digits <= 3 && strlen(comma) == 4) {
        file->maybe_thousands = file->line_number;
    } else if (comma != NULL) {
        file->decimal_comma = file->line_number;
    } else if (strchr(digits, '.') != NULL) {
        file->decimal_point = file->line_number;
    }
    if (file->decimal_point > 0 && file->decimal_comma > 0) {
        text_fail(file, "the numbers have both decimal points and decimal commas");
    }
    return value;
}
