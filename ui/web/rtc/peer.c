/* webrtcbin calls back in threads of its own, which may outlive the peer. So those callbacks know
 * nothing of the peer, and post what they have to say on the branch's bus. */

#include "ui/web/rtc/peer.h"

#define GST_USE_UNSTABLE_API
#include <gst/video/video.h>
#include <gst/webrtc/webrtc.h>

#include "ui/media/branch.h"
#include "ui/media/elements.h"
#include "ui/media/tap.h"
#include "ui/web/rtc/ice.h"
#include "ui/web/rtc/repeater.h"
#include "ui/web/rtc/resend.h"

/* How long a missing packet is waited for. Those that come in order do not wait. */
#define JITTER_MS 60
#define BACKLOG (200 * GST_MSECOND)
#define MAX_CANDIDATES 32
/* Each source that a browser makes up costs a thread. */
#define MAX_SOURCES 8
#define MAX_FRAME_BYTES (8 << 20)

/* Until the browser is connected only the caps pass, so that it starts with nothing stale. */
#define VALVE "valve drop=true drop-mode=forward-sticky-events"
#define END "fakesink sync=false async=false enable-last-sample=false"
#define SENDERS                                                                                    \
  "appsrc name=audio-source ! rtpopuspay pt=%u ! " VALVE " name=audio-valve ! webrtc.sink_0 "      \
  "appsrc name=video-source ! rtpvp8pay pt=%u mtu=1200 picture-id-mode=15-bit ! " VALVE            \
  " name=video-valve ! webrtc.sink_1 "
/* Mono from the start, as opusdec leaks when it has to fall back to that. */
#define RECEIVERS                                                                                  \
  "capssetter name=audio-entrance caps=\"application/x-rtp,sprop-stereo=(string)0\" ! "            \
  "rtpopusdepay ! opusdec name=audio-decoder plc=true ! audio/x-raw,rate=48000,channels=1 ! " END  \
  " rtpvp8depay name=video-entrance request-keyframe=true wait-for-keyframe=true ! "               \
  "video/x-vp8,width=[1,1920],height=[1,1920] ! "                                                  \
  "queue leaky=downstream max-size-buffers=10 max-size-time=0 ! "                                  \
  "vp8dec name=video-decoder threads=1 max-errors=-1 automatic-request-sync-points=true ! " END

static const gchar *const track_names[] = { "audio", "video" };

struct _QmPeer {
  QmChannel *channel;
  QmPeerFailedFunc on_failed;
  gpointer data;

  QmBranch *branch;
  GstElement *webrtc;                 /* the branch's */
  GstWebRTCSessionDescription *offer; /* until webrtcbin has it */
  QmTap *taps[QM_N_TRACKS];
  QmOutlet *received[QM_N_TRACKS];
  gboolean has_caps[QM_N_TRACKS];
  guint video_type;
  gboolean has_connected;
  guint n_candidates;
};

static GstElement *
get_part (QmPeer *self, QmTrack track, const gchar *part)
{
  g_autofree gchar *name = g_strjoin ("-", track_names[track], part, NULL);

  return qm_branch_get_child (self->branch, name);
}

/* In webrtcbin's threads */

static void
post (GstBus *bus, GstStructure *news)
{
  gst_bus_post (bus, gst_message_new_application (NULL, news));
}

static void
post_reply (GstPromise *promise, gpointer bus)
{
  const GstStructure *reply = gst_promise_wait (promise) == GST_PROMISE_RESULT_REPLIED
      ? gst_promise_get_reply (promise)
      : NULL;

  if (reply)
    post (bus, gst_structure_copy (reply));
}

static void
post_candidate (GstElement *webrtc, guint line, const gchar *candidate, gpointer bus)
{
  post (bus, gst_structure_new ("candidate", "candidate", G_TYPE_STRING, candidate, NULL));
}

static void
post_state (GstElement *webrtc, GParamSpec *property, gpointer bus)
{
  post (bus, gst_structure_new_empty ("state"));
}

