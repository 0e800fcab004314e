/* Eight threads create, use and destroy every kind of handle at once. */
#include "support/test.h"

#include <pthread.h>

enum {
    N_THREADS = 8,
    N_ROUNDS = 3,
    MAX_SAMPLES = 2 * 3840
};

/* What one thread works on. The results are compared whole. */
typedef struct job {
    unsigned number;
    pthread_barrier_t *start;
    ltea_random *random;
    ltea_cf32 sent[MAX_SAMPLES], received[MAX_SAMPLES];
    float variances[MAX_SAMPLES];
    struct {
        uint8_t payload[512], report[11];
        double snr_db, cubic_metric_db;
        size_t mcs;
        ltea_cf32 symbols[83];
    } results;
} job;

static void use_data_channel(job *self)
{
    DEFAULTS(ltea_pusch_config, config);
    DEFAULTS(ltea_pusch_grant, grant);
    DEFAULTS(ltea_pusch_result, result);
    DEFAULTS(ltea_channel_config, fading);
    DEFAULTS(ltea_harq_entity_config, processes);
    DEFAULTS(ltea_harq_transmission, next);
    config.bandwidth = fading.bandwidth =
        self->number % 2 ? LTEA_BANDWIDTH_3_MHZ : LTEA_BANDWIDTH_1_4_MHZ;
    config.n_tx = config.n_rx = fading.n_tx = fading.n_rx = 2;
    config.estimation = self->number % 3;
    config.detection = self->number / 2 % 3;
    grant.diversity = self->number / 4 ? LTEA_DIVERSITY_STC : LTEA_DIVERSITY_NONE;
    fading.profile = LTEA_PROFILE_EPA;
    processes.max_bits = 600;
    const size_t n = 2 * numerology(config.bandwidth, LTEA_CP_NORMAL).n_samples;
    uint8_t payload[75];
    ltea_pusch_transmitter *transmitter = NULL;
    ltea_pusch_receiver *receiver = NULL;
    ltea_channel *channel = NULL;
    ltea_harq_entity *entity = NULL;
    OK(ltea_pusch_grant_set_frc(&grant, "A3-2"));
    OK(ltea_pusch_transmitter_create(&config, &transmitter));
    OK(ltea_pusch_receiver_create(&config, &receiver));
    OK(ltea_channel_create(&fading, &channel));
    OK(ltea_harq_entity_create(&processes, &entity));
    OK(ltea_harq_entity_next(entity, 0, 0, &next));
    OK(ltea_random_bytes(self->random, payload, sizeof payload));
    OK(ltea_pusch_transmit(transmitter, &grant, payload, sizeof payload, self->sent, n));
    OK(ltea_channel_apply(channel, 0.01F, self->sent, n, self->received, n));
    OK(ltea_pusch_receive(receiver, &grant, self->received, n, &next.buffer, 1,
                          self->results.payload, sizeof payload, &result));
    EXPECT(result.crc_ok[0] && memcmp(payload, self->results.payload, sizeof payload) == 0);
    self->results.snr_db = result.snr_db;
    ltea_pusch_transmitter_destroy(transmitter);
    ltea_pusch_receiver_destroy(receiver);
    ltea_channel_destroy(channel);
    ltea_harq_entity_destroy(entity);
}

static void use_control_channel(job *self)
{
    DEFAULTS(ltea_pucch_config, config);
    DEFAULTS(ltea_pucch_grant, grant);
    DEFAULTS(ltea_pucch_result, result);
    uint8_t bits[11];
    ltea_pucch_transmitter *transmitter = NULL;
    ltea_pucch_receiver *receiver = NULL;
    OK(ltea_pucch_transmitter_create(&config, &transmitter));
    OK(ltea_pucch_receiver_create(&config, &receiver));
    OK(ltea_random_bits(self->random, bits, sizeof bits));
    OK(ltea_pucch_transmit(transmitter, &grant, bits, sizeof bits, self->sent, MAX_SAMPLES));
    OK(ltea_pucch_receive(receiver, &grant, self->sent, MAX_SAMPLES, self->results.report,
                          sizeof bits, &result));
    EXPECT(memcmp(bits, self->results.report, sizeof bits) == 0);
    ltea_pucch_transmitter_destroy(transmitter);
    ltea_pucch_receiver_destroy(receiver);
}

static void use_the_rest(job *self)
{
    DEFAULTS(ltea_erb_config, block);
    DEFAULTS(ltea_adaptation_config, adaptation);
    ltea_erb *erb = NULL;
    ltea_envelope *envelope = NULL;
    ltea_mcs_set *set = NULL;
    double raw_db = 0;
    OK(ltea_erb_create(&block, &erb));
    OK(ltea_envelope_create(&envelope));
    OK(ltea_mcs_set_create(&set));
    OK(ltea_erb_detect(erb, self->received, 168, 1, self->results.symbols, 83, self->variances,
                       83));
    OK(ltea_envelope_add(envelope, self->sent, MAX_SAMPLES));
    OK(ltea_envelope_cubic_metric(envelope, 1.56, &raw_db, &self->results.cubic_metric_db));
    OK(ltea_mcs_set_add_family(set, LTEA_MCS_FAMILY_64QAM, 6, 1, 12));
    OK(ltea_mcs_select(set, &adaptation, self->variances, 72, &self->results.mcs));
    REFUSED(ltea_mcs_set_add_family(set, LTEA_MCS_FAMILY_64QAM, 101 + self->number, 1, 12),
            ((char[]){'1', '0', (char)('1' + self->number), ';', '\0'}));
    ltea_erb_destroy(erb);
    ltea_envelope_destroy(envelope);
    ltea_mcs_set_destroy(set);
}

static void *work(void *given)
{
    job *const self = given;
    if (self->start != NULL) {
        pthread_barrier_wait(self->start);
    }
    for (int round = 0; round < (self->start != NULL ? N_ROUNDS : 1); round++) {
        OK(ltea_random_create(1, self->number, &self->random));
        use_data_channel(self);
        use_control_channel(self);
        use_the_rest(self);
        ltea_random_destroy(self->random);
    }
    return NULL;
}

TEST(eight_threads_get_what_each_would_get_alone)
{
    job *const together = BUFFER(job, N_THREADS);
    pthread_t threads[N_THREADS];
    pthread_barrier_t start;
    EXPECT(pthread_barrier_init(&start, NULL, N_THREADS) == 0);
    for (unsigned i = 0; i < N_THREADS; i++) {
        together[i].number = i;
        together[i].start = &start;
        EXPECT(pthread_create(&threads[i], NULL, work, &together[i]) == 0);
    }
    for (unsigned i = 0; i < N_THREADS; i++) {
        EXPECT(pthread_join(threads[i], NULL) == 0);
    }
    pthread_barrier_destroy(&start);
    for (unsigned i = 0; i < N_THREADS; i++) {
        job *const alone = BUFFER(job, 1);
        alone->number = i;
        work(alone);
        EXPECT(memcmp((void *)&alone->results, (void *)&together[i].results,
                      sizeof alone->results) == 0);
    }
}
