/* An output that is one pipeline in a branch of its own, which is watched for errors and stalls. */

#pragma once

#include "ui/room/screens/output.h"

/* What a kind of output makes for the player, who frees it. */
typedef struct {
  const QmSettings *settings;
  gboolean room_has_speaker;

  /* Floating, with an appsrc "picture" and perhaps one "sound". Its progress is measured at the
   * element "sink", if it has one. */
  GstElement *pipeline;
  GstCaps *caps; /* of the picture; NULL for H.264 */
} QmRig;

typedef struct {
  /* Runs in a thread of its own, and may block. */
  gboolean (*build) (QmRig *rig, GError **error);
  /* Called twice a second while frames flow: whether they reach anyone. Sets @error if they never
   * will. May be NULL. */
  gboolean (*is_seen) (GstElement *pipeline, GError **error);
  /* While it says so, a player that works plays on after it is closed, for a few seconds at most.
   * May be NULL. */
  gboolean (*is_needed) (GstElement *pipeline);
} QmPlayerSpec;

/* For a QmOutput's open, tune and close. */
gpointer qm_player_open (QmScreen *screen, const QmPlayerSpec *spec);
gboolean qm_player_tune (gpointer data, GError **error);
void qm_player_close (gpointer data);

/* From the appsrc "sound" to AAC. */
#define QM_AAC_CHAIN "appsrc name=sound ! audioconvert ! avenc_aac bitrate=96000 aac-coder=fast"
/* Makes up for the delay of that chain, which is in @bin. */
void qm_aac_chain_align (GstElement *bin);

/* How much a stream's tap holds. */
#define QM_STREAM_BACKLOG GST_SECOND

/* Of one RTSP or SRT screen. */
#define QM_MAX_VIEWERS 8
