/* What the receiver must accept and refuse: every key, at every rate, at many alignments. */

#include "tests/unit/dtmf/listen.h"

#include <math.h>

static const gint rates[] = { 8000, 11025, 16000, 22050, 32000, 44100, 48000, 96000, 192000 };

/* Each key is pressed twice in a row. Zero stands for the usual value. */
typedef struct {
  const gchar *name;
  gdouble ms;                /* 40; the pause is always 40 to 41 */
  gdouble low_off, high_off; /* per cent; tried with each sign */
  gdouble dbm;               /* of the low tone, relative to USUAL_DBM */
  gdouble twist;             /* dB of the high tone over the low one */
  gdouble snr;               /* dB of both tones over white noise in 4 kHz; none */
  gdouble dropout;           /* ms, anywhere from 30 ms after the start; none */
  gboolean early;            /* the dropout is in the first 30 ms, so the start may stay unmuted */
  gboolean clipped;
  gboolean refused;
} Case;

#define USUAL_DBM (-10)
#define AT_DBM(level) .dbm = ((level) -USUAL_DBM)
#define BOTH_OFF(percent) .low_off = (percent), .high_off = (percent)

static const Case cases[] = {
  { "accepts/40-ms" },
  { "accepts/low-1.5-percent-off", .low_off = 1.5 },
  { "accepts/high-1.5-percent-off", .high_off = 1.5 },
  { "accepts/both-1.5-percent-off", BOTH_OFF (1.5) },
  { "accepts/high-8-db-under", .twist = -8 },
  { "accepts/high-4-db-over", .twist = 4 },
  { "accepts/0-dbm", AT_DBM (0) },
  { "accepts/0-dbm-clipped", AT_DBM (0), .clipped = TRUE },
  { "accepts/minus-25-dbm", AT_DBM (-25) },
  { "accepts/15-db-snr", .snr = 15 },
  { "accepts/all-limits-high-under", BOTH_OFF (1.5), AT_DBM (-25), .twist = -8, .snr = 15 },
  { "accepts/all-limits-high-over", BOTH_OFF (1.5), AT_DBM (-29), .twist = 4, .snr = 15 },
  { "once/held", .ms = 300 },
  { "once/dropout", .ms = 80, .dropout = 10 },
  { "once/early-dropout", .ms = 60, .dropout = 10, .early = TRUE },
  { "once/dropout-at-all-limits", .ms = 80, .dropout = 10, BOTH_OFF (1.5), AT_DBM (-25),
      .twist = -8, .snr = 15 },
  { "refuses/low-3.5-percent-off", .ms = 80, .low_off = 3.5, .refused = TRUE },
  { "refuses/high-3.5-percent-off", .ms = 80, .high_off = 3.5, .refused = TRUE },
  { "refuses/both-3.5-percent-off", .ms = 80, BOTH_OFF (3.5), .refused = TRUE },
  { "refuses/3.5-percent-off-in-noise", .ms = 80, .low_off = 3.5, .twist = 4, .snr = 15,
      .refused = TRUE },
  { "refuses/23-ms", .ms = 23, .refused = TRUE },
  { "refuses/23-ms-loud-and-off", .ms = 23, AT_DBM (0), BOTH_OFF (1.5), .refused = TRUE },
  { "refuses/minus-55-dbm", .ms = 80, AT_DBM (-55), .refused = TRUE },
  { "refuses/one-tone", .ms = 80, .twist = -100, .refused = TRUE },

  { "margin/accepts-36-ms", .ms = 36 },
  { "margin/accepts-2-percent-off", BOTH_OFF (2) },
  { "margin/accepts-high-9.5-db-under", .twist = -9.5 },
  { "margin/accepts-high-5.5-db-over", .twist = 5.5 },
  { "margin/accepts-minus-38-dbm", AT_DBM (-38) },
  { "margin/accepts-12-db-snr", .snr = 12 },
  { "margin/once-with-14-ms-dropout", .ms = 80, .dropout = 14 },
  { "margin/refuses-25-ms", .ms = 25, .refused = TRUE },
  { "margin/refuses-3-percent-off", .ms = 80, .low_off = 3, .refused = TRUE },
  { "margin/refuses-minus-46-dbm", .ms = 80, AT_DBM (-46), .refused = TRUE },
};

