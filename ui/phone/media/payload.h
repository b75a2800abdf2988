/* The kinds of RTP payload that a call may carry. */

#pragma once

#include <glib.h>

#define QM_PAYLOAD_TYPES 128

/* Codecs stand in the order in which we offer them. */
typedef enum {
  QM_PAYLOAD_NONE,
  QM_PAYLOAD_G722,
  QM_PAYLOAD_OPUS,
  QM_PAYLOAD_PCMU,
  QM_PAYLOAD_PCMA,
  QM_PAYLOAD_H264,
  QM_PAYLOAD_VP8,
  QM_PAYLOAD_EVENT,
  QM_N_PAYLOADS
} QmPayload;

typedef struct {
  const gchar *name; /* in SDP */
  guint clock_rate;
  guint usual_type;
  gboolean is_video;

  /* Of audio only. The last two are in gst-launch syntax. */
  guint sample_rate;
  const gchar *decoder; /* from RTP, hiding lost packets */
  const gchar *encoder; /* to RTP; an element "encoder" in it has a "frame-size" */
} QmPayloadFacts;

extern const QmPayloadFacts qm_payloads[QM_N_PAYLOADS];

QmPayload qm_payload_find (const gchar *name, gulong clock_rate);
