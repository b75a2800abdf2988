/* A quadmix that is fed by hand, one output frame at a time, on a test clock. */

#pragma once

#include <gst/check/gstharness.h>

#include "tests/helpers/frames.h"

#define RIG_WIDTH 320
#define RIG_HEIGHT 180
#define RIG_RATE 30
#define RIG_MAX_CAMERAS 20
#define RIG_CAMERA_CAPS "video/x-raw,format=BGRx,width=32,height=18"

#define RED 0xff0000
#define GREEN 0x00ff00
#define BLUE 0x0000ff
#define YELLOW 0xffff00
#define WHITE 0xffffff
#define BLACK 0x000000
#define NO_SIGNAL 0x181818

typedef struct {
  GstPad *source, *pad; /* ours, and the mix's */
  guint32 color;
  gint rate;
  gboolean silent;
  GstClockTime delay; /* from a frame's timestamp until it is sent */
  guint64 n_sent;     /* or skipped while silent */
  gboolean live;
  GstClockTime latency; /* NONE to fail the query */
} Camera;

typedef struct {
  GstElement *mix;
  GstHarness *output;
  GstBus *bus;
  gboolean live;
  Camera cameras[RIG_MAX_CAMERAS];
  guint64 n_frames;
  GstSample *frame; /* the latest */
} Rig;

static inline GstClockTime
frame_time (guint64 index, gint rate)
{
  return gst_util_uint64_scale_int (index, GST_SECOND, rate);
}

/* @properties are as on a gst-launch line. */
static inline Rig *
rig_new (gboolean live, const gchar *properties)
{
  Rig *rig = g_new0 (Rig, 1);

  rig->live = live;
  rig->mix = test_pipeline_new ("quadmix %s", properties);
  rig->bus = gst_bus_new ();
  gst_element_set_bus (rig->mix, rig->bus);
  rig->output = gst_harness_new_with_element (rig->mix, NULL, "src");
  gst_harness_set_sink_caps (rig->output,
      gst_caps_new_simple (
          "video/x-raw", "width", G_TYPE_INT, RIG_WIDTH, "height", G_TYPE_INT, RIG_HEIGHT, NULL));
  gst_harness_play (rig->output);
  return rig;
}

static inline void
rig_remove (Rig *rig, guint number)
{
  Camera *camera = &rig->cameras[number];

  gst_element_release_request_pad (rig->mix, camera->pad);
  gst_clear_object (&camera->pad);
  gst_clear_object (&camera->source);
}

static inline void
rig_free (Rig *rig)
{
  gst_harness_teardown (rig->output);
  for (guint i = 0; i < RIG_MAX_CAMERAS; i++) {
    if (rig->cameras[i].pad)
      rig_remove (rig, i);
  }
  gst_bus_set_flushing (rig->bus, TRUE);
  gst_object_unref (rig->bus);
  test_pipeline_free (rig->mix);
  g_clear_pointer (&rig->frame, gst_sample_unref);
  g_free (rig);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Rig, rig_free)

static inline gboolean
camera_query (GstPad *source, GstObject *parent, GstQuery *query)
{
  const Camera *camera = gst_pad_get_element_private (source);

  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return gst_pad_query_default (source, parent, query);
  if (!GST_CLOCK_TIME_IS_VALID (camera->latency))
    return FALSE;
  gst_query_set_latency (query, camera->live, camera->latency, camera->latency);
  return TRUE;
}

/* A pad with nothing linked to it. */
static inline Camera *
rig_request (Rig *rig, guint number)
{
  g_autofree gchar *name = g_strdup_printf ("sink_%u", number);
  Camera *camera = &rig->cameras[number];

  *camera = (Camera){ .pad = gst_element_request_pad_simple (rig->mix, name), .live = rig->live };
  return camera;
}

static inline void
camera_link (Camera *camera)
{
  camera->source = gst_object_ref_sink (gst_pad_new ("camera", GST_PAD_SRC));
  gst_pad_set_element_private (camera->source, camera);
  gst_pad_set_query_function (camera->source, camera_query);
  gst_pad_set_active (camera->source, TRUE);
  g_assert_cmpint (gst_pad_link (camera->source, camera->pad), ==, GST_PAD_LINK_OK);
}

static inline void
camera_set_caps (Camera *camera, const gchar *description)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (description);

  g_assert_true (gst_pad_peer_query_accept_caps (camera->source, caps));
  g_assert_true (gst_pad_push_event (camera->source, gst_event_new_caps (caps)));
}

/* Starts a stream, whose buffers are up to the caller. */
static inline Camera *
rig_connect (Rig *rig, guint number, const gchar *caps)
{
  Camera *camera = rig->cameras[number].pad ? &rig->cameras[number] : rig_request (rig, number);
  GstSegment segment;

  if (!camera->source)
    camera_link (camera);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_push_event (camera->source, gst_event_new_stream_start ("camera"));
  camera_set_caps (camera, caps);
  gst_pad_push_event (camera->source, gst_event_new_segment (&segment));
  return camera;
}