static GstPadProbeReturn
post_caps (GstPad *pad, GstPadProbeInfo *info, gpointer bus)
{
  if (GST_EVENT_TYPE (info->data) != GST_EVENT_SEGMENT)
    return GST_PAD_PROBE_OK;

  /* The segment follows the caps, which webrtcbin has therefore taken. */
  post (bus,
      gst_structure_new (
          "caps", "video", G_TYPE_BOOLEAN, g_str_equal (GST_PAD_NAME (pad), "sink_1"), NULL));
  return GST_PAD_PROBE_REMOVE;
}

static void
link_received (GstElement *webrtc, GstPad *pad, gpointer unused)
{
  g_autoptr (GstWebRTCRTPTransceiver) transceiver = NULL;
  guint track;

  g_object_get (pad, "transceiver", &transceiver, NULL);
  g_object_get (transceiver, "mlineindex", &track, NULL);
  if (!GST_PAD_IS_SRC (pad) || track >= QM_N_TRACKS)
    return;

  g_autofree gchar *name = g_strconcat (track_names[track], "-entrance", NULL);
  g_autoptr (GstElement) entrance =
      gst_bin_get_by_name (GST_BIN (GST_OBJECT_PARENT (webrtc)), name);
  g_autoptr (GstPad) sink = gst_element_get_static_pad (entrance, "sink");

  gst_pad_link_full (pad, sink, GST_PAD_LINK_CHECK_NOTHING);
}

