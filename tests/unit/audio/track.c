/* Tracks, fed by simulated sound cards and networks much faster than real time. */

#include "mixer/audio/track.h"

#include <math.h>

#include "mixer/audio/stretch.h"

/* The control works in seconds at any rate, and a low one makes hours cheap. */
#define RATE 2000
#define BLOCK 20
#define PERIOD 50 /* of the test tone, in frames */
#define HOUR 3600
/* Long enough for 32 bits to run out at 48 kHz. */
#define DAY (25 * HOUR)
#define MS (RATE / 1000.0)
#define MAX_PACKET 64

/* A live source of a tone. Times are in seconds. */
typedef struct {
  gint packet;          /* frames */
  gdouble ppm;          /* how fast its clock is */
  gboolean own_stamps;  /* timestamps count samples, rather than follow our clock */
  gdouble stamp_jitter; /* at most */
  gdouble stamp_offset;
  gdouble late;                  /* beyond its declared latency */
  gdouble hold_every, hold_time; /* packets are held up, then come in a burst */
  gboolean loses_held;           /* or never */
  gdouble remnant; /* but for the first of them, which a filter lets go of at a break */
  gint64 epoch;    /* the frames that the mix has behind it at the start */
} Source;

typedef struct {
  guint silent_blocks;
  gdouble roughness; /* the most that a sample strays from a pure tone through the two before it */
  gdouble largest_step;
  gdouble most_waiting; /* in the track, in ms */
  gboolean exact;       /* every sample is the source's, at its own time */
} Heard;

static gfloat tone[PERIOD + MAX_PACKET];

static gdouble
capture_time (const Source *source, gint64 frame)
{
  return frame / (RATE * (1 + source->ppm * 1e-6));
}

/* How long the packet that starts at @frame is held up. */
static gdouble
hold_of (const Source *source, gint64 frame)
{
  gdouble arrival = capture_time (source, frame + source->packet) + source->late;
  gdouble wait =
      source->hold_every > 0 ? source->hold_every - fmod (arrival, source->hold_every) : 0;

  return wait < source->hold_time ? wait : 0;
}

static gboolean
is_lost (const Source *source, gint64 frame)
{
  gdouble hold = hold_of (source, frame);

  return source->loses_held && hold > 0 && hold < source->hold_time - source->remnant;
}

static void
deliver (const Source *source, QmTrack *track, gint64 *sent, gdouble now, GRand *random)
{
  gdouble latency = (gdouble) (source->packet + BLOCK) / RATE;

  for (;; *sent += source->packet) {
    gdouble arrival =
        capture_time (source, *sent + source->packet) + source->late + hold_of (source, *sent);

    if (is_lost (source, *sent))
      continue;
    if (arrival > now + latency)
      return;

    gdouble stamp = source->own_stamps ? (gdouble) *sent / RATE : capture_time (source, *sent);

    stamp += source->stamp_offset + source->stamp_jitter * g_rand_double_range (random, -1, 1);
    qm_track_write (track,
        &(QmPacket){ .samples = tone + *sent % PERIOD,
            .frames = source->packet,
            .time = source->epoch + llround (stamp * RATE),
            .discont = source->remnant > 0 && is_lost (source, *sent - source->packet),
            .live = TRUE,
            .arrival = source->epoch + llround ((arrival - latency) * RATE) });
  }
}

/* Mixes each block at its deadline, and reports on what is heard from @from until @until. */
static Heard
listen (const Source *source, gint from, gint until)
{
  g_autoptr (QmTrack) track = qm_track_new (RATE, 1, source->epoch);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  const gdouble twice_cosine = 2 * cos (2 * G_PI / PERIOD);
  gfloat previous = 0, earlier = 0;
  Heard heard = { .exact = TRUE };
  gint64 sent = 0;

  for (gint64 time = 0; time < (gint64) until * RATE; time += BLOCK) {
    if (time == (gint64) from * RATE)
      heard = (Heard){ .exact = TRUE };
    deliver (source, track, &sent, (gdouble) time / RATE, random);
    heard.most_waiting = MAX (heard.most_waiting, qm_track_available (track) / MS);

    const gfloat *samples = qm_track_read (track, BLOCK);

    heard.silent_blocks += !samples;
    for (gint i = 0; i < BLOCK; i++) {
      gfloat sample = samples ? samples[i] : 0;

      heard.roughness = MAX (heard.roughness, fabs (sample - twice_cosine * previous + earlier));
      heard.largest_step = MAX (heard.largest_step, fabsf (sample - previous));
      heard.exact &= sample == tone[time % PERIOD + i];
      earlier = previous;
      previous = sample;
    }
  }
  g_test_message ("%u silent blocks, roughness %.5f, largest step %.3f, at most %.1f ms waiting",
      heard.silent_blocks, heard.roughness, heard.largest_step, heard.most_waiting);
  return heard;
}

