/* Keeps a session running for as long as a call's video is connected to a station. */

#include "ui/phone/media/video.h"

#include "ui/common/console.h"
#include "ui/media/inlet.h"
#include "ui/phone/video/fmtp.h"
#include "ui/phone/video/session.h"

#define TICK_MS 100
#define ASK_INTERVAL G_TIME_SPAN_SECOND
#define RETRY_TIME (2 * G_TIME_SPAN_SECOND)
/* After so many requests by RTCP have brought nothing, SIP asks too. */
#define PATIENT_ASKS 2

struct _QmVideo {
  QmRoom *room;
  QmTransport *transport;
  QmVideoFormat format;
  QmEncoding encoding;
  gchar *fmtp, *view;
  void (*wants_key_frame) (gpointer data);
  gpointer data;

  QmStation *station;
  QmMediaRoles roles;
  QmInlet *inlet; /* stays through a hold or a failure, and with it the seat */
  QmVideoSession *session;
  guint timer;
  gint64 next_start, next_ask;
  guint n_asks;
  gboolean has_failed, software_only;
};

static void
stop_session (QmVideo *video)
{
  if (video->inlet)
    qm_inlet_set_outlet (video->inlet, NULL);
  g_clear_pointer (&video->session, qm_video_session_free);
}

/* @reason is NULL for a recovery. */
static void
report (QmVideo *video, const gchar *reason)
{
  if (video->has_failed == (reason != NULL))
    return;
  video->has_failed = reason != NULL;
  qm_room_report (video->room, "station", qm_station_get_name (video->station), "video", reason);
}

static void
fail (QmVideo *video, const gchar *reason)
{
  stop_session (video);
  video->next_start = g_get_monotonic_time () + RETRY_TIME;
  report (video, reason);
}

/* The next tick starts a session again. */
static void
give_up_hardware (QmVideo *video)
{
  qm_console_say ("%s: the hardware decoder %s has failed, so software takes over",
      qm_station_get_name (video->station), qm_video_session_get_hardware (video->session));
  video->software_only = TRUE;
  stop_session (video);
}

static void
on_message (GstMessage *message, gpointer data)
{
  QmVideo *video = data;

  if (GST_MESSAGE_TYPE (message) != GST_MESSAGE_ERROR)
    return;
  if (qm_video_session_get_hardware (video->session))
    give_up_hardware (video);
  else
    fail (video, "the call's video is damaged, or more than 1920 pixels wide or high");
}

static void
send_view (QmVideo *video)
{
  g_autoptr (GError) error = NULL;

  if (!video->session || !(video->roles & QM_MEDIA_SEES))
    return;

  g_autoptr (QmOutlet) encoded =
      qm_room_watch_encoded (video->room, video->view, &video->encoding, &error);

  if (encoded)
    qm_video_session_send (video->session, encoded);
  else
    fail (video, error->message);
}

static void
start_session (QmVideo *video)
{
  g_autoptr (GError) error = NULL;
  gboolean shows = (video->roles & QM_MEDIA_SHOWS) != 0;
  QmDecoding decoding = video->software_only ? QM_DECODING_SOFTWARE : QM_DECODING_ANY;

  video->session = qm_video_session_new (&video->format, video->transport,
      shows ? decoding : QM_DECODING_NONE, on_message, video, &error);
  if (!video->session) {
    fail (video, error->message);
    return;
  }
  if (qm_video_session_get_hardware (video->session)) {
    qm_console_say ("%s: decoding in hardware, with %s", qm_station_get_name (video->station),
        qm_video_session_get_hardware (video->session));
  }
  if (shows && !video->inlet)
    video->inlet = qm_inlet_new (video->station, "video");
  if (shows)
    qm_inlet_set_outlet (video->inlet, qm_video_session_get_picture (video->session));
  send_view (video);
}

static void
ask_for_key_frame (QmVideo *video)
{
  gboolean has_rtcp = video->format.has_pli || video->format.has_fir;

  if (has_rtcp)
    qm_video_session_ask_for_key_frame (video->session, video->format.has_pli);
  if (!has_rtcp || video->n_asks >= PATIENT_ASKS)
    video->wants_key_frame (video->data);
  video->n_asks++;
}

static gboolean
look_after_session (gpointer data)
{
  QmVideo *video = data;
  gint64 now = g_get_monotonic_time ();

  if (!video->session) {
    if (now >= video->next_start)
      start_session (video);
  } else if (qm_video_session_has_hung_hardware (video->session)) {
    give_up_hardware (video);
  } else if (qm_video_session_is_clogged (video->session)) {
    fail (video, "the call's video has no whole frames");
  } else if (!qm_video_session_needs_key_frame (video->session)) {
    video->n_asks = 0;
    if (now >= video->next_start + RETRY_TIME)
      report (video, NULL);
  } else if (now >= video->next_ask) {
    video->next_ask = now + ASK_INTERVAL;
    ask_for_key_frame (video);
  }
  return G_SOURCE_CONTINUE;
}

QmVideo *
qm_video_new (QmRoom *room, const QmVideoFormat *format, QmTransport *transport,
    void (*wants_key_frame) (gpointer data), gpointer data, GError **error)
{
  QmVideo *video = g_new (QmVideo, 1);

  *video = (QmVideo){ room, transport, *format, qm_fmtp_choose_encoding (format),
    g_strdup (format->fmtp), g_strdup ("room"), wants_key_frame, data };
  video->format.fmtp = video->fmtp;
  return video;
}

void
qm_video_free (QmVideo *video)
{
  qm_video_connect (video, NULL, 0);
  g_free (video->fmtp);
  g_free (video->view);
  g_free (video);
}

void
qm_video_connect (QmVideo *video, QmStation *station, QmMediaRoles roles)
{
  roles &= station ? QM_MEDIA_SEES | QM_MEDIA_SHOWS : 0;
  if (station == video->station && roles == video->roles)
    return;

  stop_session (video);
  g_clear_handle_id (&video->timer, g_source_remove);
  if (station != video->station) {
    g_clear_pointer (&video->inlet, qm_inlet_free);
    video->has_failed = FALSE;
  }
  video->station = station;
  video->roles = roles;
  if (roles) {
    video->timer = g_timeout_add (TICK_MS, look_after_session, video);
    start_session (video);
  }
}

void
qm_video_set_view (QmVideo *video, const gchar *view)
{
  g_free (video->view);
  video->view = g_strdup (view);
  send_view (video);
}

void
qm_video_send_key_frame (QmVideo *video)
{
  if (video->session)
    qm_video_session_send_key_frame (video->session);
}

void
qm_video_describe (QmVideo *video, JsonObject *row)
{
  json_object_set_string_member (
      row, "video-codec", video->format.codec == QM_CODEC_VP8 ? "VP8" : "H264");
}
