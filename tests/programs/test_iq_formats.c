/* The files that ltea-iq reads. tests/iq/interchange.py has those that Python's packages write. */
#include "programs/iq_signals.h"

#include <stdio.h>

/* Writes the subframe as `ints`, in ci16, and as `pairs`, its I and Q on lines of text. */
static const char *make_subframe(void)
{
    return SHELL_OK(TX " --sample-format ci16 ints && od -An -v -td2 -w4 ints > pairs");
}

TEST_EACH(each_format_holds_the_numbers_that_it_promises, 5)
{
    static const struct {
        const char *name, *dump; /* The latter prints the file's numbers, one to a line. */
        double scale, zero, step;
    } formats[] = {{"cf64", "od -An -v -tf8 -w8", 1, 0, 1e-6},
                   {"ci16", "od -An -v -td2 -w2", 4096, 0, 1},
                   {"ci8", "od -An -v -td1 -w1", 32, 0, 1},
                   {"cu8", "od -An -v -tu1 -w1", 32, 127.5, 1},
                   {"text", "tr , '\\n' <", 1, 0, 1e-6}};
    const char *const sent =
        SHELL_OK(TX " floats >/dev/null; " TX " --sample-format %s a", formats[RUN].name);
    expect_text(SHELL_OK(RX " --sample-format %s - < a", formats[RUN].name), sent);
    const ltea_cf32 *const samples = load_samples("floats").samples;
    char *numbers = SHELL_OK("%s a | head -200", formats[RUN].dump);
    for (size_t i = 0; i < 200; i++) {
        const double part = i % 2 ? samples[i / 2].im : samples[i / 2].re;
        EXPECT_NEAR(strtod(numbers, &numbers), formats[RUN].zero + formats[RUN].scale * part,
                    0.501 * formats[RUN].step);
    }
}

#define AWK(program) "awk '" program "' pairs"

static const char *const text_writers[] = {
    "cat pairs",
    AWK("BEGIN { print \"% I, Q\" } { printf \"%s%d,%d\", (NR > 1 ? \",\" : \"\"), $1, $2 }"),
    AWK("{ printf \"%d\\r%d\\r\", $1, $2 }"),
    AWK("BEGIN { printf \"\\357\\273\\277Run 7\\r\\n\\r\\nI;Q\\r\\n\" }"
        "{ printf \"%d,5;%d,25\\r\\n\", $1, $2 }"),
    AWK("{ printf \"%e\\t%e # a note\\n\", $1 / 9, $2 / 9 }") " | iconv -t UTF-16",
    AWK("{ printf \"\\\"%d,5\\\",\\\"%d,5\\\"\\n\", $1, $2 }") " | iconv -t UTF-16BE",
    AWK("{ printf \" (%.3e%+.3ej)\\n\", $1, $2 }"),
    AWK("{ printf \"%d %s %di  \", $1, ($2 < 0 ? \"-\" : \"+\"), ($2 < 0 ? -$2 : $2) }"),
    AWK("{ printf \"%d,%d%+di\\n\", NR, $1, $2 }"),
    AWK("{ print NR / 1.92e6, $1, $2 }"),
    AWK("BEGIN { print \"Q,valid,I\" } { print $2 \",yes,\" $1 }"),
};

TEST_EACH(text_reads_alike_however_it_was_saved, COUNT(text_writers))
{
    const char *const sent = make_subframe();
    const outcome read = shell("%s | " RX " --sample-format text -", text_writers[RUN]);
    expect_text(output_of(read), sent);
    expect_text(read.err, "");
    SHELL_OK("%s > t", text_writers[RUN]);
    expect_refusal(RX " t", "is text, not binary cf32");
    expect_refusal(RX " --sample-format cu8 --search t", "is text, not binary cu8");
}

