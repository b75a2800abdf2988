/* The video of one call, both ways. Main thread only, the callback too. */

#pragma once

#include "ui/media/encoder.h"
#include "ui/phone/media/media.h"
#include "ui/phone/media/transport.h"

/* What has been agreed. A change to any of it makes a new QmVideo on the same transport. */
typedef struct {
  QmCodec codec;
  guint payload_type;         /* to send with */
  guint receive_payload_type; /* differs only if the caller answered our offer with another */
  const gchar *fmtp;          /* the caller's, unchecked; "" if it has none */
  guint bitrate;              /* the most that it takes, in kbit/s; 0 if it does not say */
  gboolean has_pli, has_fir;  /* the RTCP requests for a key frame that it understands */
  guint jitter_ms;            /* how long to wait for a missing packet */
} QmVideoFormat;

typedef struct _QmVideo QmVideo;

/* Becomes the receiver of @transport until it is freed, and does the stream's RTCP. @format is only
 * borrowed. @wants_key_frame is for when RTCP cannot ask; it does not free the video. A later
 * failure is the video's to report, and the call goes on. */
QmVideo *qm_video_new (QmRoom *room, const QmVideoFormat *format, QmTransport *transport,
    void (*wants_key_frame) (gpointer data), gpointer data, GError **error);
void qm_video_free (QmVideo *video);

/* Only QM_MEDIA_SEES and QM_MEDIA_SHOWS count, and the stream's direction is already in them: a
 * hold clears them. Nothing passes while @station is NULL, as at first. May repeat what is so. */
void qm_video_connect (QmVideo *video, QmStation *station, QmMediaRoles roles);

/* One of QM_VIEWS; "room" at first. */
void qm_video_set_view (QmVideo *video, const gchar *view);

/* The caller has asked for one by SIP INFO. */
void qm_video_send_key_frame (QmVideo *video);

/* Adds to the call's row of the status. */
void qm_video_describe (QmVideo *video, JsonObject *row);
