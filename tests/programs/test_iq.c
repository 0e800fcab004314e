#include "programs/run.h"

#define GRANT "--bandwidth 3 --prb 10 --prb-start 2 --mcs 17 --cell-id 9 --rnti 70 --subframe 4"

TEST(a_written_subframe_is_read_back_in_both_formats)
{
    for (unsigned i = 0; i < 2; i++) {
        const char *const format = i ? "ci16" : "cf32";
        const char *const sent =
            SHELL_OK("ltea-iq pusch-tx " GRANT " --sample-format %s a", format);
        EXPECT(strlen(sent) == 2 * 3240 / 8 + 1);
        EXPECT(strcmp(sent,
                      SHELL_OK("ltea-iq pusch-rx " GRANT " --sample-format %s a a", format)) == 0);
    }
    SHELL_OK(
        "ltea-iq pusch-tx --prb 1 --mcs 0 --payload C0fe b; head -c 800 /dev/zero | cat - b > c");
    EXPECT(strcmp(SHELL_OK("ltea-iq pusch-rx --prb 1 --mcs 0 --skip 100 c"), "c0fe\n") == 0);
}

TEST(a_failed_crc_exits_with_1_and_prints_no_payload)
{
    SHELL_OK("ltea-iq pusch-tx " GRANT " a; head -c 30720 /dev/zero > silence");
    const outcome wrong_user = shell("ltea-iq pusch-rx " GRANT " --rnti 71 a");
    const outcome silence = shell("ltea-iq pusch-rx " GRANT " silence");
    EXPECT(wrong_user.status == 1 && wrong_user.out[0] == '\0' && strstr(wrong_user.err, "CRC"));
    EXPECT(silence.status == 1 && silence.out[0] == '\0');
}

TEST(a_bad_file_gets_the_expected_length)
{
    SHELL_OK("ltea-iq pusch-tx " GRANT " a; head -c 30719 a > short; : > empty;"
             "tr '\\000-\\376' '\\377' < a > nan");
    expect_refusal("ltea-iq pusch-rx " GRANT " short", "expected 3840 samples (30720 bytes)");
    expect_refusal("ltea-iq pusch-rx " GRANT " a empty", "empty has 0 bytes; expected 3840");
    expect_refusal("ltea-iq pusch-rx " GRANT " missing", "3840 samples");
    expect_refusal("ltea-iq pusch-rx " GRANT " .", "3840 samples");
    expect_refusal("ltea-iq pusch-rx " GRANT " nan", "sample 0");
    expect_refusal("ltea-iq pusch-rx " GRANT, "0 files");
    expect_refusal("ltea-iq pusch-tx " GRANT " --payload 12 a", "this grant takes 810");
    expect_refusal("ltea-iq pusch-tx " GRANT " /dev/full", "cannot write");
    SHELL_OK("ltea-iq pusch-rx " GRANT " a");
}

TEST(control_bits_come_back_and_silence_is_dtx)
{
    SHELL_OK("ltea-iq pucch-tx --format 2b --payload 0110101 --resource 3 --cell-id 8 a");
    EXPECT(strcmp(SHELL_OK("ltea-iq pucch-rx --format 2b --bits 5 --resource 3 --cell-id 8 a"),
                  "0110101\n") == 0);
    EXPECT(shell("head -c 15360 /dev/zero > z; ltea-iq pucch-rx --format 1a z").status == 1);
    expect_refusal("ltea-iq pucch-tx --payload 01x a", "--payload");
    expect_refusal("ltea-iq pucch-rx --resource 12 a", "--resource");
}
