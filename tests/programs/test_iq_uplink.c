/* ltea-iq pusch-tx and pusch-rx with control information, TDD and hopping. */
#include "programs/iq_signals.h"

#define UCI " --ack-bits 2 --ri-bits 1 --cqi-bits 4,13"

TEST(control_information_is_printed_as_it_was_sent)
{
    const char *const sent = SHELL_OK(TX UCI " --ack 10 --ri 1 --cqi 1100101011110 a");
    EXPECT(strstr(sent, " ack=10 ri=1 cqi=1100101011110\n") != NULL);
    expect_text(SHELL_OK(RX UCI " a"), sent);
    EXPECT(strstr(SHELL_OK(RX UCI " --csv - a"),
                  ",received,10,received,1,received,1100101011110\n") != NULL);
    SHELL_OK(TX UCI " --subframes 6 b >sent; " RX UCI " --search b | cmp - sent");
}

TEST(a_missing_ack_is_dtx_and_a_failed_block_keeps_its_control_information)
{
    SHELL_OK(TX " --ri-bits 2 --ri 01 a");
    EXPECT(strstr(SHELL_OK(RX " --ri-bits 2 --ack-bits 1 a"), " ack=dtx ri=01\n") != NULL);
    const outcome wrong_rv = shell(RX " --ri-bits 2 --rv 2 a");
    EXPECT(wrong_rv.status == 1);
    expect_text(wrong_rv.out, "- ri=01\n");
}

TEST(a_report_travels_without_data)
{
    const char *const link = "--prb 4 --without-data --cqi-bits 40";
    SHELL_OK("ltea-iq pusch-tx %s a >sent; ltea-iq pusch-rx %s a | cmp - sent", link, link);
    EXPECT(shell("ltea-iq pusch-rx %s --rnti 5 a", link).status == 1);
    expect_refusal(TX UCI " --ack 1 b", "--ack-bits asks for 2 digits");
    expect_refusal(TX UCI " --cqi 1010 b", "--ri");
}

TEST(a_tdd_recording_has_pusch_in_its_uplink_subframes_only)
{
    EXPECT(count_lines(SHELL_OK(TX " --tdd-config 1 --subframes 10 a | tee sent")) == 4);
    SHELL_OK(RX " --tdd-config 1 --search a | cmp - sent");
    const char *const csv = SHELL_OK(RX " --tdd-config 1 --search --csv - a");
    EXPECT(csv_value(csv, "subframe", 2) == 7 && csv_value(csv, "start_sample", 2) == 5 * 1920);
    /* Configuration 2 lacks the subframes 3 and 8, so the search passes over them. */
    EXPECT(count_lines(SHELL_OK(RX " --tdd-config 2 --search a")) == 2);
    expect_refusal(TX " --duplex tdd --subframe 4 b", "downlink");
}

#define WIDE " --bandwidth 10 --mcs 10 "

/* RIV 155 is 4 blocks from block 5. Type 1 adds half of the 46 blocks that PUCCH leaves. */
TEST(a_hopping_grant_lies_where_the_standard_says)
{
    SHELL_OK("ltea-iq pusch-tx" WIDE "--riv 155 --hopping type1 --hopping-offset 4 a >sent; "
             "ltea-iq pusch-rx" WIDE "--prb 4 --prb-start 5 --prb-start-slot1 28 a | cmp - sent");
    const char *const link = WIDE "--riv 155 --hopping type2 --hopping-subbands 4 --cell-id 9";
    SHELL_OK("ltea-iq pusch-tx %s --subframes 4 b | tail -1 >sent; "
             "ltea-iq pusch-rx %s --subframe 3 --skip 46080 b | cmp - sent",
             link, link);
    EXPECT(shell("ltea-iq pusch-rx %s --search b", link).status == 2);
}
