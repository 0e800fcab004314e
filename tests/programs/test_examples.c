/* The short examples of the opened PUSCH chain. */
#include "programs/run.h"

TEST(a_hosts_own_stages_decode)
{
    EXPECT(strstr(SHELL_OK("own_estimator"), "CRC passed: \"My own estimator\"") != NULL);
    EXPECT(strstr(SHELL_OK("own_equalizer"), "CRC passed: \"My own equaliser\"") != NULL);
}

TEST(two_codewords_arrive_after_a_retransmission)
{
    const char *const output = SHELL_OK("two_codewords");
    EXPECT(strstr(output, "Transmission 2") != NULL);
    EXPECT(strstr(output, "\"First block\", \"Second block\"") != NULL);
}

TEST(several_users_decode_from_one_fft)
{
    const char *const output = SHELL_OK("several_users");
    EXPECT(strstr(output, "RNTI 61") != NULL && strstr(output, "RNTI 64") != NULL);
}

TEST(control_information_arrives_with_the_data)
{
    const char *const output = SHELL_OK("control_on_pusch");
    EXPECT(strstr(output, "\"Data\"; HARQ-ACK received: 10; rank 2; a report of 37 bits") != NULL);
    EXPECT(strstr(output, "\"Data\"; HARQ-ACK DTX: 00; rank 2") != NULL);
}

TEST(a_downlink_user_decodes_beside_another)
{
    const char *const output = SHELL_OK("shared_downlink");
    EXPECT(strstr(output, "MMSE: lost") != NULL);
    EXPECT(strstr(output, "Aware: \"For the first user\"; the other user has 4 points") != NULL);
}
