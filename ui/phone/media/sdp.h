/* Offer and answer (RFC 3264) for one audio stream and one video stream. It opens nothing. */

#pragma once

#include "ui/phone/media/crypto.h"
#include "ui/phone/media/payload.h"

#define QM_SDP_MAX_SIZE 16384
#define QM_SDP_MAX_LINES 16

enum {
  QM_AUDIO,
  QM_VIDEO,
  QM_N_STREAMS
};

typedef enum {
  QM_SRTP_OFF,
  QM_SRTP_ACCEPTED, /* if the caller offers it */
  QM_SRTP_OFFERED,  /* also in our offers, for the other side to take or leave */
  QM_SRTP_REQUIRED,
} QmSrtpPolicy;

typedef struct {
  QmPayload payload;
  guint clock_rate;
} QmMapping;

typedef struct _QmStream {
  QmPayload codec; /* QM_PAYLOAD_NONE if there is no such stream */
  guint send_type, receive_type;
  QmMapping types[QM_PAYLOAD_TYPES]; /* all that may come */
  gboolean sends, receives;          /* we do */

  gchar host[64]; /* as the caller wrote it; empty if it gives none */
  guint port, rtcp_port;
  gboolean rtcp_mux;

  gboolean secure_profile, feedback_profile; /* the S and the F of RTP/SAVPF */
  QmCrypto our_key, their_key;

  guint ptime; /* in ms */

  gchar fmtp[512];
  guint bitrate; /* in kbit/s, or 0 */
  gboolean has_pli, has_fir;
} QmStream;

/* Plain data. All zero before the first offer. */
typedef struct {
  QmStream streams[QM_N_STREAMS];
  guint n_lines;
  struct {
    gint stream;        /* -1 if it is declined */
    gchar refusal[128]; /* the "m=" line that declines it */
  } lines[QM_SDP_MAX_LINES];
} QmSession;

/* Our side. */
typedef struct {
  const gchar *address;
  guint ports[QM_N_STREAMS]; /* 0 declines the stream */
  guint32 id, version;
} QmOrigin;

/* Each goes from the session as it is, or as we have offered it, to the @next. */
gboolean qm_sdp_read_offer (const QmSession *session, QmSrtpPolicy srtp, const gchar *text,
    gsize length, QmSession *next, GError **error);
gboolean qm_sdp_read_answer (const QmSession *offer, QmSrtpPolicy srtp, const gchar *text,
    gsize length, QmSession *next, GError **error);
void qm_sdp_make_offer (const QmSession *session, QmSrtpPolicy srtp, QmSession *next);

/* Our offer, or our answer to the offer that was read. */
gchar *qm_sdp_print (const QmSession *session, const QmOrigin *origin);

/* The value of @name in a list such as "a=1; b=2", or NULL. */
gchar *qm_sdp_get_parameter (const gchar *fmtp, const gchar *name);
