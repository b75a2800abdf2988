/* quadspeaker's backlog between two simulated clocks, for hours. */

#include <math.h>

#include "mixer/audio/samples.h"
#include "plugins/speaker/backlog.h"
#include "tests/helpers/pipeline.h"

/* The backlog's parts log here. */
GST_DEBUG_CATEGORY (gst_quad_audio_mix_debug);

#define BLOCK_TIME 10000 /* microseconds */
#define FREQUENCY 100    /* a whole wave in each block */
#define AMPLITUDE 0.5
#define SETTLING (5 * G_TIME_SPAN_SECOND)

typedef struct {
  const gchar *name;
  gint source_rate, card_rate;
  gdouble ppm; /* by which the card is fast */
  guint minutes;
  guint burst; /* the blocks that come at once, every second */
  GTimeSpan longest_wait;
} Case;

/* Drift is a matter of time, not of samples, so the long ones use a low rate. */
static const Case cases[] = {
  { "fast-card-for-hours", 4000, 4000, 200, 120, 1, 45000 },
  { "slow-card-for-hours", 4000, 4000, -200, 120, 1, 45000 },
  { "fast-card-with-bursts", 4000, 4000, 200, 5, 8, 120000 },
  { "slow-card-with-bursts", 4000, 4000, -200, 5, 8, 120000 },
  { "card-at-another-rate", 48000, 44100, 200, 1, 1, 45000 },
};

typedef struct {
  const Case *c;
  GstAudioInfo info;
  GstSegment segment;
  GstBuffer *wave;
  GRand *random;
  gint64 sent;
  GTimeSpan next_arrival;
} Source;

static GstBuffer *
wave_new (gint rate)
{
  gsize frames = rate / 100;
  gfloat *samples = g_new (gfloat, frames);

  for (gsize i = 0; i < frames; i++)
    samples[i] = AMPLITUDE * sin (2 * G_PI * FREQUENCY * i / rate);
  return gst_buffer_new_wrapped (samples, frames * sizeof *samples);
}

/* Each block is up to 3 ms late, and those of a burst wait for its last. */
static void
send_until (Source *source, GstQuadBacklog *backlog, GTimeSpan now)
{
  while (source->next_arrival <= now) {
    GST_BUFFER_PTS (source->wave) = source->sent++ * BLOCK_TIME * GST_USECOND;
    gst_quad_backlog_write (
        backlog, source->wave, &source->info, &source->segment, source->next_arrival);

    gint64 held = MAX ((gint64) source->c->burst - 1 - source->sent % 100, 0);

    source->next_arrival = MAX (source->next_arrival,
        (source->sent + held) * BLOCK_TIME + g_rand_int_range (source->random, 0, 3000));
  }
}

/* Each sample of a sine follows from the two before it. A click or a gap does not. */
static gfloat
worst_surprise (const gfloat *samples, guint frames, gint rate)
{
  gfloat factor = 2 * cos (2 * G_PI * FREQUENCY / rate), worst = 0;

  for (guint i = 2; i < frames + 2; i++)
    worst = MAX (worst, fabsf (samples[i] - factor * samples[i - 1] + samples[i - 2]));
  return worst;
}

static void
test_stays_short_and_clean (gconstpointer data)
{
  const Case *c = data;
  g_autoptr (GstBuffer) wave = wave_new (c->source_rate);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  Source source = { c, .wave = wave, .random = random };
  guint frames = c->card_rate / 100;
  gfloat *samples = g_new0 (gfloat, frames + 2);
  GstAudioInfo card;
  GTimeSpan longest = 0, shortest = G_MAXINT64;
  gfloat worst = 0;

  gst_audio_info_set_format (&source.info, GST_AUDIO_FORMAT_F32, c->source_rate, 1, NULL);
  gst_audio_info_set_format (&card, GST_AUDIO_FORMAT_F32, c->card_rate, 1, NULL);
  gst_segment_init (&source.segment, GST_FORMAT_TIME);

  g_autoptr (GstQuadBacklog) backlog = gst_quad_backlog_new (&card, frames);

  for (gint64 block = 0; block < (gint64) c->minutes * 6000; block++) {
    GTimeSpan now = (gdouble) block * BLOCK_TIME / (1 + c->ppm / 1e6);

    send_until (&source, backlog, now);

    GTimeSpan length = gst_quad_backlog_get_length (backlog);

    memcpy (samples, samples + frames, 2 * sizeof *samples);
    gst_quad_backlog_read (backlog, samples + 2, now);
    if (now > SETTLING) {
      longest = MAX (longest, length);
      shortest = MIN (shortest, length);
      worst = MAX (worst, worst_surprise (samples, frames, c->card_rate));
    }
  }

  g_test_message ("The backlog held %.1f to %.1f ms; the worst step was %.5f", shortest / 1e3,
      longest / 1e3, worst);
  g_assert_cmpint (shortest, >=, BLOCK_TIME);
  g_assert_cmpint (longest, <=, c->longest_wait);
  g_assert_cmpfloat (worst, <, 0.001);
  g_assert_cmpfloat_with_epsilon (qm_samples_peak (samples, frames), AMPLITUDE, 0.01);
  g_free (samples);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *path = g_strconcat ("/drift/stays-short-and-clean/", cases[i].name, NULL);

    g_test_add_data_func (path, &cases[i], test_stays_short_and_clean);
  }
  return g_test_run ();
}