/* One dropped or repeated sample has a roughness of up to 0.125. */
static void
assert_seamless (Heard heard, gdouble most_waiting)
{
  g_assert_cmpuint (heard.silent_blocks, ==, 0);
  g_assert_cmpfloat (heard.roughness, <, 0.002);
  g_assert_cmpfloat (heard.most_waiting, <, most_waiting);
}

/* The tone itself steps by 0.125, and a fade is only 10 frames at this rate. A cut steps by 1. */
static void
assert_faded (Heard heard)
{
  g_assert_cmpfloat (heard.largest_step, <, 0.35);
}

static void
test_a_true_clock_is_bit_exact (void)
{
  g_assert_true (listen (&(Source){ .packet = BLOCK, .late = 0.004 }, 0, 60).exact);
}

static void
test_drift_alone_never_breaks_the_sound (void)
{
  for (gint i = 0; i < 8; i++) {
    Source source = {
      .ppm = i & 1 ? 200 : -200, .own_stamps = i & 2, .packet = i & 4 ? 46 : BLOCK
    };

    assert_seamless (listen (&source, 1, 600), 75);
  }
}

/* The first bursts cannot be foreseen. */
static void
assert_outlasts_drift_and_bursts (gint64 epoch, gint seconds)
{
  for (gint i = 0; i < 4; i++) {
    Source source = { .ppm = i & 1 ? 200 : -200,
      .own_stamps = i & 2,
      .packet = 2 * BLOCK,
      .hold_every = 7.003,
      .hold_time = 0.06,
      .epoch = epoch };

    assert_seamless (listen (&source, 60, seconds), 130);
  }
}

/* Uncorrected, an hour of this drift comes to 720 ms. */
static void
test_hours_of_drift_and_bursts_stay_bounded (void)
{
  assert_outlasts_drift_and_bursts (0, g_test_slow () ? DAY : HOUR);
}

static void
test_large_counts_change_nothing (void)
{
  /* The last is ten years at 48 kHz. */
  static const gint64 counts[] = { G_MAXINT32, G_MAXUINT32, (gint64) 3650 * 24 * HOUR * 48000 };

  for (guint i = 0; i < G_N_ELEMENTS (counts); i++)
    assert_outlasts_drift_and_bursts (counts[i] - (gint64) 150 * RATE, 300);
}

static void
test_timestamp_jitter_is_not_heard (void)
{
  Source source = { .packet = BLOCK, .ppm = 200, .stamp_jitter = 0.015 };

  assert_seamless (listen (&source, 5, 300), 60);
}

static void
test_a_late_input_is_delayed_not_dropped (void)
{
  assert_seamless (listen (&(Source){ .packet = BLOCK, .late = 0.3 }, 1, 60), 45);
  assert_seamless (listen (&(Source){ .packet = BLOCK, .stamp_offset = -1000 }, 1, 60), 45);
}

static void
test_a_deliberate_offset_is_kept (void)
{
  g_assert_true (listen (&(Source){ .packet = BLOCK, .stamp_offset = 0.3 }, 1, 60).exact);
}

static void
test_losses_fade_and_add_no_delay (void)
{
  Source source = { .packet = BLOCK, .hold_every = 1.013, .hold_time = 0.1, .loses_held = TRUE };
  Heard heard = listen (&source, 0, 60);

  assert_faded (heard);
  g_assert_cmpuint (heard.silent_blocks, >, 59 * 8);
  g_assert_cmpuint (heard.silent_blocks, <, 59 * 11);
  g_assert_cmpfloat (heard.most_waiting, <=, 20);
}

static void
test_what_a_filter_held_back_before_a_loss_adds_no_delay (void)
{
  Source source = {
    .packet = BLOCK, .hold_every = 10.013, .hold_time = 0.15, .loses_held = TRUE, .remnant = 0.03
  };

  assert_faded (listen (&source, 0, 19));
  assert_seamless (listen (&source, 11, 19), 21);
}

static void
test_the_delay_of_a_hold_up_goes_away (void)
{
  Source outage = { .packet = BLOCK, .hold_every = 100.004, .hold_time = 1.5 };
  Source hiccup = { .packet = BLOCK, .hold_every = 100.004, .hold_time = 0.08 };

  assert_faded (listen (&outage, 0, 190));
  assert_seamless (listen (&outage, 105, 190), 35);
  assert_faded (listen (&hiccup, 0, 190));
  assert_seamless (listen (&hiccup, 120, 190), 35);
}

