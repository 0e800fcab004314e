#include "sim/notes.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS " \t,;|\""

char *note_text(char *line, const char *key)
{
    char *const start = line + strspn(line, SEPARATORS "#");
    if (strncmp(start, key, strlen(key)) != 0) {
        return NULL;
    }
    return start + strlen(key) + strspn(start + strlen(key), SEPARATORS);
}

char *note_value(char *line, const char *key)
{
    char *const value = note_text(line, key);
    if (value != NULL) {
        value[strcspn(value, SEPARATORS)] = '\0';
    }
    return value;
}

void write_note(FILE *file, const char *name, const char *const *texts, size_t n_texts)
{
    fprintf(file, "# %s", name);
    for (size_t i = 0; i < n_texts; i++) {
        fputc(i == 0 ? ':' : '&', file);
        for (const unsigned char *c = (const unsigned char *)texts[i]; *c != '\0'; c++) {
            fprintf(file, isalnum(*c) || strchr("-+./:=_", *c) != NULL ? "%c" : "%%%02X", *c);
        }
    }
    fputc('\n', file);
}

size_t decode_note(char *value, char **texts, size_t capacity)
{
    size_t count = 0;
    char *out = texts[count++] = value;
    for (const char *c = value; *c != '\0'; c++) {
        if (*c == '%' && isxdigit((unsigned char)c[1]) && isxdigit((unsigned char)c[2])) {
            *out++ = (char)strtol((const char[]){c[1], c[2], '\0'}, NULL, 16);
            c += 2;
        } else if (*c == '&' && count < capacity) {
            *out++ = '\0';
            texts[count++] = out;
        } else {
            *out++ = *c;
        }
    }
    *out = '\0';
    return count;
}

/*
 * Format 1 and streamed files have only the command as it was typed. A spreadsheet may have cut it
 * into cells at its commas, and joined those with another separator or put them in quotes.
 */
static size_t split_command(char *text, char **words)
{
    char *out = text;
    for (const char *c = text; *c != '\0'; c++) {
        if (strchr("\t,;|", *c) != NULL) {
            *out++ = ',';
            c += strspn(c + 1, " ");
        } else if (*c != '"') {
            *out++ = *c;
        }
    }
    while (out > text && strchr(", ", out[-1]) != NULL) {
        out--;
    }
    *out = '\0';
    size_t count = 0;
    char *rest = NULL;
    strtok_r(text, " ", &rest); /* The program's name. */
    while (count < MAX_ARGUMENTS && (words[count] = strtok_r(NULL, " ", &rest)) != NULL) {
        count++;
    }
    return count;
}

void saved_arguments_read(saved_arguments *self, const char *path)
{
    char *command = NULL;
    *self = (saved_arguments){.file = text_open(path, MAX_RESULT_BYTES)};
    for (char *line; (line = text_next_line(&self->file)) != NULL;) {
        char *value = NULL;
        if ((value = note_value(line, "arguments:")) != NULL) {
            self->count = decode_note(value, self->words, MAX_ARGUMENTS);
        } else if ((value = note_value(line, "label:")) != NULL) {
            decode_note(value, &self->label, 1);
        } else if ((value = note_text(line, "command:")) != NULL) {
            command = value;
        }
    }
    if (self->count == 0 && command != NULL) {
        self->count = split_command(command, self->words);
    }
}

void saved_arguments_free(saved_arguments *self)
{
    text_close(&self->file);
}
