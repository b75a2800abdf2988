/* The real program under telephone calls on the loopback address. Run one part with -p /phone/NAME.
 */

#include <math.h>
#include <time.h>

#include "tests/bench/phone/callers.h"

#define CROWD 64
#define N_CALLS 1000
#define TRANSACTION_TIME (35 * G_TIME_SPAN_SECOND)
#define SECONDS 10
/* For the spoken welcome to end. */
#define SETTLING_TIME (4 * G_TIME_SPAN_SECOND)
#define TONE 500
/* Speech is aligned in pieces, as a jitter buffer may change its delay. */
#define STRETCH ((gsize) 20 * PACKET)
#define LOSS 0.05
#define JITTER (40 * G_TIME_SPAN_MILLISECOND)

static gdouble
cpu_seconds (pid_t process)
{
  clockid_t clock;
  struct timespec time;

  g_assert_cmpint (clock_getcpuclockid (process, &clock), ==, 0);
  clock_gettime (clock, &time);
  return (gdouble) GST_TIMESPEC_TO_TIME (time) / GST_SECOND;
}

static pid_t
room_process (Desk *desk)
{
  return (pid_t) strtol (g_subprocess_get_identifier (desk->process), NULL, 10);
}

static gdouble
read_status (Desk *desk, const gchar *field)
{
  g_autofree gchar *path = g_strdup_printf ("/proc/%d/status", room_process (desk)), *text = NULL;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  return g_ascii_strtod (strstr (text, field) + strlen (field), NULL);
}

static TestSound
heard_by (const Caller *caller)
{
  return (TestSound){ RATE, caller->heard->len, (gfloat *) caller->heard->data };
}

static gdouble
seconds_of (gsize packets)
{
  return (gdouble) packets * PACKET / RATE;
}

/* Leaves the callers paused. */
static void
record (Callers *callers)
{
  g_usleep (SETTLING_TIME);
  callers_pause (callers);
  callers_resume (callers);
  g_usleep (SECONDS * G_TIME_SPAN_SECOND);
  callers_pause (callers);
}

static void
give_voice (Callers *callers, Caller *caller, const TestSound *voice, const gint64 *delays)
{
  callers_pause (callers);
  caller->voice = voice;
  caller->delays = delays;
  callers_resume (callers);
}

/* One caller holds a tone, and the rest send line noise. A gap is a packet that has lost half of
 * the tone. The floor is this program, which only sends and receives the same packets. */
static void
measure_crowd (Desk *desk)
{
  g_autoptr (TestSound) tone = test_sound_new (RATE, 1), noise = test_sound_new (RATE, 1);
  g_autoptr (Callers) callers = callers_new (desk, CROWD);
  Caller *crowd[CROWD];
  guint n_packets = 0, n_gaps = 0;

  test_sound_add_tone (tone, 0, 1, TONE, 0.2);
  for (gsize i = 0; i < noise->length; i++)
    noise->samples[i] = (gfloat) g_test_rand_double_range (-0.002, 0.002);
  for (gsize i = 0; i < CROWD; i++) {
    crowd[i] = callers_join (callers);
    give_voice (callers, crowd[i], i == 0 ? tone : noise, NULL);
  }

  gdouble room = cpu_seconds (room_process (desk)), own = cpu_seconds (0);
  gint64 start = g_get_monotonic_time ();

  record (callers);

  gdouble elapsed = (gdouble) (g_get_monotonic_time () - start) / G_TIME_SPAN_SECOND;

  g_print ("%d callers: %.1f %% of a core (floor %.1f %%), %.0f MB, %.0f threads\n", CROWD,
      100 * (cpu_seconds (room_process (desk)) - room) / elapsed,
      100 * (cpu_seconds (0) - own) / elapsed, read_status (desk, "VmRSS:") / 1024,
      read_status (desk, "Threads:"));
  for (gsize i = 1; i < CROWD; i++) {
    TestSound heard = heard_by (crowd[i]);

    for (gsize p = 0; p < crowd[i]->arrivals->len; p++, n_packets++)
      n_gaps += test_sound_tone (&heard, seconds_of (p), seconds_of (p + 1), TONE) < 0.1;
  }
  g_print ("%u packets of %d due, %u with a gap\n", n_packets,
      (CROWD - 1) * SECONDS * RATE / PACKET, n_gaps);
  callers_resume (callers);
}

/* Sofia-SIP keeps each transaction for 32 s, in case a message is repeated (RFC 3261), so memory
 * follows the rate of calls. A leak would show as growth in a second round at the same rate. */
static void
measure_churn (Desk *desk)
{
  g_autoptr (Callers) callers = callers_new (desk, CROWD);
  gint64 start = g_get_monotonic_time ();

  for (guint n = 1; n <= 2 * N_CALLS; n++) {
    Caller *caller = callers_join (callers);

    /* Long enough for sound to pass both ways. */
    g_usleep (2 * PACKET_TIME);
    callers_hang_up (callers, caller);
    if (n % (N_CALLS / 5) == 0) {
      gdouble seconds = (gdouble) (g_get_monotonic_time () - start) / G_TIME_SPAN_SECOND;

      g_print ("after %4u calls, at %.1f a second: %.1f MB, %.0f threads\n", n,
          N_CALLS / 5.0 / seconds, read_status (desk, "VmRSS:") / 1024,
          read_status (desk, "Threads:"));
      if (n % N_CALLS == 0)
        g_usleep (TRANSACTION_TIME);
      start = g_get_monotonic_time ();
    }
  }
}

static gint
compare_times (gconstpointer a, gconstpointer b)
{
  return (*(const gdouble *) a > *(const gdouble *) b) -
      (*(const gdouble *) a < *(const gdouble *) b);
}