static void
test_rare_bursts_are_covered_once_they_recur (void)
{
  assert_seamless (
      listen (&(Source){ .packet = BLOCK, .hold_every = 30, .hold_time = 0.1 }, 61, 300), 140);
}

static void
test_recordings_are_placed_unchanged (void)
{
  g_autoptr (QmTrack) track = qm_track_new (RATE, 1, 0);
  const gsize size = PERIOD * sizeof (gfloat);

  /* Late, then with a rounded timestamp, then after a hole. */
  qm_track_write (track, &(QmPacket){ .samples = tone, .frames = PERIOD, .time = 7 });
  qm_track_write (track, &(QmPacket){ .samples = tone, .frames = PERIOD, .time = 9 + PERIOD });
  qm_track_write (track, &(QmPacket){ .samples = tone, .frames = PERIOD, .time = 1000 });
  g_assert_cmpint (qm_track_available (track), ==, 1000 + PERIOD);
  g_assert_false (qm_track_has_room (track, (gint64) HOUR * RATE));

  const gfloat *samples = qm_track_read (track, 1000 + PERIOD);

  g_assert_cmpmem (samples + 7, size, tone, size);
  g_assert_cmpmem (samples + 7 + PERIOD, size, tone, size);
  g_assert_cmpfloat (qm_samples_peak (samples + 7 + 2 * PERIOD, 993 - 2 * PERIOD), ==, 0);
  g_assert_cmpmem (samples + 1000, size, tone, size);
  g_assert_null (qm_track_read (track, BLOCK));
}

static void
test_stretching_is_clean_and_returns_to_copying (void)
{
  enum {
    FRAMES = 20000
  };
  const gdouble speed = 1.003, steps[] = { 2 * G_PI / 48, 2 * G_PI / 3 }; /* 1 and 16 of 48 kHz */
  static gfloat in[FRAMES][2], out[2 * FRAMES][2];
  QmStretch stretch = { .channels = 2 };

  for (gint i = 0; i < 2 * FRAMES; i++)
    in[i / 2][i % 2] = sin (steps[i % 2] * (i >> 1));

  gsize made = qm_stretch_process (&stretch, speed, in[0], FRAMES, out[0]);

  g_assert_cmpfloat_with_epsilon (made * speed + stretch.held, FRAMES, 1e-6);
  for (gsize i = QM_STRETCH_TAPS; i < made; i++) {
    for (gint c = 0; c < 2; c++)
      g_assert_cmpfloat_with_epsilon (out[i][c], sin (steps[c] * speed * i), 3e-4); /* -70 dB */
  }
  made = qm_stretch_process (&stretch, 1, in[0], FRAMES, out[0]);
  g_assert_cmpmem (out[made - 1000], 1000 * sizeof *out, in[FRAMES - 1000], 1000 * sizeof *in);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (tone); i++)
    tone[i] = sin (2 * G_PI * (i % PERIOD) / PERIOD);
  g_test_add_func ("/audio/track/a-true-clock-is-bit-exact", test_a_true_clock_is_bit_exact);
  g_test_add_func (
      "/audio/track/drift-alone-never-breaks-the-sound", test_drift_alone_never_breaks_the_sound);
  g_test_add_func ("/audio/track/hours-of-drift-and-bursts-stay-bounded",
      test_hours_of_drift_and_bursts_stay_bounded);
  g_test_add_func ("/audio/track/large-counts-change-nothing", test_large_counts_change_nothing);
  g_test_add_func (
      "/audio/track/timestamp-jitter-is-not-heard", test_timestamp_jitter_is_not_heard);
  g_test_add_func (
      "/audio/track/a-late-input-is-delayed-not-dropped", test_a_late_input_is_delayed_not_dropped);
  g_test_add_func ("/audio/track/a-deliberate-offset-is-kept", test_a_deliberate_offset_is_kept);
  g_test_add_func ("/audio/track/losses-fade-and-add-no-delay", test_losses_fade_and_add_no_delay);
  g_test_add_func ("/audio/track/what-a-filter-held-back-before-a-loss-adds-no-delay",
      test_what_a_filter_held_back_before_a_loss_adds_no_delay);
  g_test_add_func (
      "/audio/track/the-delay-of-a-hold-up-goes-away", test_the_delay_of_a_hold_up_goes_away);
  g_test_add_func (
      "/audio/track/recordings-are-placed-unchanged", test_recordings_are_placed_unchanged);
  g_test_add_func ("/audio/track/stretching-is-clean-and-returns-to-copying",
      test_stretching_is_clean_and_returns_to_copying);
  g_test_add_func ("/audio/track/rare-bursts-are-covered-once-they-recur",
      test_rare_bursts_are_covered_once_they_recur);
  return g_test_run ();
}
