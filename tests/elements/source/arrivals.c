/* What a real jitter buffer makes of hiccups, pauses and drift, on a test clock. */

#include "plugins/source/arrivals.h"

#include <gst/check/gstharness.h>

#include "tests/helpers/pipeline.h"

#define MS GST_MSECOND
#define PACKET (20 * MS)
#define START GST_SECOND
#define SAMPLES 160
/* So that the RTP time wraps round in each test. */
#define FIRST_STAMP (G_MAXUINT32 - 100 * SAMPLES)

typedef struct {
  GstHarness *harness;
  guint16 n_sent;
  GstClockTime now;
} Camera;

static void
push (Camera *camera, guint16 number, guint32 stamp)
{
  guint8 packet[13] = { 0x80, 8 };

  GST_WRITE_UINT16_BE (packet + 2, number);
  GST_WRITE_UINT32_BE (packet + 4, stamp);
  gst_harness_set_time (camera->harness, camera->now);
  g_assert_cmpint (
      gst_harness_push (camera->harness, gst_buffer_new_memdup (packet, sizeof packet)), ==,
      GST_FLOW_OK);
}

static Camera
camera_new (const gchar *media)
{
  Camera camera = { gst_harness_new ("rtpjitterbuffer"), .now = START - 10 * PACKET };

  g_object_set (camera.harness->element, "latency", 200, NULL);
  gst_quad_arrivals_attach (camera.harness->element);
  gst_harness_set_src_caps (camera.harness,
      gst_caps_new_simple ("application/x-rtp", "media", G_TYPE_STRING, media, "clock-rate",
          G_TYPE_INT, 8000, "payload", G_TYPE_INT, 8, NULL));

  /* Only the first packet waits for the clock. */
  push (&camera, G_MAXUINT16, FIRST_STAMP - 10 * SAMPLES);
  g_assert_true (gst_harness_crank_single_clock_wait (camera.harness));
  gst_buffer_unref (gst_harness_pull (camera.harness));
  return camera;
}

/* Each packet takes @delay, and overtakes no other. */
static void
send (Camera *camera, guint n_packets, GstClockTimeDiff delay)
{
  for (; n_packets > 0; n_packets--, camera->n_sent++) {
    camera->now = MAX (camera->now, START + camera->n_sent * PACKET + delay);
    push (camera, camera->n_sent, FIRST_STAMP + camera->n_sent * SAMPLES);
  }
}

typedef struct {
  guint n_packets;
  GstClockTimeDiff most_moved, last_moved;
} Outcome;

static Outcome
camera_finish (Camera *camera)
{
  Outcome outcome = { 0 };

  for (guint16 number = 0; number != camera->n_sent - 1; outcome.n_packets++) {
    g_autoptr (GstBuffer) packet = gst_harness_pull (camera->harness);

    gst_buffer_extract (packet, 2, &number, sizeof number);
    number = GUINT16_FROM_BE (number);
    outcome.last_moved = GST_CLOCK_DIFF (START + number * PACKET, GST_BUFFER_PTS (packet));
    outcome.most_moved = MAX (outcome.most_moved, ABS (outcome.last_moved));
  }
  gst_harness_teardown (camera->harness);
  return outcome;
}

static Outcome
hiccup (const gchar *media, GstClockTime length)
{
  Camera camera = camera_new (media);

  send (&camera, 150, 0);
  send (&camera, 1, length);
  send (&camera, 249, 0);
  return camera_finish (&camera);
}

static void
test_hiccup_moves_no_picture (void)
{
  for (GstClockTime length = 150 * MS; length < 4 * GST_SECOND; length = length * 3 / 2) {
    Outcome outcome = hiccup ("video", length);

    g_assert_cmpuint (outcome.n_packets, ==, 400);
    g_assert_cmpint (outcome.most_moved, <, MS);
  }
}

static void
test_hiccup_costs_only_the_sound_that_is_too_late (void)
{
  Outcome outcome = hiccup ("audio", 300 * MS);

  g_assert_cmpuint (outcome.n_packets, ==, 400 - 6);
  g_assert_cmpint (outcome.most_moved, <, MS);
  g_assert_cmpuint (hiccup ("audio", 170 * MS).n_packets, ==, 400);
}

static void
test_camera_that_paused_is_followed (void)
{
  Camera camera = camera_new ("audio");

  send (&camera, 150, 0);
  send (&camera, 50, 700 * MS);

  Outcome outcome = camera_finish (&camera);

  g_assert_cmpint (outcome.last_moved, ==, 700 * MS);
  g_assert_cmpuint (outcome.n_packets, >=, 195);
}

static void
test_drift_is_followed_and_costs_no_sound (void)
{
  /* 2,000 ppm, for 400 ms in all. */
  for (gint sign = -1; sign <= 1; sign += 2) {
    Camera camera = camera_new ("audio");

    for (gint i = 0; i < 200; i++)
      send (&camera, 50, sign * i * 2 * MS);

    Outcome outcome = camera_finish (&camera);

    g_assert_cmpuint (outcome.n_packets, ==, 200 * 50);
    g_assert_cmpint (ABS (outcome.last_moved - sign * 400 * MS), <, 20 * MS);
  }
}

static void
test_camera_that_sends_in_batches_loses_sound_only_once (void)
{
  Camera camera = camera_new ("audio");

  send (&camera, 150, 0);
  for (guint i = 0; i < 50; i++) {
    send (&camera, 1, 15 * PACKET);
    send (&camera, 15, 0);
  }
  g_assert_cmpuint (camera_finish (&camera).n_packets, ==, 150 + 50 * 16 - 6);
}

static void
test_wrong_clock_rate_costs_no_sound (void)
{
  Camera camera = camera_new ("audio");

  for (gint i = 0; i < 1000; i++)
    send (&camera, 1, i * PACKET / 10);
  g_assert_cmpuint (camera_finish (&camera).n_packets, ==, 1000);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/arrivals/hiccup-moves-no-picture", test_hiccup_moves_no_picture);
  g_test_add_func ("/arrivals/hiccup-costs-only-the-sound-that-is-too-late",
      test_hiccup_costs_only_the_sound_that_is_too_late);
  g_test_add_func ("/arrivals/camera-that-paused-is-followed", test_camera_that_paused_is_followed);
  g_test_add_func (
      "/arrivals/drift-is-followed-and-costs-no-sound", test_drift_is_followed_and_costs_no_sound);
  g_test_add_func ("/arrivals/camera-that-sends-in-batches-loses-sound-only-once",
      test_camera_that_sends_in_batches_loses_sound_only_once);
  g_test_add_func (
      "/arrivals/wrong-clock-rate-costs-no-sound", test_wrong_clock_rate_costs_no_sound);
  return g_test_run ();
}
