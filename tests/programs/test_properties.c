/*
 * Over random legal options, throughput never falls as the SNR rises, and a receiver that is told
 * the channel never loses to one that estimates it. The exceptions that docs/adaptation.md lists
 * are not drawn. LTEA_LINKS=N tries N links in place of a few, from the number
 * LTEA_FIRST_LINK on.
 *
 * All points of a link have the same fading, so they differ by less than independent samples would.
 * The tolerance is four standard deviations of those.
 */
#include "programs/run.h"

enum {
    N_POINTS = 3,
    N_BLOCKS = 100,
    N_ADAPTED_BLOCKS = 192
};

typedef struct link {
    char options[600];
    const char *rejection; /* The option for an estimated channel, and the same for a known one. */
    const char *known_rejection;
    bool adapts;
} link;

static unsigned from_environment(const char *name, unsigned usual)
{
    const char *const text = getenv(name);
    return text != NULL ? (unsigned)strtoul(text, NULL, 10) : usual;
}

static bool one_in(unsigned n)
{
    return random_below(n) == 0;
}

/* Appends one of the choices that bars divide, and returns its index. */
static unsigned pick(link *self, const char *choices)
{
    unsigned n_choices = 1;
    for (const char *c = choices; *c != '\0'; c++) {
        n_choices += *c == '|';
    }
    const unsigned index = random_below(n_choices);
    for (unsigned i = 0; i < index; i++) {
        choices += strcspn(choices, "|") + 1;
    }
    const size_t used = strlen(self->options);
    (void)snprintf(self->options + used, sizeof self->options - used, " %.*s",
                   (int)strcspn(choices, "|"), choices);
    return index;
}

static void draw_channel(link *self)
{
    pick(self, "--rx 2|--rx 2|--rx 4");
    pick(self, "--channel flat|--channel epa|--channel eva|--channel etu|--channel tu");
    pick(self, "--doppler 5|--doppler 5|--doppler 70|--doppler 300");
    pick(self, "||||--domain time|--frequency-offset 900|--timing-offset -1500|--cp extended");
    pick(self, "|||--correlation medium|--rice-factor 3");
    pick(self, "||--evm 8|--evm 17.5");
}

static void draw_uplink(link *self)
{
    pick(self, "pusch --bandwidth 1.4");
    pick(self, "--prb 1|--prb 3|--prb 6");
    pick(self, self->adapts
                   ? "--adapt|--adapt --mcs-set thesis|--adapt --mcs-set 256qam|--adapt --harq 4"
                   : "--mcs 2|--mcs 9|--mcs 16|--mcs 24");
    const bool has_users = one_in(5);
    if (has_users) {
        pick(self, "--users 2|--users 2 --power-imbalance 6|--users 2 --tx 2 --codebook rel10");
    } else if (self->adapts && one_in(4)) {
        pick(self, "--tx 2 --adapt-rank|--tx 4 --rank 2 --adapt-rank");
    } else {
        pick(self,
             "|||--tx 2 --rank 2|--diversity stc|--tx 2 --codebook rel8|--tx 2 --codebook svd "
             "--tdd precoded-pilots|--tx 4 --rank 2 --codebook rel10|--carriers 2");
    }
    pick(self, "|||--waveform ofdm|--shortened|--timing-advance");
    pick(self, "|||--receiver sic|--receiver pic|--demapper exact|--iterations 3");
    if (one_in(2)) {
        pick(self,
             has_users ? "--dip -1|--dip -3,-6" : "--interferer -20|--interferer -5|--dip -1");
        if (one_in(2)) {
            self->rejection = "--rejection estimated";
            self->known_rejection = "--rejection known";
        }
    }
}

static void draw_downlink(link *self)
{
    pick(self, "pdsch --bandwidth 1.4");
    pick(self, self->adapts ? "--adapt" : "--mcs 2|--mcs 9|--mcs 16|--mcs 22");
    pick(self, "--mode 1|--mode 2|--mode 3|--mode 4|--mode 6|--mode 2 --tx 4");
    pick(self, "||--interferer -20|--interferer -10");
}

static link draw_link(unsigned number)
{
    OK(ltea_random_reset(test_random, 17, number));
    link self = {.rejection = "", .known_rejection = "", .adapts = one_in(3)};
    if (one_in(4)) {
        draw_downlink(&self);
    } else {
        draw_uplink(&self);
    }
    draw_channel(&self);
    if (!self.adapts) {
        pick(&self, "|||--harq 2 --drop-length 16");
    }
    return self;
}

/* With adaptation it is in bit/s/Hz, and otherwise the share of blocks that arrive. */
static void measure(const link *self, unsigned number, bool is_known, double *throughput)
{
    const char *const csv =
        SHELL_OK("ltea-sim %s %s --csi %s --snr 10,25,50 --seed %u --fading-seed %u --blocks %d "
                 "--threads 1 --csv -",
                 self->options, is_known ? self->known_rejection : self->rejection,
                 is_known ? "perfect" : "estimated", number, number,
                 self->adapts ? N_ADAPTED_BLOCKS : N_BLOCKS);
    for (size_t i = 0; i < N_POINTS; i++) {
        throughput[i] =
            csv_value(csv, self->adapts ? "spectral_efficiency" : "throughput_fraction", i);
    }
}

/* An adapted link loses about a tenth of its blocks, and its MCS wanders by about as much again. */
static bool is_measurably_less(const link *self, double value, double other)
{
    const double share = (value + other) / 2;
    const double deviation = self->adapts ? other * sqrt(2 * 2 * 0.09 / N_ADAPTED_BLOCKS)
                                          : sqrt(2 * share * (1 - share) / N_BLOCKS);
    return value < other - 4 * deviation;
}

TEST_EACH(more_snr_and_more_knowledge_never_cost_throughput, from_environment("LTEA_LINKS", 3))
{
    SKIP_IF_QUICK();
    const unsigned number = from_environment("LTEA_FIRST_LINK", 3) + RUN; /* Link 2 is slow. */
    const link drawn = draw_link(number);
    double estimated[N_POINTS];
    double known[N_POINTS];
    measure(&drawn, number, false, estimated);
    measure(&drawn, number, true, known);
    bool holds = true;
    for (size_t i = 0; i < N_POINTS; i++) {
        holds = holds && !is_measurably_less(&drawn, known[i], estimated[i]);
        for (size_t lower = 0; lower < i; lower++) {
            holds = holds && !is_measurably_less(&drawn, estimated[i], estimated[lower]) &&
                    !is_measurably_less(&drawn, known[i], known[lower]);
        }
    }
    EXPECT_THAT(holds, "%s %s: %.2f, %.2f, %.2f estimated and %.2f, %.2f, %.2f perfect",
                drawn.options, drawn.rejection, estimated[0], estimated[1], estimated[2], known[0],
                known[1], known[2]);
}
