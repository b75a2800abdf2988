/* The pipeline of a video call. Use it on the main thread.
 *
 *   transport -- rtpsession -- jitter buffer -- depayloader -- decoder -- outlet
 *   transport -- rtpsession -- payloader -- tap
 */

#pragma once

#include "ui/media/branch.h"
#include "ui/phone/media/video.h"

typedef struct _QmVideoSession QmVideoSession;

typedef enum {
  QM_DECODING_NONE,
  QM_DECODING_SOFTWARE,
  QM_DECODING_ANY, /* in hardware, if there is any */
} QmDecoding;

/* Is the receiver of @transport until it is freed. */
QmVideoSession *qm_video_session_new (const QmVideoFormat *format, QmTransport *transport,
    QmDecoding decoding, QmBranchFunc on_message, gpointer data, GError **error);
void qm_video_session_free (QmVideoSession *session);

/* The caller's decoded picture, borrowed. */
QmOutlet *qm_video_session_get_picture (QmVideoSession *session);

/* Sends @encoded to the caller, or nothing if that is NULL. */
void qm_video_session_send (QmVideoSession *session, QmOutlet *encoded);
void qm_video_session_send_key_frame (QmVideoSession *session);

/* Whether the caller's video comes, and cannot be shown until its next key frame. */
gboolean qm_video_session_needs_key_frame (QmVideoSession *session);
/* Asks by RTCP: with a PLI, or else a FIR. */
void qm_video_session_ask_for_key_frame (QmVideoSession *session, gboolean by_pli);

/* Whether more has come than any frame holds, and has made none. */
gboolean qm_video_session_is_clogged (QmVideoSession *session);

/* The decoder's name if it is hardware, or else NULL. */
const gchar *qm_video_session_get_hardware (QmVideoSession *session);
/* Whether that has taken seconds of frames, and given no picture. */
gboolean qm_video_session_has_hung_hardware (QmVideoSession *session);
