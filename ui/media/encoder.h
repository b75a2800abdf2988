/* A video encoder in a branch of its own, between two outlets. */

#pragma once

#include "ui/media/outlet.h"

typedef enum {
  QM_CODEC_H264, /* constrained baseline, as a byte stream with headers on each key frame */
  QM_CODEC_VP8,
} QmCodec;

typedef struct {
  QmCodec codec;
  gint width, height, rate;
  gint bitrate;          /* in kbit/s; a view takes 0 for one that suits the size */
  gboolean small_slices; /* each must fit a packet, which rules out hardware */
} QmEncoding;

/* @raw is I420. No frames are reordered, and a key frame comes at least every 60. Hardware is tried
 * first; when that fails, software carries on from a key frame with new headers. The encoder lives
 * as long as the outlet that is returned. */
QmOutlet *qm_video_encoder_new (QmOutlet *raw, const QmEncoding *encoding, GError **error);