/* The depayloader would collect a frame that never ends. */
static GstPadProbeReturn
count_packet (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  gsize *pending = data;

  if (*pending > MAX_FRAME_BYTES)
    return GST_PAD_PROBE_DROP;
  *pending += gst_buffer_get_size (info->data);
  if (*pending > MAX_FRAME_BYTES)
    GST_ELEMENT_ERROR (GST_PAD_PARENT (pad), STREAM, DECODE, ("It has no whole frames."), (NULL));
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
count_frame (GstPad *pad, GstPadProbeInfo *info, gpointer pending)
{
  *(gsize *) pending = 0;
  return GST_PAD_PROBE_OK;
}

/* On the main thread */

static GstBus *
get_bus (QmPeer *self)
{
  return GST_ELEMENT_BUS (qm_branch_get_pipeline (self->branch));
}

/* webrtcbin carries out its actions in order. */
static void
act (QmPeer *self, const gchar *action, gpointer argument)
{
  g_autoptr (GstPromise) promise = gst_promise_new_with_change_func (
      post_reply, gst_object_ref (get_bus (self)), gst_object_unref);

  g_signal_emit_by_name (self->webrtc, action, argument, promise);
}

static void
take_caps (QmPeer *self, const GstStructure *news)
{
  gboolean is_video = FALSE;

  gst_structure_get_boolean (news, "video", &is_video);
  self->has_caps[is_video ? QM_TRACK_VIDEO : QM_TRACK_AUDIO] = TRUE;
  if (self->offer && self->has_caps[QM_TRACK_AUDIO] && self->has_caps[QM_TRACK_VIDEO]) {
    act (self, "set-remote-description", self->offer);
    act (self, "create-answer", NULL);
    g_clear_pointer (&self->offer, gst_webrtc_session_description_free);
  }
}

static void
take_answer (QmPeer *self, const GstStructure *reply)
{
  GstWebRTCSessionDescription *answer =
      g_value_get_boxed (gst_structure_get_value (reply, "answer"));
  g_autofree gchar *sdp = gst_sdp_message_as_text (answer->sdp);
  /* Chromium would start at 300 kbit/s, and be slow to send a sharp picture. Video comes last. */
  g_autofree gchar *text =
      g_strdup_printf ("%sa=fmtp:%u x-google-start-bitrate=1000\r\n", sdp, self->video_type);

  act (self, "set-local-description", answer);
  qm_channel_send_text (self->channel, "answer", "sdp", text);
}

static void
tune_sender (const GValue *item, gpointer unused)
{
  GstElement *child = g_value_get_object (item);
  GstElementFactory *factory = gst_element_get_factory (child);
  const gchar *kind = factory ? GST_OBJECT_NAME (factory) : "";

  /* What the room has made is due at once: webrtcbin would hold it for the branch's latency. */
  if (g_str_equal (kind, "clocksync"))
    g_object_set (child, "sync", FALSE, NULL);
  else if (g_str_equal (kind, "rtprtxsend"))
    qm_resend_limit (child);
}

static void
start_sending (QmPeer *self)
{
  g_autoptr (GstIterator) children = gst_bin_iterate_recurse (GST_BIN (self->webrtc));
  g_autoptr (GstPad) video =
      gst_element_get_static_pad (get_part (self, QM_TRACK_VIDEO, "source"), "src");

  self->has_connected = TRUE;
  while (gst_iterator_foreach (children, tune_sender, NULL) == GST_ITERATOR_RESYNC)
    gst_iterator_resync (children);
  for (QmTrack track = 0; track < QM_N_TRACKS; track++)
    g_object_set (get_part (self, track, "valve"), "drop", FALSE, NULL);
  gst_pad_send_event (
      video, gst_video_event_new_upstream_force_key_unit (GST_CLOCK_TIME_NONE, TRUE, 0));
}

static void
take_state (QmPeer *self)
{
  GstWebRTCPeerConnectionState state;

  g_object_get (self->webrtc, "connection-state", &state, NULL);
  if (state == GST_WEBRTC_PEER_CONNECTION_STATE_CONNECTED && !self->has_connected)
    start_sending (self);
  else if (state == GST_WEBRTC_PEER_CONNECTION_STATE_FAILED)
    self->on_failed (NULL, self->data);
}

static void
take_news (QmPeer *self, const GstStructure *news)
{
  g_autoptr (GError) error = NULL;

  if (gst_structure_has_name (news, "caps")) {
    take_caps (self, news);
  } else if (gst_structure_has_name (news, "state")) {
    take_state (self);
  } else if (gst_structure_has_name (news, "candidate")) {
    qm_channel_send_text (
        self->channel, "candidate", "candidate", gst_structure_get_string (news, "candidate"));
  } else if (gst_structure_get (news, "error", G_TYPE_ERROR, &error, NULL)) {
    self->on_failed (error->message, self->data);
  } else if (gst_structure_has_field (news, "answer")) {
    take_answer (self, news);
  }
}

static void
on_message (GstMessage *message, gpointer data)
{
  QmPeer *self = data;
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_APPLICATION) {
    take_news (self, gst_message_get_structure (message));
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    /* That is how a browser's goodbye may look. */
    self->on_failed (error->domain == GST_RESOURCE_ERROR ? NULL : error->message, self->data);
  }
}

static void
release_bus (gpointer bus, GClosure *closure)
{
  gst_object_unref (bus);
}

static void
follow (QmPeer *self, const gchar *signal, GCallback callback)
{
  g_signal_connect_data (
      self->webrtc, signal, callback, gst_object_ref (get_bus (self)), release_bus, 0);
}

static void
prepare_sender (QmPeer *self, QmTrack track, gboolean receives)
{
  g_autofree gchar *name = g_strdup_printf ("sink_%u", track);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (self->webrtc, name);
  g_autoptr (GstWebRTCRTPTransceiver) transceiver = NULL;

  g_object_get (pad, "transceiver", &transceiver, NULL);
  gst_util_set_object_arg (G_OBJECT (transceiver), "direction", receives ? "sendrecv" : "sendonly");
  g_object_set (transceiver, "do-nack", track == QM_TRACK_VIDEO, NULL);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, post_caps,
      gst_object_ref (get_bus (self)), gst_object_unref);
  self->taps[track] = qm_tap_new (get_part (self, track, "source"), BACKLOG);
}

