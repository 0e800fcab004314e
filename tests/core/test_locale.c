/*
 * Few machines have a Turkish locale, so this program brings the case rules of one: it replaces
 * strcasecmp() by a function for which "I" is not the capital of "i".
 */
#include "support/test.h"

#include <strings.h>

static int turkish_lower(char letter)
{
    return letter >= 'A' && letter <= 'Z' && letter != 'I' ? letter + ('a' - 'A') : letter;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int strcasecmp(const char *a, const char *b)
{
    size_t i = 0;
    while (a[i] != '\0' && turkish_lower(a[i]) == turkish_lower(b[i])) {
        i++;
    }
    return turkish_lower(a[i]) - turkish_lower(b[i]);
}

TEST(names_are_found_in_either_case_whatever_the_locale)
{
    int (*volatile const compare)(const char *, const char *) = strcasecmp;
    EXPECT(compare("EVA", "eva") == 0 && compare("SUI2", "sui2") != 0);
    ltea_profile profile = LTEA_PROFILE_AWGN;
    OK(ltea_profile_lookup("SUI2", &profile));
    EXPECT(profile == LTEA_PROFILE_SUI_2);
    OK(ltea_profile_lookup("InDoor", &profile));
    EXPECT(profile == LTEA_PROFILE_INDOOR);
    /* A part of a name is none, nor is one with a dotless i, or a control code for its digit. */
    static const char *const others[] = {"", "sui", "sui22", "su\304\2612", "sui\022"};
    for (size_t i = 0; i < COUNT(others); i++) {
        REFUSED(ltea_profile_lookup(others[i], &profile), "it must be awgn");
    }
}