TEST(text_in_doubt_is_refused_with_its_line)
{
    static const char *const cases[][2] = {
        {"printf '1,2\\r\\n3\\r\\n4,5\\r\\n'", "line 2: there are 1 numbers, but 2"},
        {"printf '1,2\\n\\n3,x\\n'", "line 3: a sample is \"x\""},
        {"printf '1,2\\n(3),4\\n'", "line 2: a sample is \"(3\""},
        {"printf 'NaN,0\\n'", "line 1: a sample is \"NaN\""},
        {"printf '1,2\\n#N/A,0\\n'", "line 2: a sample is \"#N/A\""},
        {"printf '1,2,3,,5,6,7\\n'", "line 1: a number is missing"},
        {"printf '1,25\\n0,05\\n'", "line 2: \"05\" could follow a decimal comma"},
        {"printf '5 1 2\\n4 1 2\\n'", "line 2: the first column is no rising index"},
        {"printf '1e20,0\\n'", "sample 0 is (1e+20, 0)"},
        {"printf '%% Nothing\\n'", "has no samples"},
        {"yes words", "the first 1000 lines"},
        {"yes 1, | tr -d '\\n'", "longer than the limit of 33554432 bytes"},
        {"cat ints", "is not text"},
        {"head -1919 pairs", "has 1919 samples; expected 1920"},
    };
    make_subframe();
    for (size_t i = 0; i < COUNT(cases); i++) {
        char command[300];
        snprintf(command, sizeof command, "(%s) 2>/dev/null | " RX " --sample-format text -",
                 cases[i][0]);
        expect_refusal(command, cases[i][1]);
    }
}

TEST(a_partial_last_sample_gets_a_warning_and_a_short_file_none)
{
    const char *const sent = make_subframe();
    SHELL_OK("(cat ints; printf 123) > long; head -c 7679 ints > short");
    static const char *const commands[] = {
        RX " --sample-format ci16 long", "cat long | " RX " --sample-format ci16 --search -",
        "(cat pairs; echo 5) | " RX " --sample-format text -",
        "(cat pairs; echo 5) | tr -d '\\n' | sed 's/5$/ 5/' | " RX " --sample-format text -"};
    for (size_t i = 0; i < COUNT(commands); i++) {
        expect_text(expect_message(commands[i], 0, "partial sample").out, sent);
    }
    expect_refusal(RX " --sample-format ci16 --search --csv - short", "too short for one subframe");
    expect_refusal(RX " --sample-format ci16 --sample-rate 2e6 ints", "expected 2000 samples");
    expect_refusal(RX " --sample-format ci16 --skip 1 --search - < ints", "expected 1921 samples");
}

#define META(fields) "echo '{\"global\": {" fields "}}' > r.sigmf-meta; "
#define CI16 "\"core:datatype\": \"ci16_le\""

TEST(sigmf_is_found_by_any_of_its_names_and_in_any_encoding)
{
    const char *const sent = SHELL_OK(TX " --sample-format ci8 --sample-rate 2.4e6 r.sigmf-data");
    expect_text(SHELL_OK(RX " r"), sent);
    expect_text(SHELL_OK("mkdir d; cp r.* d; tar -cf p.sigmf d; " RX " p.sigmf"), sent);
    expect_text(SHELL_OK("iconv -t UTF-16 r.sigmf-meta > d/r.sigmf-meta; " RX " d/r.sigmf-data"),
                sent);
    expect_text(SHELL_OK("(printf '\\357\\273\\277'; sed 's/$/\\r/; s/LTE/\\xB5/' r.sigmf-meta) "
                         "> d/r.sigmf-meta; " RX " d/r.sigmf-meta"),
                sent);
    SHELL_OK("sed 's/2400000/3000000/; s/ci8/cu8/' r.sigmf-meta > d/r.sigmf-meta");
    expect_message(RX " --sample-rate 2.4e6 --sample-format ci8 d/r", 0, "3000000 Hz by its meta");
    expect_refusal(RX " r d/r", "one sample rate");
}

TEST(sigmf_passes_over_the_headers_of_a_foreign_data_file)
{
    const char *const sent = make_subframe();
    SHELL_OK("mkdir d; (printf abc; head -c 4000 ints; printf defgh; tail -c +4001 ints; printf ij)"
             " > d/x.dat");
    SHELL_OK("echo '{\"global\": {" CI16 ", \"core:sample_rate\": 1920000,"
             "\"core:dataset\": \"x.dat\", \"core:trailing_bytes\": 2},"
             "\"captures\": [{\"core:sample_start\": 0, \"core:header_bytes\": 3},"
             "{\"core:sample_start\": 1000, \"core:header_bytes\": 5}]}' > d/r.sigmf-meta");
    const outcome read = shell(RX " d/r");
    expect_text(output_of(read), sent);
    expect_text(read.err, "");
}

