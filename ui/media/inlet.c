#include "ui/media/inlet.h"

#include <gst/app/app.h>

#define AUDIO_LATENCY (20 * GST_MSECOND)
#define VIDEO_LATENCY (GST_SECOND / 30)
#define MAX_AUDIO_BUFFERS 20
#define MAX_VIDEO_BUFFERS 4
/* Sound that starts this close to the end of the last goes on from it. */
#define SEAM (10 * GST_MSECOND)

struct _QmInlet {
  QmStation *station;
  GstElement *equipment; /* the room's */
  GstAppSrc *source;     /* the equipment's, unless it is direct */
  GstPad *pad;           /* the equipment's, if it is */
  gboolean is_audio;
  QmOutlet *outlet;

  /* The stream's thread only. */
  GstClockTime end; /* of the last buffer */
  GstCaps *caps;    /* of the last sample */
  gboolean is_refused;
};

/* Decoders flag what follows a lost packet even if they have filled the hole, and the mixer would
 * fade there. */
static gboolean
is_mended (QmInlet *inlet, GstBuffer *buffer)
{
  return inlet->is_audio && GST_BUFFER_IS_DISCONT (buffer) &&
      ABS (GST_CLOCK_DIFF (inlet->end, GST_BUFFER_PTS (buffer))) < (GstClockTimeDiff) SEAM;
}

/* A new reference to what goes into the meeting for @buffer, or NULL. */
static GstBuffer *
admit (QmInlet *inlet, GstBuffer *buffer)
{
  if (!GST_BUFFER_PTS_IS_VALID (buffer))
    return NULL;
  if (is_mended (inlet, buffer)) {
    buffer = gst_buffer_copy (buffer);
    GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT | GST_BUFFER_FLAG_RESYNC);
  } else {
    gst_buffer_ref (buffer);
  }
  inlet->end = GST_BUFFER_PTS (buffer);
  if (GST_BUFFER_DURATION_IS_VALID (buffer))
    inlet->end += GST_BUFFER_DURATION (buffer);
  return buffer;
}

/* Asks first, as the source would stop for good at a format that the meeting refuses. */
static void
change_caps (QmInlet *inlet, GstCaps *caps)
{
  gst_caps_replace (&inlet->caps, caps);
  inlet->is_refused = !gst_pad_peer_query_accept_caps (GST_BASE_SRC_PAD (inlet->source), caps);
  if (inlet->is_refused) {
    GST_ELEMENT_WARNING (inlet->source, STREAM, FORMAT,
        ("the meeting cannot mix this format, and waits for another"), ("%" GST_PTR_FORMAT, caps));
  } else {
    gst_app_src_set_caps (inlet->source, caps);
  }
}

static void
take_sample (GstSample *sample, gpointer data)
{
  QmInlet *inlet = data;
  GstCaps *caps = gst_sample_get_caps (sample);

  if (!inlet->caps || !gst_caps_is_equal (inlet->caps, caps))
    change_caps (inlet, caps);

  GstBuffer *buffer = inlet->is_refused ? NULL : admit (inlet, gst_sample_get_buffer (sample));

  if (buffer)
    gst_app_src_push_buffer (inlet->source, buffer);
}

static GstElement *
make_source (gboolean is_audio)
{
  GstElement *source = gst_element_factory_make ("appsrc", NULL);

  g_object_set (source, "is-live", TRUE, "format", GST_FORMAT_TIME, "emit-signals", FALSE,
      "min-latency", (gint64) (is_audio ? AUDIO_LATENCY : VIDEO_LATENCY), "max-latency",
      (gint64) -1, "leaky-type", GST_APP_LEAKY_TYPE_DOWNSTREAM, "max-bytes", (guint64) 0,
      "max-buffers", (guint64) (is_audio ? MAX_AUDIO_BUFFERS : MAX_VIDEO_BUFFERS), NULL);
  return source;
}

static void
on_message (GstMessage *message, gpointer data)
{
  QmInlet *inlet = data;

  qm_station_report_message (inlet->station, inlet->is_audio ? "audio" : "video", message);
}

QmInlet *
qm_inlet_new (QmStation *station, const gchar *track)
{
  QmInlet *inlet = g_new (QmInlet, 1);
  gboolean is_audio = g_str_equal (track, "audio");
  GstElement *source = make_source (is_audio);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (source, "src");

  *inlet = (QmInlet){ station, gst_bin_new (NULL), GST_APP_SRC (source), NULL, is_audio };
  gst_bin_add (GST_BIN (inlet->equipment), source);
  gst_element_add_pad (inlet->equipment, gst_ghost_pad_new (track, pad));
  qm_station_equip (station, NULL, inlet->equipment, on_message, inlet);
  return inlet;
}

static gboolean
answer_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return gst_pad_query_default (pad, parent, query);
  gst_query_set_latency (query, TRUE, AUDIO_LATENCY, GST_CLOCK_TIME_NONE);
  return TRUE;
}

QmInlet *
qm_inlet_new_direct (QmStation *station)
{
  QmInlet *inlet = g_new (QmInlet, 1);

  *inlet = (QmInlet){ station, gst_bin_new (NULL), NULL, gst_pad_new ("audio", GST_PAD_SRC), TRUE };
  gst_pad_set_query_function (inlet->pad, answer_query);
  gst_element_add_pad (inlet->equipment, inlet->pad);
  qm_station_equip (station, NULL, inlet->equipment, NULL, NULL);
  return inlet;
}

static void
announce_caps (GstPad *pad, GstCaps *caps)
{
  g_autoptr (GstCaps) current = gst_pad_get_current_caps (pad);
  GstSegment segment;

  if (current && gst_caps_is_equal (current, caps))
    return;
  if (!current)
    gst_pad_push_event (pad, gst_event_new_stream_start ("inlet"));
  gst_pad_push_event (pad, gst_event_new_caps (caps));
  if (!current) {
    gst_segment_init (&segment, GST_FORMAT_TIME);
    gst_pad_push_event (pad, gst_event_new_segment (&segment));
  }
}

void
qm_inlet_push (QmInlet *inlet, GstBuffer *sound, GstCaps *caps)
{
  GstBuffer *buffer = admit (inlet, sound);

  if (buffer) {
    announce_caps (inlet->pad, caps);
    gst_pad_push (inlet->pad, buffer);
  }
}

void
qm_inlet_set_outlet (QmInlet *inlet, QmOutlet *outlet)
{
  if (outlet == inlet->outlet)
    return;
  if (inlet->outlet)
    qm_outlet_unsubscribe (inlet->outlet, take_sample, inlet);
  g_set_object (&inlet->outlet, outlet);
  if (outlet)
    qm_outlet_subscribe (outlet, take_sample, inlet);
}

void
qm_inlet_free (QmInlet *inlet)
{
  qm_inlet_set_outlet (inlet, NULL);
  qm_station_equip (inlet->station, inlet->equipment, NULL, NULL, NULL);
  gst_clear_caps (&inlet->caps);
  g_free (inlet);
}
