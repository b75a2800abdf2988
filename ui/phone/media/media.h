/* The media of one call: offer and answer (RFC 3264), RTP, and the way into the meeting.
 * Everything here, the callbacks too, runs on the main thread. */

#pragma once

#include "ui/room/station.h"

#define QM_MEDIA_ERROR (qm_media_error_quark ())
GQuark qm_media_error_quark (void);

typedef enum {
  QM_MEDIA_ERROR_UNACCEPTABLE, /* 488 */
  QM_MEDIA_ERROR_BUSY,         /* no port is free */
} QmMediaError;

typedef enum {
  QM_MEDIA_HEARS = 1 << 0,  /* the caller gets the station's return */
  QM_MEDIA_SPEAKS = 1 << 1, /* is its microphone */
  QM_MEDIA_SEES = 1 << 2,   /* gets the room's picture, for as long as the call has video */
  QM_MEDIA_SHOWS = 1 << 3,  /* is its camera, likewise */
} QmMediaRoles;

/* None may free the media. */
typedef struct {
  /* Once for each press, however many ways it came. */
  void (*key) (gchar key, gpointer data);
  /* Nothing has come for the media timeout, or the media has failed. */
  void (*lost) (const gchar *reason, gpointer data);
  /* The caller's video needs a key frame, and RTCP cannot ask for one. */
  void (*wants_key_frame) (gpointer data);
} QmMediaCallbacks;

typedef struct _QmMedia QmMedia;

/* @phone is the [phone] section. @local is our address on this call, and @peer the address that
 * its signalling comes from. @is_private tells that the signalling is encrypted. Opens nothing
 * until there is an offer. */
QmMedia *qm_media_new (QmRoom *room, const QmSettings *phone, GInetAddress *local,
    GInetAddress *peer, gboolean is_private, const QmMediaCallbacks *callbacks, gpointer data);
void qm_media_free (QmMedia *media);

/* These take and give SDP, at the start of a call or within it. An offer that is refused leaves
 * the media as it was. */
gchar *qm_media_answer (QmMedia *media, const gchar *offer, gsize length, GError **error);
gchar *qm_media_offer (QmMedia *media, GError **error);
gboolean qm_media_take_answer (QmMedia *media, const gchar *answer, gsize length, GError **error);

/* The body of a SIP INFO: a key, or a request for a key frame. FALSE for any other type. */
gboolean qm_media_take_info (QmMedia *media, const gchar *type, const gchar *body, gsize length);

/* Until this call, and again after one with NULL, nothing passes between the call and the room. */
void qm_media_connect (QmMedia *media, QmStation *station, QmMediaRoles roles);

/* What a video phone sees: one of QM_VIEWS. */
void qm_media_set_view (QmMedia *media, const gchar *view);

/* Plays @sound, as QM_RETURN_CAPS, to the caller alone, connected or not, in place of any that is
 * playing. NULL only stops that. */
void qm_media_play (QmMedia *media, GBytes *sound);

/* Adds the codec and the like to a row of the status. */
void qm_media_describe (QmMedia *media, JsonObject *row);
