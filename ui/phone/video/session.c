#include "ui/phone/video/session.h"

#include <gst/app/app.h>
#include <gst/video/video.h>

#include "ui/media/elements.h"
#include "ui/media/hardware.h"
#include "ui/media/tap.h"
#include "ui/phone/media/sdp.h"
#include "ui/phone/video/feedback.h"

#define RTP_HEADER_SIZE 12
#define MAX_FRAME_BYTES (8 << 20)
#define MAX_UNDECODED_FRAMES 90
#define BACKLOG (200 * GST_MSECOND)

#define LARGEST "width=[1,1920],height=[1,1920]"
#define PACKET_SOURCE "appsrc is-live=true format=time max-bytes=2000000 leaky-type=downstream"
#define END "fakesink sync=false async=false enable-last-sample=false"

static const struct {
  const gchar *name, *payloader, *depayloader, *media_type, *parser, *decoder;
} codecs[] = {
  [QM_CODEC_H264] = { "H264", "rtph264pay aggregate-mode=none", "rtph264depay", "video/x-h264",
      "video/x-h264,stream-format=byte-stream,alignment=au ! h264parse ! video/x-h264," LARGEST,
      "avdec_h264 max-threads=1 output-corrupt=false" },
  [QM_CODEC_VP8] = { "VP8", "rtpvp8pay picture-id-mode=15-bit", "rtpvp8depay", "video/x-vp8",
      "video/x-vp8," LARGEST, "vp8dec threads=1" },
};

/* What the pipeline's threads use, and so may outlive the session. All atomic. */
typedef struct {
  gint needs_key_frame;
  gint pending_bytes; /* since the last whole frame */
  gint n_undecoded;   /* frames since the last picture */
  gint their_ssrc;
} Progress;

struct _QmVideoSession {
  QmTransport *transport;
  QmBranch *branch;
  QmTap *tap;
  QmOutlet *picture;
  const gchar *hardware;
  guint8 n_requests;

  /* These never change, and the transport's thread reads them. */
  GstAppSrc *rtp, *rtcp;
  GstElement *encoded;
  Progress *progress; /* the pipeline's */
  gboolean decodes;
  guint payload_type;
  guint32 ssrc;
};

static void
receive (GstBuffer *packet, gboolean is_rtcp, gpointer data)
{
  QmVideoSession *session = data;
  gboolean is_wanted = is_rtcp;
  GstMapInfo map;

  gst_buffer_map (packet, &map, GST_MAP_READ);
  if (is_rtcp && qm_feedback_wants_key_frame (map.data, map.size)) {
    qm_video_session_send_key_frame (session);
  } else if (!is_rtcp && session->decodes && map.size > RTP_HEADER_SIZE &&
      (map.data[1] & 0x7fu) == session->payload_type) {
    g_atomic_int_set (&session->progress->their_ssrc, (gint) GST_READ_UINT32_BE (map.data + 8));
    g_atomic_int_add (&session->progress->pending_bytes, (gint) map.size);
    is_wanted = TRUE;
  }
  gst_buffer_unmap (packet, &map);

  if (is_wanted)
    gst_app_src_push_buffer (is_rtcp ? session->rtcp : session->rtp, packet);
  else
    gst_buffer_unref (packet);
}

static void
send_rtp (GstElement *sink, GstBuffer *packet, GstPad *pad, gpointer transport)
{
  qm_transport_send (transport, packet, FALSE);
}

static void
send_rtcp (GstElement *sink, GstBuffer *packet, GstPad *pad, gpointer transport)
{
  qm_transport_send (transport, packet, TRUE);
}

static void
release_transport (gpointer transport, GClosure *closure)
{
  qm_transport_unref (transport);
}

static void
lead_to_transport (QmVideoSession *session, const gchar *name, GCallback send)
{
  GstElement *sink = qm_branch_get_child (session->branch, name);

  g_object_set (sink, "signal-handoffs", TRUE, NULL);
  g_signal_connect_data (
      sink, "handoff", send, qm_transport_ref (session->transport), release_transport, 0);
}

