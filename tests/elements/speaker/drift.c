/* quadspeaker's backlog, and the echo canceller's copy of what it played, between simulated clocks.
 * With "-m slow" the long cases last a day. */

#include <math.h>

#include "mixer/audio/samples.h"
#include "plugins/speaker/backlog.h"
#include "tests/helpers/pipeline.h"
#include "ui/room/sound/aligner.h"
#include "ui/room/sound/reference.h"

/* The backlog's parts log here. */
GST_DEBUG_CATEGORY (gst_quad_audio_mix_debug);

#define BLOCK_TIME 10000 /* microseconds */
#define FREQUENCY 100    /* a whole wave in each block */
#define AMPLITUDE 0.5
#define SETTLING (5 * G_TIME_SPAN_SECOND)
/* In minutes: long enough for 32 bits to run out at 48 kHz. */
#define DAY (25 * 60)

/* In seconds: just before 31 and 32 bits of frames at 48 kHz run out. */
#define BEFORE_31_BITS (G_MAXINT32 / 48000 - 30)
#define BEFORE_32_BITS (G_MAXUINT32 / 48000 - 30)
#define YEAR (365 * 24 * 3600)

typedef struct {
  const gchar *name;
  gint source_rate, card_rate;
  gdouble ppm; /* by which the card is fast */
  guint minutes;
  guint burst; /* the blocks that come at once, every second */
  GTimeSpan longest_wait;
  gint64 age; /* of the stream at the start, in seconds */
  gboolean may_last_a_day;
} Case;

