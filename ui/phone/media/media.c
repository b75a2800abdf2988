#include "ui/phone/media/media.h"

#include "ui/media/branch.h"
#include "ui/phone/media/earpiece.h"
#include "ui/phone/media/feature.h"
#include "ui/phone/media/info.h"
#include "ui/phone/media/mouthpiece.h"
#include "ui/phone/media/video.h"

#define REPORT_SECONDS 4

struct _QmMedia {
  QmRoom *room;
  QmSettings *phone;
  GInetAddress *local, *peer;
  QmSrtpPolicy srtp;
  QmMediaCallbacks callbacks;
  gpointer data;

  QmSession session;
  QmSession *offer; /* ours, until it is answered */
  gchar *address;   /* ours, as the caller is told it */
  guint32 id, version;
  gchar *last_sdp;

  QmTransport *transports[QM_N_STREAMS];
  QmSender *sender;
  QmMouthpiece *mouthpiece;
  QmEarpiece *earpiece;
  QmVideo *video;

  QmStation *station;
  QmMediaRoles roles;
  gchar *view;

  guint watch, n_seconds;
  GstClockTime agreed_time;
  gchar *failure;
  gboolean is_lost;
};

G_DEFINE_QUARK (qm_media_error, qm_media_error)

static gboolean
is_on_hold (const QmMedia *media)
{
  const QmStream *audio = &media->session.streams[QM_AUDIO];

  return !audio->sends || !audio->receives;
}

static gboolean
has_timed_out (QmMedia *media)
{
  GstClockTime last = media->agreed_time;

  for (guint kind = 0; kind < QM_N_STREAMS; kind++) {
    if (media->transports[kind])
      last = MAX (last, qm_transport_get_last_heard (media->transports[kind]));
  }
  return !is_on_hold (media) &&
      (gdouble) (qm_room_time () - last) / GST_SECOND >=
      qm_settings_get_number (media->phone, "media-timeout");
}

static gboolean
each_second (gpointer data)
{
  QmMedia *media = data;

  if (media->n_seconds++ % REPORT_SECONDS == 0)
    qm_sender_report (media->sender);
  if (!media->is_lost && (media->failure || has_timed_out (media))) {
    media->is_lost = TRUE;
    media->callbacks.lost (media->failure ? media->failure : "media timeout", media->data);
  }
  return G_SOURCE_CONTINUE;
}

/* Told later, so that it never comes from within a function that the line has called. */
static void
on_failure (const gchar *reason, gpointer data)
{
  QmMedia *media = data;

  if (!media->failure)
    media->failure = g_strdup (reason);
}

static void
on_key (gchar key, gpointer data)
{
  QmMedia *media = data;

  media->callbacks.key (key, media->data);
}

static const QmMediaCallbacks audio_callbacks = { on_key, on_failure };

static guint
get_jitter_ms (const QmMedia *media)
{
  return (guint) (qm_settings_get_number (media->phone, "jitter-buffer") * 1000 + 0.5);
}

static void
update_connection (QmMedia *media)
{
  const QmStream *video = &media->session.streams[QM_VIDEO];
  QmMediaRoles roles = media->station ? media->roles : 0;

  qm_earpiece_listen (
      media->earpiece, roles & QM_MEDIA_HEARS ? qm_station_get_return (media->station) : NULL);
  if (media->mouthpiece)
    qm_mouthpiece_connect (media->mouthpiece, roles & QM_MEDIA_SPEAKS ? media->station : NULL);

  if (!video->sends)
    roles &= ~QM_MEDIA_SEES;
  if (!video->receives || !media->session.streams[QM_AUDIO].sends)
    roles &= ~QM_MEDIA_SHOWS;
  if (media->video)
    qm_video_connect (media->video, media->station, roles);
}

static gboolean
open_transport (QmMedia *media, guint kind, GError **error)
{
  guint first = 0, last = 0;

  if (!media->transports[kind]) {
    qm_media_get_ports (media->phone, &first, &last);
    media->transports[kind] = qm_transport_open (media->local, media->peer, first, last, error);
  }
  return media->transports[kind] != NULL;
}

/* A call goes on without video if only that has no ports. */
static gboolean
open_transports (QmMedia *media, const QmSession *session, GError **error)
{
  if (!open_transport (media, QM_AUDIO, error))
    return FALSE;
  if (session->streams[QM_VIDEO].codec)
    open_transport (media, QM_VIDEO, NULL);
  return TRUE;
}