TEST(bad_sigmf_is_refused_with_the_cause)
{
    make_subframe();
    expect_refusal(META(CI16) RX " r", "has no data");
    expect_refusal(": > r.sigmf-data; " RX " r", "has no data");
    expect_refusal("cp ints r.sigmf-data; " META("\"core:datatype\": \"ci12_le\"") RX " r",
                   "\"ci12_le\", an unknown type");
    expect_refusal(META("\"core:datatype\": \"ri16_le\"") RX " r", "must be complex");
    expect_message(META(CI16) RX " r", 0, "no core:sample_rate");
    expect_refusal(META("") RX " r", "no core:datatype");
    expect_refusal(META(CI16 ",") RX " r", "line 1: the SigMF metadata is not valid JSON");
    expect_refusal(META(CI16 ", \"core:num_channels\": 9") RX " r", "from 1 to 8");
    expect_refusal(META(CI16 ", \"core:sample_rate\": 48000") RX " r", "48000 Hz");
    expect_refusal("yes ' ' | head -c 8388609 > r.sigmf-meta; " RX " r", "limit of 8388608 bytes");
    expect_refusal("tar -cf p.sigmf ints; " RX " p.sigmf", "holds 0 SigMF recordings");
}

/* A header of version 1 for this type and shape, and then `ints`. */
#define NUMPY(type, order, shape)                                                            \
    "printf '\\223NUMPY\\1\\0v\\0%-117s\\n' \"{'descr': '" type "', 'fortran_order': " order \
    ", 'shape': (" shape "), }\" | cat - ints > n; "

TEST(numpy_needs_no_format_and_is_refused_unless_it_holds_samples)
{
    const char *const sent = make_subframe();
    expect_text(SHELL_OK("%s", NUMPY("<i2", "False", "1920, 2") "cat n | " RX " -"), sent);
    expect_text(SHELL_OK("%s", NUMPY("<i2", "True", "2, 1920") RX " n"), sent);
    expect_refusal(RX " --sample-format cf32 n", "NumPy file of ci16");
    expect_message(NUMPY("<i2", "False", "2000, 2") RX " n", 0, "1920 of the 2000 samples");
    expect_refusal(NUMPY("<i2", "False", "2, 2000") RX " n", "cut short");
    expect_refusal(NUMPY("<i2", "False", "2, 1920") "cat n | " RX " -", "from a pipe");
    expect_refusal(NUMPY("<f4", "False", "1920,") RX " n", "real numbers");
    expect_refusal(NUMPY("|O", "False", "1920,") RX " n", "the type |O");
    expect_refusal(NUMPY("<c8", "False", "30, 32") RX " n", "up to 8 antennas");
    expect_refusal("printf '\\223NUMPY\\2\\0\\0\\0\\0\\1' | " RX " -", "the limit is 65536");
}

TEST(what_worked_on_raw_files_still_does)
{
    const char *const sent = SHELL_OK(TX " a");
    static const char *const names[] = {"a.txt", "a.npy", "a.sigmf", "b.sigmf-data",
                                        "c.sigmf-meta"};
    for (size_t i = 0; i < COUNT(names); i++) {
        expect_text(SHELL_OK("cp a %s; " RX " %s", names[i], names[i]), sent);
    }
    expect_text(SHELL_OK(RX " --harq 1 a"), sent);
    expect_text(SHELL_OK("yes 'A header' | head -c 8000 | cat - a | " RX " --skip 1000 /dev/stdin"),
                sent);
    /* Only the first subframe is read, so the NaNs after it do no harm. */
    expect_message("tr '\\000-\\376' '\\377' < a | cat a - > b; " RX " b", 0, "longer than one");
    /* One antenna's subframe is more than a pipe holds, and the pipes are filled in turn. */
    const char *const both =
        SHELL_OK("mkfifo p q; G='--bandwidth 10 --prb 1 --mcs 0 --tx 2 --rank 2'; "
                 "timeout 20 ltea-iq pusch-tx $G --payload c0feface p q >/dev/null & timeout 20 "
                 "ltea-iq pusch-rx $G p q");
    expect_text(both, "c0feface\n");
}
