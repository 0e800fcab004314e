/* Errors, versions and structs that grow. */
#include "support/test.h"

#include <pthread.h>
#include <stdio.h>

TEST(version_and_status_names)
{
    char expected[32];
    snprintf(expected, sizeof expected, "%d.%d.%d", LTEA_VERSION_MAJOR, LTEA_VERSION_MINOR,
             LTEA_VERSION_PATCH);
    EXPECT(strcmp(ltea_version(), expected) == 0);
    for (ltea_status a = LTEA_OK; a <= LTEA_ERROR_NUMERIC; a++) {
        EXPECT(strcmp(ltea_status_name(a), ltea_status_name(a + 1)) != 0);
    }
}

static void *fail_elsewhere(void *saw_no_error)
{
    *(bool *)saw_no_error = ltea_last_error()[0] == '\0';
    ltea_random_reset(NULL, 0, 0);
    return NULL;
}

TEST(an_error_names_the_field_and_belongs_to_its_thread)
{
    size_t n_bits = 0;
    bool saw_no_error = false;
    pthread_t other;
    EXPECT(ltea_tbs_lookup(3, 111, 1, &n_bits) == LTEA_ERROR_ARGUMENT);
    EXPECT(pthread_create(&other, NULL, fail_elsewhere, &saw_no_error) == 0);
    EXPECT(pthread_join(other, NULL) == 0 && saw_no_error);
    EXPECT(strcmp(ltea_last_error(), "n_prb is 111; it must be from 1 to 110") == 0);
}

TEST(an_older_shorter_struct_is_not_overrun)
{
    const size_t old_size = offsetof(ltea_numerology, fft_size);
    ltea_numerology carrier;
    memset(&carrier, 0x55, sizeof carrier);
    OK(ltea_numerology_init(&carrier, old_size));
    OK(ltea_numerology_get(LTEA_BANDWIDTH_10_MHZ, LTEA_CP_NORMAL, &carrier));
    EXPECT(carrier.size == old_size && carrier.n_symbols == 14 && carrier.fft_size == 0x55555555);

    ltea_turbo_decoder_config config;
    ltea_turbo_decoder *decoder = NULL;
    memset(&config, 0x55, sizeof config);
    OK(ltea_turbo_decoder_config_init(&config,
                                      offsetof(ltea_turbo_decoder_config, max_iterations)));
    OK(ltea_turbo_decoder_create(&config, &decoder));
    ltea_turbo_decoder_destroy(decoder);
}

TEST(a_newer_longer_struct_works_until_it_sets_an_unknown_field)
{
    struct {
        ltea_turbo_decoder_config known;
        uint64_t added;
    } config = {.added = 5};
    ltea_turbo_decoder *decoder = NULL;
    OK(ltea_turbo_decoder_config_init(&config.known, sizeof config));
    OK(ltea_turbo_decoder_create(&config.known, &decoder));
    ltea_turbo_decoder_destroy(decoder);
    config.added = 1;
    REFUSED(ltea_turbo_decoder_create(&config.known, &decoder), "does not have");
    config.known.size = 0;
    REFUSED(ltea_turbo_decoder_create(&config.known, &decoder), "_init");
}
