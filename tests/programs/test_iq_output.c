/* What the transmitters do with the files that they are given. */
#include "programs/iq_signals.h"

#define LIST "LC_ALL=C ls | grep -v '^std' | tr '\\n' ' '"

TEST(a_replaced_file_is_kept_however_often_the_mistake_is_typed)
{
    expect_message("echo capture > a; chmod 640 a; " TX " a", 0, "kept as a~");
    expect_text(SHELL_OK(TX " a >/dev/null; cat a~; stat -c %%a a; " LIST), "capture\n640\na a~ ");
    SHELL_OK("cp a first; ltea-iq pucch-tx a; " TX " --seed 2 a");
    expect_text(SHELL_OK("cat a.~1~; cmp first a.~2~; " LIST), "capture\na a.~1~ a.~2~ a~ first ");
    const outcome quiet =
        shell("echo old > b; " TX " --overwrite b && cmp first b && ! ls b~ 2>&1");
    EXPECT(quiet.status == 0 && quiet.err[0] == '\0');
}

TEST(links_and_both_sigmf_files_are_kept_too)
{
    SHELL_OK("echo capture > a; ln -s a link; " TX " link; test -L link && " RX " a");
    SHELL_OK("echo data > r.sigmf-data; echo meta > r.sigmf-meta; " TX " r.sigmf-meta");
    SHELL_OK("echo rows > t.csv; " RX " --csv t.csv r");
    expect_text(SHELL_OK("cat a~ r.sigmf-data~ r.sigmf-meta~ t.csv~"),
                "capture\ndata\nmeta\nrows\n");
}

TEST(a_refused_or_interrupted_command_touches_nothing)
{
    SHELL_OK("echo capture > a");
    expect_refusal(TX " --payload 12 a", "--payload");
    expect_refusal(TX " --tx 2 a nowhere/b", "cannot write nowhere/b");
    expect_refusal(TX " --tx 2 a /dev/full", "cannot write /dev/full");
    expect_refusal(TX " --tx 2 - -", "- is named 2 times");
    expect_refusal(TX " --sample-format text r.sigmf-meta", "cannot hold");
    expect_refusal(RX " --search --csv a /dev/null", "too short");
    expect_refusal("ltea-iq pusch-tx --prb 6 --mcs 0 --waveform ofdm --scrambling off --payload "
                   "00000000000000000000000000000000000000 --sample-format ci8 a",
                   "would clip");
    shell(TX " --subframes 1e6 a | head -1");
    expect_text(SHELL_OK("cat a; " LIST), "capture\na ");
}

TEST(samples_on_standard_output_have_no_payload_among_them)
{
    const char *const sent = SHELL_OK(TX " --subframes 3 a");
    const outcome piped = shell(TX " --subframes 3 - | cmp a -");
    EXPECT(piped.status == 0 && count_lines(sent) == 3);
    expect_text(piped.err, sent);
    SHELL_OK(TX " --subframes 3 /dev/stdout > b && cmp a b; " TX " /dev/null");
    expect_text(SHELL_OK(LIST), "a b ");
}
