#include "ui/media/tap.h"

#include <gst/app/app.h>
#include <gst/video/video.h>

#include "ui/media/branch.h"
#include "ui/media/switch.h"

/* For streams whose timestamps do not add up to a time. */
#define MAX_BUFFERS 1000
#define WANTS_KEY_FRAME "quadmeet-wants-key-frame"

struct _QmTap {
  GstAppSrc *source;
  GstClockTime capacity;
  QmSwitch *input;

  /* take_sample() alone uses these. */
  gboolean in_step; /* nothing is missing since the last key frame */
  GstClockTime last_time;
};

static _Atomic guint64 n_dropped_frames;

guint64
qm_taps_count_dropped_frames (void)
{
  return n_dropped_frames;
}

static gboolean
is_video (GstSample *sample)
{
  const GstCaps *caps = gst_sample_get_caps (sample);

  return caps &&
      g_str_has_prefix (gst_structure_get_name (gst_caps_get_structure (caps, 0)), "video/");
}

static gboolean
is_full (QmTap *tap, GstBuffer *next)
{
  guint64 n_buffers = gst_app_src_get_current_level_buffers (tap->source);
  /* The appsrc's own measure counts gaps too, and is 0 until it has started. */
  GstClockTime level = GST_BUFFER_DURATION_IS_VALID (next)
      ? n_buffers * GST_BUFFER_DURATION (next)
      : gst_app_src_get_current_level_time (tap->source);

  return n_buffers >= MAX_BUFFERS || (n_buffers > 1 && level >= tap->capacity);
}

static void
take_sample (GstSample *sample, gpointer data)
{
  QmTap *tap = data;
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  gboolean is_key = !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  gboolean is_new =
      !GST_CLOCK_TIME_IS_VALID (tap->last_time) || GST_BUFFER_PTS (buffer) > tap->last_time;
  gboolean has_room = !is_full (tap, buffer);

  tap->in_step = has_room && is_new && (tap->in_step || is_key) &&
      gst_app_src_push_sample (tap->source, sample) == GST_FLOW_OK;
  if (tap->in_step)
    tap->last_time = GST_BUFFER_PTS (buffer);
  if (!has_room && is_video (sample))
    n_dropped_frames++;

  /* A taker that is stuck must not cost the others a stream of key frames. */
  if (g_object_steal_data (G_OBJECT (tap->source), WANTS_KEY_FRAME) ||
      (!tap->in_step && !is_key && has_room))
    qm_switch_request_key_frame (tap->input);
}

/* Notes the wish on the appsrc, which may outlive the tap. */
static GstPadProbeReturn
note_key_frame_wish (GstPad *pad, GstPadProbeInfo *info, gpointer source)
{
  if (gst_video_event_is_force_key_unit (info->data))
    g_object_set_data (source, WANTS_KEY_FRAME, source);
  return GST_PAD_PROBE_OK;
}

QmTap *
qm_tap_new (GstElement *appsrc, GstClockTime capacity)
{
  QmTap *tap = g_new (QmTap, 1);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (appsrc, "src");

  *tap = (QmTap){ GST_APP_SRC (gst_object_ref (appsrc)), capacity, qm_switch_new (take_sample, tap),
    .last_time = GST_CLOCK_TIME_NONE };
  g_object_set (appsrc, "is-live", TRUE, "format", GST_FORMAT_TIME, "max-bytes", (guint64) 0,
      "emit-signals", FALSE, "min-latency", (gint64) QM_ROOM_LATENCY, NULL);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, note_key_frame_wish, appsrc, NULL);
  return tap;
}

void
qm_tap_set_outlet (QmTap *tap, QmOutlet *outlet)
{
  qm_switch_set_outlet (tap->input, outlet);
}

void
qm_tap_free (QmTap *tap)
{
  qm_switch_free (tap->input);
  gst_object_unref (tap->source);
  g_free (tap);
}