static gdouble
amplitude_of (gdouble dbm)
{
  return pow (10, (dbm - 3.14) / 20);
}

/* By recurrence, as sin() would be most of this test's time. */
static void
add_sine (gfloat *samples, gsize length, gdouble step, gdouble amplitude, gdouble phase)
{
  gdouble last = amplitude * sin (phase - step), now = amplitude * sin (phase);
  gdouble factor = 2 * cos (step);

  for (gsize i = 0; i < length; i++) {
    gdouble next = factor * now - last;

    samples[i] += now;
    last = now;
    now = next;
  }
}

static void
add_press (TestSound *sound, gdouble start, gdouble ms, gchar key, const Case *c, GRand *random)
{
  gdouble per_ms = sound->rate / 1000.0, hz[2];
  gdouble off[] = { c->low_off, c->high_off }, db[] = { c->dbm, c->dbm + c->twist };
  gfloat *samples = sound->samples + lround (start * per_ms);

  test_key_frequencies (key, &hz[0], &hz[1]);
  for (guint i = 0; i < 2; i++) {
    hz[i] *= 1 + (g_rand_boolean (random) ? off[i] : -off[i]) / 100;
    add_sine (samples, lround (ms * per_ms), 2 * G_PI * hz[i] / sound->rate,
        amplitude_of (USUAL_DBM + db[i]), g_rand_double_range (random, 0, 2 * G_PI));
  }
  if (c->dropout > 0) {
    gdouble at = c->early ? g_rand_double_range (random, 0, 30)
                          : g_rand_double_range (random, 30, ms - c->dropout);

    memset (samples + lround (at * per_ms), 0, lround (c->dropout * per_ms) * sizeof (gfloat));
  }
}

static void
add_noise (TestSound *sound, const Case *c, GRand *random)
{
  gdouble tones = hypot (1, pow (10, c->twist / 20)) * amplitude_of (USUAL_DBM + c->dbm) / G_SQRT2;
  gdouble rms = tones * pow (10, -c->snr / 20) * sqrt (sound->rate / 8000.0);

  for (gsize i = 0; i < sound->length; i++) {
    guint32 bits = g_rand_int (random);
    /* The sum of four bytes is nearly normal, about 510 with a deviation of 147.8. */
    gint sum = (bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >> 24);

    sound->samples[i] += rms * (sum - 510) / 147.8;
  }
}

static void
check_round (const Case *c, gint rate, GRand *random)
{
  const gsize n_presses = 2 * strlen (ALL_KEYS);
  gdouble ms = c->ms > 0 ? c->ms : 40, start = g_rand_double_range (random, 0, 20);
  g_autoptr (TestSound) sound = test_sound_new (rate, (n_presses * (ms + 41) + 100) / 1000);
  g_autoptr (GString) dialled = g_string_new (NULL);
  g_autofree gchar *heard = NULL;

  for (gsize i = 0; i < n_presses; i++) {
    add_press (sound, start, ms, ALL_KEYS[i / 2], c, random);
    g_string_append_c (dialled, ALL_KEYS[i / 2]);
    start += ms + 40 + i % 2 * g_rand_double (random);
  }
  if (c->snr > 0)
    add_noise (sound, c, random);
  for (gsize i = 0; c->clipped && i < sound->length; i++)
    sound->samples[i] = CLAMP (sound->samples[i], -1, 1);

  heard = listen_to (sound, TRUE, NULL);
  if (!g_str_equal (heard, c->refused ? "" : dialled->str))
    g_test_fail_printf ("heard \"%s\" at %d Hz", heard, rate);
  if (!c->refused && c->snr == 0 && !c->early && test_sound_peak (sound, 0, start / 1000) > 0)
    g_test_fail_printf ("tones were left at %d Hz", rate);
}

static void
test_case (gconstpointer data)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (guint i = 0; i < G_N_ELEMENTS (rates); i++) {
    /* More rounds where they are cheap. */
    gint rounds = MAX (1, 96000 / rates[i]) * (g_test_thorough () ? 20 : 1);

    while (rounds-- > 0)
      check_round (data, rates[i], random);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_set_nonfatal_assertions ();
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *path = g_strconcat ("/dtmf/limits/", cases[i].name, NULL);

    g_test_add_data_func (path, &cases[i], test_case);
  }
  return g_test_run ();
}