static GstPadProbeReturn
note_frame (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Progress *progress = data;

  g_atomic_int_set (&progress->pending_bytes, 0);
  g_atomic_int_inc (&progress->n_undecoded);
  if (!GST_BUFFER_FLAG_IS_SET (info->data, GST_BUFFER_FLAG_DELTA_UNIT))
    g_atomic_int_set (&progress->needs_key_frame, FALSE);
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
note_picture (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  g_atomic_int_set (&((Progress *) data)->n_undecoded, 0);
  return GST_PAD_PROBE_OK;
}

/* The depayloader asks after a loss, and the decoder after damage. */
static GstPadProbeReturn
note_wish (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  if (gst_video_event_is_force_key_unit (info->data))
    g_atomic_int_set (&((Progress *) data)->needs_key_frame, TRUE);
  return GST_PAD_PROBE_OK;
}

static void
follow_progress (QmVideoSession *session, GstPad *pictures)
{
  GstElement *depayloader = qm_branch_get_child (session->branch, "depayloader");
  g_autoptr (GstPad) packets = gst_element_get_static_pad (depayloader, "sink");
  g_autoptr (GstPad) frames = gst_element_get_static_pad (depayloader, "src");

  session->progress = g_new0 (Progress, 1);
  session->progress->needs_key_frame = TRUE;
  g_object_set_data_full (G_OBJECT (depayloader), "progress", session->progress, g_free);
  gst_pad_add_probe (frames, GST_PAD_PROBE_TYPE_BUFFER, note_frame, session->progress, NULL);
  gst_pad_add_probe (pictures, GST_PAD_PROBE_TYPE_BUFFER, note_picture, session->progress, NULL);
  gst_pad_add_probe (
      packets, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, note_wish, session->progress, NULL);
}

static GstCaps *
packet_caps_new (const QmVideoFormat *format)
{
  g_autofree gchar *headers = qm_sdp_get_parameter (format->fmtp, "sprop-parameter-sets");
  GstCaps *caps = gst_caps_new_simple ("application/x-rtp", "media", G_TYPE_STRING, "video",
      "clock-rate", G_TYPE_INT, 90000, "encoding-name", G_TYPE_STRING, codecs[format->codec].name,
      "payload", G_TYPE_INT, (gint) format->receive_payload_type, NULL);

  if (headers && g_str_is_ascii (headers))
    gst_caps_set_simple (caps, "sprop-parameter-sets", G_TYPE_STRING, headers, NULL);
  return caps;
}

static GstElement *
build (const QmVideoFormat *format, const gchar *hardware, guint32 ssrc, GError **error)
{
  return qm_elements_parse (error,
      "rtpsession name=session probation=0 " PACKET_SOURCE
      " name=rtcp caps=application/x-rtcp ! session.recv_rtcp_sink " PACKET_SOURCE
      " name=rtp ! session.recv_rtp_sink "
      "session.recv_rtp_src ! rtpjitterbuffer latency=%u do-lost=true ! "
      "%s name=depayloader request-keyframe=true wait-for-keyframe=true ! "
      "queue leaky=downstream max-size-buffers=30 max-size-time=0 ! "
      "%s ! %s name=decoder max-errors=-1 automatic-request-sync-points=true ! video/x-raw ! " END
      " "
      "appsrc name=encoded ! %s mtu=1300 pt=%u ssrc=%u ! session.send_rtp_sink "
      "session.send_rtp_src ! " END " name=rtp-out session.send_rtcp_src ! " END " name=rtcp-out",
      format->jitter_ms, codecs[format->codec].depayloader, codecs[format->codec].parser,
      hardware ? hardware : codecs[format->codec].decoder, codecs[format->codec].payloader,
      format->payload_type, ssrc);
}

QmVideoSession *
qm_video_session_new (const QmVideoFormat *format, QmTransport *transport, QmDecoding decoding,
    QmBranchFunc on_message, gpointer data, GError **error)
{
  guint32 ssrc = g_random_int_range (1, G_MAXINT32);
  const gchar *hardware = decoding == QM_DECODING_ANY
      ? qm_hardware_find_decoder (codecs[format->codec].media_type)
      : NULL;
  GstElement *pipeline = hardware ? build (format, hardware, ssrc, NULL) : NULL;

  if (!pipeline) {
    hardware = NULL;
    pipeline = build (format, NULL, ssrc, error);
  }
  if (!pipeline)
    return NULL;

  QmVideoSession *session = g_new (QmVideoSession, 1);
  QmBranch *branch = qm_branch_new (pipeline, on_message, data);
  g_autoptr (GstCaps) caps = packet_caps_new (format);
  g_autoptr (GstPad) decoded =
      gst_element_get_static_pad (qm_branch_get_child (branch, "decoder"), "src");

  *session = (QmVideoSession){ .transport = transport,
    .branch = branch,
    .picture = qm_outlet_new (decoded),
    .rtp = GST_APP_SRC (qm_branch_get_child (branch, "rtp")),
    .rtcp = GST_APP_SRC (qm_branch_get_child (branch, "rtcp")),
    .encoded = qm_branch_get_child (branch, "encoded"),
    .hardware = hardware,
    .decodes = decoding != QM_DECODING_NONE,
    .payload_type = format->receive_payload_type,
    .ssrc = ssrc };
  session->tap = qm_tap_new (session->encoded, BACKLOG);
  gst_app_src_set_caps (session->rtp, caps);
  follow_progress (session, decoded);
  lead_to_transport (session, "rtp-out", G_CALLBACK (send_rtp));
  lead_to_transport (session, "rtcp-out", G_CALLBACK (send_rtcp));
  qm_branch_play (branch);
  qm_transport_set_receiver (transport, receive, session);
  return session;
}

void
qm_video_session_free (QmVideoSession *session)
{
  qm_transport_set_receiver (session->transport, NULL, NULL);
  qm_tap_free (session->tap);
  g_object_unref (session->picture);
  qm_branch_free (session->branch);
  g_free (session);
}

QmOutlet *
qm_video_session_get_picture (QmVideoSession *session)
{
  return session->picture;
}

void
qm_video_session_send (QmVideoSession *session, QmOutlet *encoded)
{
  qm_tap_set_outlet (session->tap, encoded);
}

void
qm_video_session_send_key_frame (QmVideoSession *session)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (session->encoded, "src");

  gst_pad_send_event (
      pad, gst_video_event_new_upstream_force_key_unit (GST_CLOCK_TIME_NONE, TRUE, 0));
}

gboolean
qm_video_session_needs_key_frame (QmVideoSession *session)
{
  return g_atomic_int_get (&session->progress->needs_key_frame) &&
      g_atomic_int_get (&session->progress->their_ssrc) != 0;
}

void
qm_video_session_ask_for_key_frame (QmVideoSession *session, gboolean by_pli)
{
  guint32 theirs = g_atomic_int_get (&session->progress->their_ssrc);
  g_autoptr (GstBuffer) request = by_pli
      ? qm_feedback_new_pli (session->ssrc, theirs)
      : qm_feedback_new_fir (session->ssrc, theirs, session->n_requests++);

  qm_transport_send (session->transport, request, TRUE);
}

gboolean
qm_video_session_is_clogged (QmVideoSession *session)
{
  return g_atomic_int_get (&session->progress->pending_bytes) > MAX_FRAME_BYTES;
}

const gchar *
qm_video_session_get_hardware (QmVideoSession *session)
{
  return session->hardware;
}

gboolean
qm_video_session_has_hung_hardware (QmVideoSession *session)
{
  return session->hardware &&
      g_atomic_int_get (&session->progress->n_undecoded) > MAX_UNDECODED_FRAMES;
}
