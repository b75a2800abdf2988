/* A video encoder in a branch of its own, between two outlets. */

#pragma once

#include "ui/media/outlet.h"

typedef enum {
  QM_CODEC_H264, /* constrained baseline, as a byte stream with headers on each key frame */
  QM_CODEC_VP8,
} QmCodec;

/* @raw is I420, and @bitrate in kbit/s. No frame is held back, and a key frame comes at least every
 * 60 frames. The encoder lives as long as the outlet that is returned. */
QmOutlet *qm_video_encoder_new (QmOutlet *raw, QmCodec codec, gint bitrate, GError **error);
