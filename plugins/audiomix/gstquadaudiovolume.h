/* The "volume" and "mute" properties, which inputs and returns have alike. */

#pragma once

#include <gst/gst.h>

#define GST_QUAD_AUDIO_MAX_VOLUME 10.0

enum {
  GST_QUAD_AUDIO_PROP_VOLUME = 1,
  GST_QUAD_AUDIO_PROP_MUTE,
  GST_QUAD_AUDIO_PROP_NEXT,
};

/* Guarded by its owner's object lock, which these functions take. */
typedef struct {
  gdouble volume;
  gboolean mute;
} GstQuadAudioVolume;

/* With no @mute_blurb there is no "mute". */
void gst_quad_audio_volume_install (
    GObjectClass *klass, const gchar *volume_blurb, const gchar *mute_blurb);
void gst_quad_audio_volume_set_property (
    GstQuadAudioVolume *self, GObject *owner, guint id, const GValue *value, GParamSpec *pspec);
void gst_quad_audio_volume_get_property (
    GstQuadAudioVolume *self, GObject *owner, guint id, GValue *value, GParamSpec *pspec);

/* The factor to apply, once the owner's control bindings are brought to @stream_time. */
gfloat gst_quad_audio_volume_at (
    GstQuadAudioVolume *self, GstObject *owner, GstClockTime stream_time);