static gboolean
same_video (const QmStream *a, const QmStream *b)
{
  return a->codec == b->codec && a->send_type == b->send_type &&
      a->receive_type == b->receive_type && g_str_equal (a->fmtp, b->fmtp) &&
      a->bitrate == b->bitrate && a->has_pli == b->has_pli && a->has_fir == b->has_fir;
}

static void
start_video (QmMedia *media, const QmStream *stream)
{
  QmVideoFormat format = { stream->codec == QM_PAYLOAD_VP8 ? QM_CODEC_VP8 : QM_CODEC_H264,
    stream->send_type, stream->receive_type, stream->fmtp, stream->bitrate, stream->has_pli,
    stream->has_fir, get_jitter_ms (media) };
  g_autoptr (GError) error = NULL;

  media->video = qm_video_new (media->room, &format, media->transports[QM_VIDEO],
      media->callbacks.wants_key_frame, media->data, &error);
  if (error)
    qm_room_report (media->room, NULL, NULL, "phone video", error->message);
  if (media->video && media->view)
    qm_video_set_view (media->video, media->view);
}

static void
follow_video (QmMedia *media, const QmStream *stream)
{
  if (!same_video (stream, &media->session.streams[QM_VIDEO]))
    g_clear_pointer (&media->video, qm_video_free);
  if (stream->codec && media->transports[QM_VIDEO]) {
    qm_transport_configure (media->transports[QM_VIDEO], stream);
    if (!media->video)
      start_video (media, stream);
  }
  if (!media->video)
    g_clear_pointer (&media->transports[QM_VIDEO], qm_transport_close);
}

static void
follow_audio (QmMedia *media, const QmStream *stream)
{
  QmTransport *transport = media->transports[QM_AUDIO];

  if (!media->sender) {
    media->sender = qm_sender_new (transport);
    media->mouthpiece =
        qm_mouthpiece_new (transport, get_jitter_ms (media), &audio_callbacks, media);
    media->watch = g_timeout_add_seconds (1, each_second, media);
  }
  qm_transport_configure (transport, stream);
  qm_mouthpiece_configure (media->mouthpiece, stream);
  qm_earpiece_configure (media->earpiece, stream, media->sender);
}

static void
agree (QmMedia *media, const QmSession *next)
{
  follow_audio (media, &next->streams[QM_AUDIO]);
  follow_video (media, &next->streams[QM_VIDEO]);
  media->session = *next;
  if (!media->video)
    media->session.streams[QM_VIDEO] = (QmStream){ QM_PAYLOAD_NONE };
  media->agreed_time = qm_room_time ();
  g_clear_pointer (&media->offer, g_free);
  update_connection (media);
}

/* The version rises only when something else has changed. */
static gchar *
print_sdp (QmMedia *media, const QmSession *session)
{
  QmOrigin origin = { media->address, .id = media->id, .version = media->version };

  for (guint kind = 0; kind < QM_N_STREAMS; kind++) {
    if (media->transports[kind] && session->streams[kind].codec)
      origin.ports[kind] = qm_transport_get_port (media->transports[kind]);
  }

  g_autofree gchar *sdp = qm_sdp_print (session, &origin);

  if (g_strcmp0 (sdp, media->last_sdp) != 0) {
    origin.version = ++media->version;
    g_free (media->last_sdp);
    media->last_sdp = qm_sdp_print (session, &origin);
  }
  return g_strdup (media->last_sdp);
}

gchar *
qm_media_answer (QmMedia *media, const gchar *offer, gsize length, GError **error)
{
  QmSession next;

  if (!qm_sdp_read_offer (&media->session, media->srtp, offer, length, &next, error) ||
      !open_transports (media, &next, error))
    return NULL;
  agree (media, &next);
  return print_sdp (media, &media->session);
}

gchar *
qm_media_offer (QmMedia *media, GError **error)
{
  QmSession next;

  if (!media->offer) {
    qm_sdp_make_offer (&media->session, media->srtp, &next);
    if (!open_transports (media, &next, error))
      return NULL;
    media->offer = g_memdup2 (&next, sizeof next);
  }
  return print_sdp (media, media->offer);
}