/* From when a beep is spoken, 20 ms before its packet can leave, until it is played by a phone with
 * no buffer of its own. Two phones connected directly would take those 20 ms. */
static void
measure_delay (Desk *desk)
{
  const gint64 period = G_TIME_SPAN_SECOND / 2;
  g_autoptr (TestSound) beep = test_sound_new (RATE, 0.5);
  g_autoptr (Callers) callers = callers_new (desk, 4);
  g_autoptr (GArray) delays = g_array_new (FALSE, FALSE, sizeof (gdouble));
  Caller *mouth = callers_join (callers), *ear = callers_join (callers);

  test_sound_add_tone (beep, 0, 0.04, TONE, 0.4);
  give_voice (callers, mouth, beep, NULL);
  record (callers);
  for (gsize i = RATE / 4, quiet = 0; i < ear->heard->len; i++, quiet++) {
    if (fabsf (g_array_index (ear->heard, gfloat, i)) < 0.1)
      continue;

    gint64 time = g_array_index (ear->arrivals, gint64, i / PACKET) +
        (gint64) (i % PACKET) * G_TIME_SPAN_SECOND / RATE;
    gdouble delay = (gdouble) ((time - mouth->start) % period) / G_TIME_SPAN_MILLISECOND;

    if (quiet > RATE / 5)
      g_array_append_val (delays, delay);
    quiet = 0;
  }
  callers_resume (callers);
  g_assert_cmpuint (delays->len, >, 0);
  g_array_sort (delays, compare_times);
  g_print ("mouth to ear: median %.0f ms, worst %.0f ms of %u beeps (floor 20 ms)\n",
      g_array_index (delays, gdouble, delays->len / 2),
      g_array_index (delays, gdouble, delays->len - 1), delays->len);
}

/* Where in @heard the STRETCH of @speech from @start fits best, as a delay in samples. */
static gsize
find_lag (const TestSound *speech, gsize start, const TestSound *heard)
{
  gdouble best = 0;
  gsize lag = 0;

  for (gsize at = 0; at < RATE / 2; at++) {
    gdouble product = 0, energy = 1e-9;

    for (gsize i = start; i < start + STRETCH; i++) {
      product += speech->samples[i] * heard->samples[i + at];
      energy += heard->samples[i + at] * heard->samples[i + at];
    }
    if (product / sqrt (energy) > best) {
      best = product / sqrt (energy);
      lag = at;
    }
  }
  return lag;
}

/* Of the packets that hold speech: a hole has lost 12 dB, and an intact one is within 3 dB of its
 * level. Waveforms are not compared, as the room resamples a caller to follow its clock. */
static void
rate_speech (const gchar *name, const TestSound *speech, const TestSound *heard)
{
  guint n_spoken = 0, n_holes = 0, n_intact = 0;

  for (gsize start = RATE; start < (gsize) (SECONDS - 1) * RATE; start += STRETCH) {
    gsize lag = find_lag (speech, start, heard);

    for (gsize at = start; at < start + STRETCH; at += PACKET) {
      gdouble said = 0, got = 0;

      for (gsize i = at; i < at + PACKET; i++) {
        said += pow (speech->samples[i], 2);
        got += pow (heard->samples[i + lag], 2);
      }
      if (sqrt (said / PACKET) > 0.01) {
        n_spoken++;
        n_holes += got < said / 16;
        n_intact += got > said / 2 && got < said * 2;
      }
    }
  }
  g_print ("%-32s %4.1f %% holes, %5.1f %% intact\n", name, 100.0 * n_holes / n_spoken,
      100.0 * n_intact / n_spoken);
}

/* Plays silence in place of each packet that is lost, or later than @patience. */
static void
rate_plain_receiver (
    const gchar *name, const TestSound *speech, const gint64 *delays, gint64 patience)
{
  g_autoptr (TestSound) heard = test_sound_new (RATE, SECONDS);

  for (gsize i = 0; i < heard->length; i++) {
    if (delays[i / PACKET] != LOST && delays[i / PACKET] <= patience)
      heard->samples[i] = speech->samples[i];
  }
  rate_speech (name, speech, heard);
}

static void
rate_room (Desk *desk, const gchar *name, const TestSound *speech, const gint64 *delays)
{
  g_autoptr (Callers) callers = callers_new (desk, 4);
  Caller *mouth = callers_join (callers), *ear = callers_join (callers);
  g_autoptr (TestSound) heard = test_sound_new (RATE, SECONDS);

  give_voice (callers, mouth, speech, delays);
  record (callers);

  TestSound so_far = heard_by (ear);

  test_sound_add (heard, 0, &so_far, 1);
  callers_resume (callers);
  rate_speech (name, speech, heard);
}

static void
measure_loss (Desk *desk)
{
  g_autoptr (TestSound) speech = test_sound_load (TEST_SPEECH ("demo-congrats"), RATE);
  g_autofree gint64 *delays = g_new0 (gint64, speech->length / PACKET);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (gsize i = 0; i < speech->length / PACKET; i++)
    delays[i] = g_rand_double (random) < LOSS ? LOST : g_rand_int_range (random, 0, JITTER);
  rate_room (desk, "the room, on a clean line", speech, NULL);
  rate_room (desk, "the room", speech, delays);
  rate_plain_receiver ("no concealment", speech, delays, JITTER);
  rate_plain_receiver ("no concealment, no buffer", speech, delays, PACKET_TIME);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/phone/crowd", measure_crowd);
  desk_add_test ("/phone/churn", measure_churn);
  desk_add_test ("/phone/delay", measure_delay);
  desk_add_test ("/phone/loss", measure_loss);
  return g_test_run ();
}
