/* The help, the hints that come with a refusal, the man pages and bash completion. */
#include "programs/run.h"

#include <stdio.h>

#define PUSCH "ltea-sim pusch --snr 0 --frc A3-1 "
/* Sets $programs to those that were built, and defines `commands PROGRAM`. */
#define PROGRAMS                                                    \
    "programs=\"ltea-sim $(command -v ltea-iq | sed 's|.*/||')\"; " \
    "commands() { $1 --help | sed -n 's/^  \\([a-z-]*\\)  *[A-Z].*/\\1/p'; }; "

TEST(without_arguments_the_help_goes_to_standard_error)
{
    const outcome done = shell("ltea-sim");
    EXPECT(done.status == 2 && done.out[0] == '\0');
    EXPECT(strcmp(done.err, SHELL_OK("ltea-sim --help")) == 0);
}

TEST(every_option_is_listed_once_under_a_heading_of_its_own_kind)
{
    const char *const faults = SHELL_OK(
        PROGRAMS "for p in $programs; do for c in $(commands $p); do $p $c --help | awk -v c=$c '"
                 "/^[A-Z].*:$/ { heading = $0; if (seen[$0]++ || $0 == \"Options:\") print c, $0 } "
                 "/^  --/ { n++; if (!heading || seen[$1]++ || ++size[heading] > 24) print c, $1 } "
                 "END { if (!n) print c }'; done; done");
    EXPECT_THAT(faults[0] == '\0', "these need a HEADING, or a finer one: %s", faults);
    /* These two come from different tables. */
    const char *const group = SHELL_OK("ltea-sim pusch --help | sed -n '/^Receiver:/,/^$/p'");
    EXPECT(strstr(group, "  --csi ") != NULL && strstr(group, "  --demapper ") != NULL);
}

TEST(the_nearest_name_is_suggested)
{
    static const char *const cases[][2] = {
        {"ltea-sim pushc", "did you mean pusch?"},
        {"ltea-sim help", "did you mean --help?"},
        {PUSCH "--dopler 5", "did you mean --doppler?"},
        {PUSCH "--cell_id=5", "did you mean --cell-id?"},
        {PUSCH "-blocks 5", "did you mean --blocks?"},
        {PUSCH "--band 5", "did you mean --bandwidth?"},
        {PUSCH "rx=2", "did you mean --rx?"},
        {PUSCH "--receiver trubo", "did you mean turbo?"},
        {PUSCH "--channel eva70", "did you mean eva?"},
        {PUSCH "--channel movng1", "did you mean moving1?"},
        {PUSCH "--channel hst1-lte500", "did you mean hst1-lte500a?"},
        {PUSCH "--dip -3 --dip-channel indor", "did you mean indoor?"},
        {"ltea-sim cell --channel scdm", "did you mean scmd?"},
        {PUSCH "--zzyzx", "--zzyzx is not an option of pusch; --help"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        expect_refusal(cases[i][0], cases[i][1]);
    }
}

TEST(an_option_that_does_not_apply_names_what_it_needs)
{
    static const char *const cases[][2] = {
        {PUSCH "--doppler 5", "--doppler needs a fading --channel"},
        {PUSCH "--channel eva --block-fading --speed 3", "no --block-fading"},
        {PUSCH "--reestimate", "--reestimate needs --receiver turbo"},
        {PUSCH "--combining chase", "--combining needs --harq 2"},
        {PUSCH "--hopping-subbands 2", "--hopping-subbands needs --hopping type2"},
        {"ltea-sim control --snr 0 --frames 2", "--frames needs --link pbch"},
        /* These are taken from the start of the option's help. */
        {PUSCH "--dip-channel eva", "--dip-channel needs --dip\n"},
        {PUSCH "--codebook-size 4", "--codebook-size needs --codebook lloyd\n"},
        {PUSCH "--adapt --predict", "--predict does not apply with --adapt\n"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        expect_refusal(cases[i][0], cases[i][1]);
    }
}

TEST(a_man_page_has_the_options_of_the_help)
{
    SHELL_OK(PROGRAMS
             "for p in $programs; do "
             "for c in $(commands $p); do $p $c --help; done | awk '/^  --/ { print $1 }' > help; "
             "$p --man-page | sed -n '/^.fB.-.-/ { s/^.fB//; s/.fR.*//; s/\\\\//g; p; }' > page; "
             "test -s help && cmp help page || exit; done");
}

TEST(man_pages_are_typeset_without_warnings)
{
    if (shell("man --version && groff -v").status != 0) {
        SKIP("man or groff is missing");
    }
    const outcome done =
        shell(PROGRAMS "for p in $programs; do $p --man-page > $p.1 && lexgrog $p.1 && "
                       "LC_ALL=C.UTF-8 MANROFFSEQ= MANWIDTH=80 man --warnings -E UTF-8 -l -Tutf8 "
                       "-Z $p.1 > typeset "
                       "|| exit; done");
    EXPECT_THAT(done.status == 0 && done.err[0] == '\0', "%s", done.err);
    EXPECT(strstr(done.out, "\"ltea-sim - Simulates") != NULL);
}

/* The last of the words is the one to complete. */
static const char *completions(const char *words)
{
    return SHELL_OK("bash -c '. ./script; COMP_WORDS=(ltea-sim %s); "
                    "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _ltea_sim; "
                    "for word in \"${COMPREPLY[@]}\"; do printf \"%%s,\" \"$word\"; done'",
                    words);
}

TEST(bash_completes_commands_options_choices_and_files)
{
    static const char *const cases[][2] = {
        {"pu", "pusch,pucch,"},
        {"pusch --dopp", "--doppler,"},
        {"turbo --dopp", ""},
        {"pusch --cp \"\"", "normal,extended,"},
        {"pusch --cp =", "normal,extended,"},
        {"PUSCH --cp = e", "extended,"},
        {"pusch --channel ped", "peda,pedb,"},
        {"pusch --blocks \"\"", ""},
        {"pusch --profile my", "my paths.csv,"},
        {"plot --overwrite my", "my paths.csv,"},
        {"pusch --adapt my", ""},
    };
    SHELL_OK("ltea-sim --bash-completion > script; touch 'my paths.csv'");
    for (size_t i = 0; i < COUNT(cases); i++) {
        const char *const found = completions(cases[i][0]);
        EXPECT_THAT(strcmp(found, cases[i][1]) == 0, "%s gives %s", cases[i][0], found);
    }
    /* Each channel that is offered exists. */
    SHELL_OK("for name in $(echo %s | tr , ' '); do "
             "ltea-sim pucch --snr 0 --blocks 1 --threads 1 --channel $name || exit; done",
             completions("pucch --channel \"\""));
}