gboolean
qm_media_take_answer (QmMedia *media, const gchar *answer, gsize length, GError **error)
{
  QmSession next;

  /* Without an offer, this is a final answer after an early one, perhaps from another phone. */
  if (!media->transports[QM_AUDIO]) {
    g_set_error_literal (
        error, QM_MEDIA_ERROR, QM_MEDIA_ERROR_UNACCEPTABLE, "an answer came before any offer");
    return FALSE;
  }
  if (!qm_sdp_read_answer (
          media->offer ? media->offer : &media->session, media->srtp, answer, length, &next, error))
    return FALSE;
  agree (media, &next);
  return TRUE;
}

gboolean
qm_media_take_info (QmMedia *media, const gchar *type, const gchar *body, gsize length)
{
  QmInfo info;

  if (!qm_info_parse (&info, type, body, length))
    return FALSE;
  if (info.key && media->mouthpiece)
    qm_mouthpiece_press (media->mouthpiece, info.key, QM_PRESS_INFO, info.duration);
  if (info.wants_key_frame && media->video)
    qm_video_send_key_frame (media->video);
  return TRUE;
}

void
qm_media_connect (QmMedia *media, QmStation *station, QmMediaRoles roles)
{
  media->station = station;
  media->roles = roles;
  update_connection (media);
}

void
qm_media_set_view (QmMedia *media, const gchar *view)
{
  g_free (media->view);
  media->view = g_strdup (view);
  if (media->video)
    qm_video_set_view (media->video, view);
}

void
qm_media_play (QmMedia *media, GBytes *sound)
{
  qm_earpiece_play (media->earpiece, sound);
}

void
qm_media_describe (QmMedia *media, JsonObject *row)
{
  const QmStream *audio = &media->session.streams[QM_AUDIO];

  if (!audio->codec)
    return;
  json_object_set_string_member (row, "codec", qm_payloads[audio->codec].name);
  json_object_set_boolean_member (row, "srtp", audio->our_key.suite != 0);
  json_object_set_boolean_member (row, "hold", !audio->sends);
  qm_mouthpiece_describe (media->mouthpiece, row);
  if (media->video)
    qm_video_describe (media->video, row);
}

static gchar *
choose_address (const QmSettings *phone, GInetAddress *local)
{
  const gchar *text = qm_settings_get_text (phone, "public-address");
  g_autoptr (GInetAddress) public = text ? g_inet_address_new_from_string (text) : NULL;
  gboolean fits = public && g_inet_address_get_family (public) == g_inet_address_get_family (local);

  return g_inet_address_to_string (fits ? public : local);
}

/* A key that we offer in the clear would protect little, and some phones refuse such an offer. */
static QmSrtpPolicy
choose_policy (const QmSettings *phone, gboolean is_private)
{
  const gchar *choice = qm_settings_get_text (phone, "srtp");

  if (g_str_equal (choice, "optional"))
    return is_private ? QM_SRTP_OFFERED : QM_SRTP_ACCEPTED;
  return g_str_equal (choice, "off") ? QM_SRTP_OFF : QM_SRTP_REQUIRED;
}

QmMedia *
qm_media_new (QmRoom *room, const QmSettings *phone, GInetAddress *local, GInetAddress *peer,
    gboolean is_private, const QmMediaCallbacks *callbacks, gpointer data)
{
  QmMedia *media = g_new (QmMedia, 1);

  *media = (QmMedia){ room, qm_settings_ref (phone), g_object_ref (local), g_object_ref (peer),
    choose_policy (phone, is_private), *callbacks, data };
  media->address = choose_address (phone, local);
  media->id = g_random_int_range (1, G_MAXINT32);
  media->earpiece = qm_earpiece_new (&audio_callbacks, media);
  return media;
}

void
qm_media_free (QmMedia *media)
{
  g_clear_handle_id (&media->watch, g_source_remove);
  g_clear_pointer (&media->video, qm_video_free);
  g_clear_pointer (&media->mouthpiece, qm_mouthpiece_free);
  qm_earpiece_free (media->earpiece);
  g_clear_pointer (&media->sender, qm_sender_free);
  for (guint kind = 0; kind < QM_N_STREAMS; kind++)
    g_clear_pointer (&media->transports[kind], qm_transport_close);

  qm_settings_unref (media->phone);
  g_object_unref (media->local);
  g_object_unref (media->peer);
  g_free (media->offer);
  g_free (media->address);
  g_free (media->last_sdp);
  g_free (media->view);
  g_free (media->failure);
  g_free (media);
}