static void
prepare_receivers (QmPeer *self)
{
  GstElement *depayloader = get_part (self, QM_TRACK_VIDEO, "entrance");
  g_autoptr (GstPad) packets = gst_element_get_static_pad (depayloader, "sink");
  g_autoptr (GstPad) frames = gst_element_get_static_pad (depayloader, "src");
  gsize *pending = g_new0 (gsize, 1);

  gst_pad_add_probe (packets, GST_PAD_PROBE_TYPE_BUFFER, count_packet, pending, g_free);
  gst_pad_add_probe (frames, GST_PAD_PROBE_TYPE_BUFFER, count_frame, pending, NULL);
  g_signal_connect (self->webrtc, "pad-added", G_CALLBACK (link_received), NULL);
  for (QmTrack track = 0; track < QM_N_TRACKS; track++) {
    g_autoptr (GstPad) pad = gst_element_get_static_pad (get_part (self, track, "decoder"), "src");
    g_autoptr (QmOutlet) decoded = qm_outlet_new (pad);

    self->received[track] =
        track == QM_TRACK_VIDEO ? qm_repeater_new (decoded) : g_object_ref (decoded);
  }
}

QmPeer *
qm_peer_new (const QmOffer *offer, gboolean receives, const QmSettings *web, QmChannel *channel,
    QmPeerFailedFunc on_failed, gpointer data, GError **error)
{
  g_autoptr (GstElementFactory) nice = gst_element_factory_find ("nicesrc");

  if (!nice) {
    g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
        "no element \"nicesrc\". Install libnice's GStreamer plugin, gstreamer1.0-nice");
    return NULL;
  }

  GstElement *pipeline = qm_elements_parse (error,
      "webrtcbin name=webrtc bundle-policy=max-bundle latency=%d " SENDERS "%s", JITTER_MS,
      offer->payload_types[QM_TRACK_AUDIO], offer->payload_types[QM_TRACK_VIDEO],
      receives ? RECEIVERS : "");

  if (!pipeline)
    return NULL;

  QmPeer *self = g_new (QmPeer, 1);
  GstSDPMessage *sdp;

  gst_sdp_message_copy (offer->sdp, &sdp);
  *self = (QmPeer){ channel, on_failed, data, qm_branch_new (pipeline, on_message, self),
    .offer = gst_webrtc_session_description_new (GST_WEBRTC_SDP_TYPE_OFFER, sdp),
    .video_type = offer->payload_types[QM_TRACK_VIDEO] };
  self->webrtc = qm_branch_get_child (self->branch, "webrtc");
  qm_ice_configure (self->webrtc, web);
  g_object_set (qm_branch_get_child (self->branch, "rtpbin"), "do-lost", TRUE, "max-streams",
      MAX_SOURCES, NULL);
  qm_resend_never_ask (qm_branch_get_child (self->branch, "rtpbin"));
  follow (self, "on-ice-candidate", G_CALLBACK (post_candidate));
  follow (self, "notify::connection-state", G_CALLBACK (post_state));
  for (QmTrack track = 0; track < QM_N_TRACKS; track++)
    prepare_sender (self, track, receives);
  if (receives)
    prepare_receivers (self);
  qm_branch_play (self->branch);
  return self;
}

void
qm_peer_free (QmPeer *self)
{
  for (QmTrack track = 0; track < QM_N_TRACKS; track++) {
    qm_tap_free (self->taps[track]);
    g_clear_object (&self->received[track]);
  }
  g_clear_pointer (&self->offer, gst_webrtc_session_description_free);
  qm_ice_close (self->webrtc);
  qm_branch_free (self->branch);
  g_free (self);
}

void
qm_peer_add_candidate (QmPeer *self, const gchar *candidate)
{
  if (self->n_candidates == MAX_CANDIDATES)
    return;
  self->n_candidates++;
  g_signal_emit_by_name (self->webrtc, "add-ice-candidate", 0, candidate);
}

gboolean
qm_peer_has_connected (QmPeer *self)
{
  return self->has_connected;
}

void
qm_peer_send (QmPeer *self, QmTrack track, QmOutlet *encoded)
{
  qm_tap_set_outlet (self->taps[track], encoded);
}

QmOutlet *
qm_peer_get_received (QmPeer *self, QmTrack track)
{
  return self->received[track];
}