/* A camera that sends a flat colour at each rig_step(). */
static inline Camera *
rig_add (Rig *rig, guint number, guint32 color)
{
  Camera *camera = rig_connect (rig, number, RIG_CAMERA_CAPS);

  camera->color = color;
  camera->rate = RIG_RATE;
  camera->n_sent = rig->n_frames;
  return camera;
}

static inline void
rig_add_four (Rig *rig)
{
  rig_add (rig, 0, RED);
  rig_add (rig, 1, GREEN);
  rig_add (rig, 2, BLUE);
  rig_add (rig, 3, YELLOW);
}

/* A frame in RIG_CAMERA_CAPS. */
static inline GstBuffer *
flat_buffer (guint32 color)
{
  guint32 pixels[32 * 18];

  for (guint i = 0; i < G_N_ELEMENTS (pixels); i++)
    pixels[i] = GUINT32_TO_LE (color);
  return gst_buffer_new_memdup (pixels, sizeof pixels);
}

static inline void
camera_push (Camera *camera, GstBuffer *buffer, guint64 index, gint rate)
{
  GST_BUFFER_PTS (buffer) = frame_time (index, rate);
  GST_BUFFER_DURATION (buffer) = frame_time (index + 1, rate) - GST_BUFFER_PTS (buffer);
  g_assert_cmpint (gst_pad_push (camera->source, buffer), ==, GST_FLOW_OK);
}

static inline void
camera_end (Camera *camera)
{
  camera->silent = TRUE;
  g_assert_true (gst_pad_push_event (camera->source, gst_event_new_eos ()));
}

static inline void
camera_send_until (Camera *camera, GstClockTime end)
{
  for (; frame_time (camera->n_sent, camera->rate) + camera->delay < end; camera->n_sent++) {
    if (!camera->silent)
      camera_push (camera, flat_buffer (camera->color), camera->n_sent, camera->rate);
  }
}

/* Lets the clock reach the frame's deadline, and no further. */
static inline GstBuffer *
rig_pull (Rig *rig, GstClockTime deadline)
{
  GstTestClock *clock = gst_harness_get_testclock (rig->output);
  gint64 give_up = g_get_monotonic_time () + GST_TIME_AS_USECONDS (TEST_PATIENCE);
  GstBuffer *buffer;

  gst_test_clock_set_time (clock, deadline);
  while (!(buffer = gst_harness_try_pull (rig->output))) {
    GstClockID due = gst_test_clock_process_next_clock_id (clock);

    g_clear_pointer (&due, gst_clock_id_unref);
    g_assert_cmpint (g_get_monotonic_time (), <, give_up);
    g_usleep (200);
  }
  gst_object_unref (clock);
  return buffer;
}

/* Runs for @n_frames, each of which must come in time and follow the last without a gap. */
static inline void
rig_step (Rig *rig, guint n_frames)
{
  for (; n_frames > 0; n_frames--, rig->n_frames++) {
    GstClockTime end = frame_time (rig->n_frames + 1, RIG_RATE);

    for (Camera *camera = rig->cameras; camera < rig->cameras + RIG_MAX_CAMERAS; camera++) {
      if (camera->source && camera->rate > 0)
        camera_send_until (camera, end);
    }

    g_autoptr (GstBuffer) buffer = rig_pull (rig, end);
    g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->output->sinkpad);

    g_assert_cmpuint (GST_BUFFER_PTS (buffer), ==, frame_time (rig->n_frames, RIG_RATE));
    g_clear_pointer (&rig->frame, gst_sample_unref);
    rig->frame = gst_sample_new (buffer, caps, NULL, NULL);
  }
}

static inline void
rig_set (Rig *rig, guint number, const gchar *flag, gboolean value)
{
  g_object_set (rig->cameras[number].pad, flag, value, NULL);
}

/* For a pipeline of its own, whose mix is called "mix". */
static inline void
request_unlinked_pad (TestPipeline *pipeline)
{
  gst_object_unref (
      gst_element_request_pad_simple (test_pipeline_child (pipeline, "mix"), "sink_%u"));
}

/* The colour of a quadrant, clear of any text. */
static inline guint32
quadrant_color (GstSample *frame, guint seat)
{
  return test_frame_color (frame, RIG_WIDTH / 4 + (seat - 1) % 2 * RIG_WIDTH / 2,
      RIG_HEIGHT / 8 + (seat - 1) / 2 * RIG_HEIGHT / 2);
}

#define assert_quad(frame, first, second, third, fourth)                                           \
  G_STMT_START                                                                                     \
  {                                                                                                \
    assert_color_near (quadrant_color (frame, 1), first, 4);                                       \
    assert_color_near (quadrant_color (frame, 2), second, 4);                                      \
    assert_color_near (quadrant_color (frame, 3), third, 4);                                       \
    assert_color_near (quadrant_color (frame, 4), fourth, 4);                                      \
  }                                                                                                \
  G_STMT_END