/* Drift is a matter of time, not of samples, so the long ones use a low rate. */
static const Case cases[] = {
  { "fast-card-for-an-hour", 4000, 4000, 200, 60, 1, 45000 },
  { "slow-card-for-an-hour", 4000, 4000, -200, 60, 1, 45000 },
  { "fast-card-with-bursts", 4000, 4000, 200, 5, 8, 120000, .may_last_a_day = TRUE },
  { "slow-card-with-bursts", 4000, 4000, -200, 5, 8, 120000, .may_last_a_day = TRUE },
  { "card-at-another-rate", 48000, 44100, 200, 1, 1, 45000 },
  { "across-31-bits", 48000, 48000, 200, 1, 8, 120000, BEFORE_31_BITS },
  { "across-32-bits", 48000, 48000, -200, 1, 8, 120000, BEFORE_32_BITS },
  { "after-a-year", 48000, 48000, 200, 1, 8, 120000, YEAR },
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
    GST_BUFFER_PTS (source->wave) =
        source->c->age * GST_SECOND + source->sent++ * BLOCK_TIME * GST_USECOND;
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
  gint64 minutes = c->may_last_a_day && g_test_slow () ? DAY : c->minutes;
  gfloat *samples = g_new0 (gfloat, frames + 2);
  GstAudioInfo card;
  GTimeSpan longest = 0, shortest = G_MAXINT64;
  gfloat worst = 0;

  gst_audio_info_set_format (&source.info, GST_AUDIO_FORMAT_F32, c->source_rate, 1, NULL);
  gst_audio_info_set_format (&card, GST_AUDIO_FORMAT_F32, c->card_rate, 1, NULL);
  gst_segment_init (&source.segment, GST_FORMAT_TIME);

  g_autoptr (GstQuadBacklog) backlog = gst_quad_backlog_new (&card, frames);

  for (gint64 block = 0; block < minutes * 6000; block++) {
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

/* The echo */

#define RATE QM_REFERENCE_RATE
#define BLOCK 480
#define ECHO_DELAY 0.15
/* In frames: the noise repeats after longer than the aligner searches. */
#define NOISE_PERIOD (130 * BLOCK)
#define MAX_LEAD (2 * BLOCK)

/* Times are in seconds, by the machine's clock. */
typedef struct {
  gdouble speaker_rate, microphone_rate;
  gfloat noise[NOISE_PERIOD + MAX_LEAD + 2 * BLOCK];
  GstCaps *caps;
  GRand *random;
  gint64 played; /* frames */
} Air;

/* Mostly under 1.5 kHz, so that being half a frame out makes little difference. */
static void
make_noise (Air *air)
{
  gfloat rough = 0, smooth = 0;

  for (guint i = 0; i < 2 * NOISE_PERIOD; i++) {
    /* The same twice over, so that the end leads into the start. */
    if (i % NOISE_PERIOD == 0)
      g_rand_set_seed (air->random, 1);
    rough += 0.15f * (g_rand_double_range (air->random, -1, 1) - rough);
    smooth += 0.15f * (rough - smooth);
    air->noise[i % NOISE_PERIOD] = smooth;
  }
  for (guint i = NOISE_PERIOD; i < G_N_ELEMENTS (air->noise); i++)
    air->noise[i] = air->noise[i - NOISE_PERIOD];
}

/* In a room that is a year old, with the millisecond of jitter that a card's times have. */
static GstClockTime
stamp (Air *air, gdouble time)
{
  return YEAR * GST_SECOND +
      (GstClockTime) ((time + g_rand_double_range (air->random, 0, 0.001)) * GST_SECOND);
}

/* The speaker tells of each block 50 ms before it sounds, and now and then 10 ms later than that.
 * Twice as late would be too late for QM_REFERENCE_LEAD. */
static void
play_until (Air *air, QmReference *reference, gdouble now)
{
  for (;; air->played += BLOCK) {
    gdouble time = air->played / air->speaker_rate;
    gboolean is_held = air->played / BLOCK % 70 == 0;

    if (time - (is_held ? 0.04 : 0.05) > now)
      return;

    g_autoptr (GstBuffer) buffer =
        gst_buffer_new_memdup (air->noise + air->played % NOISE_PERIOD, BLOCK * sizeof (gfloat));

    GST_BUFFER_PTS (buffer) = stamp (air, time);
    GST_BUFFER_DURATION (buffer) = BLOCK_TIME * GST_USECOND;

    g_autoptr (GstSample) sample = gst_sample_new (buffer, air->caps, NULL, NULL);

    qm_reference_write (reference, sample);
  }
}

/* The energy of the difference, as a share of that of @wanted. */
static gfloat
mismatch (const gfloat *given, const gfloat *wanted)
{
  gfloat wrong = 0, all = 0;

  for (guint i = 0; i < BLOCK; i += 4) {
    wrong += (given[i] - wanted[i]) * (given[i] - wanted[i]);
    all += wanted[i] * wanted[i];
  }
  return wrong / all;
}

/* Moves @lead by up to @reach frames, to where @given is in @echo. Returns the mismatch there. */
static gfloat
follow (const gint16 *given, const gfloat *echo, gint *lead, gint reach)
{
  gint first = MAX (*lead - reach, 0), last = MIN (*lead + reach, MAX_LEAD);
  gfloat samples[BLOCK], least = G_MAXFLOAT;

  qm_samples_from_s16 (samples, given, BLOCK);
  for (gint i = first; i <= last; i++) {
    gfloat here = mismatch (samples, echo + i);

    if (here < least)
      *lead = i;
    least = MIN (least, here);
  }
  return least;
}

/* Every block that the canceller is given must be the echo that comes a few milliseconds later. A
 * gap, a fade or a leap in it is a mismatch. */
static void
test_the_reference_keeps_step (gconstpointer data)
{
  gdouble drift = GPOINTER_TO_INT (data) / 1e6;
  gint64 blocks = (gint64) (g_test_slow () ? DAY : 1) * 6000, settled = SETTLING / BLOCK_TIME;
  g_autoptr (GstCaps) caps =
      gst_caps_from_string ("audio/x-raw,format=F32LE,layout=interleaved,rate=48000,channels=1");
  g_autoptr (GRand) random = g_rand_new ();
  g_autofree Air *air = g_new0 (Air, 1);
  QmReference *reference = qm_reference_new ();
  QmAligner *aligner = qm_aligner_new (GST_CLOCK_TIME_TO_FRAMES (QM_REFERENCE_LEAD, RATE));
  gint lead = 0, least_lead = MAX_LEAD, most_lead = 0;
  gfloat worst = 0;

  air->speaker_rate = RATE * (1 + drift);
  air->microphone_rate = RATE * (1 - drift);
  air->caps = caps;
  air->random = random;
  make_noise (air);
  for (gint64 block = 0; block < blocks; block++) {
    gdouble time = block * BLOCK / air->microphone_rate;
    gint64 sounding = llround ((time - ECHO_DELAY) * air->speaker_rate);
    const gfloat *echo = air->noise + (sounding + NOISE_PERIOD) % NOISE_PERIOD;
    gint16 given[BLOCK], heard[BLOCK];

    /* Once a second, eight of the microphone's blocks come at once. */
    play_until (air, reference, time + 0.01 * (1 + MAX (7 - block % 100, 0)));
    qm_reference_read (reference, stamp (air, time), given, BLOCK);
    qm_samples_to_s16 (heard, echo, BLOCK);
    qm_aligner_process (aligner, given, heard, BLOCK);
    if (block >= settled) {
      gfloat wrong = follow (given, echo, &lead, block == settled ? MAX_LEAD : 1);

      worst = MAX (worst, wrong);
      least_lead = MIN (least_lead, lead);
      most_lead = MAX (most_lead, lead);
    }
  }

  g_test_message ("It led the echo by %.2f to %.2f ms; the worst mismatch was %.4f",
      least_lead * 1e3 / RATE, most_lead * 1e3 / RATE, worst);
  g_assert_cmpint (least_lead, >=, 2 * RATE / 1000);
  g_assert_cmpint (most_lead, <=, 10 * RATE / 1000);
  g_assert_cmpfloat (worst, <, 0.05);
  qm_aligner_free (aligner);
  qm_reference_free (reference);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *path = g_strconcat ("/drift/stays-short-and-clean/", cases[i].name, NULL);

    g_test_add_data_func (path, &cases[i], test_stays_short_and_clean);
  }
  g_test_add_data_func ("/drift/the-reference-keeps-step/fast-speaker", GINT_TO_POINTER (200),
      test_the_reference_keeps_step);
  g_test_add_data_func ("/drift/the-reference-keeps-step/slow-speaker", GINT_TO_POINTER (-200),
      test_the_reference_keeps_step);
  return g_test_run ();
}
