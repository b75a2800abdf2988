#include "plugins/audiomix/gstquadaudiovolume.h"

void
gst_quad_audio_volume_install (
    GObjectClass *klass, const gchar *volume_blurb, const gchar *mute_blurb)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_CONTROLLABLE |
      GST_PARAM_MUTABLE_PLAYING;

  g_object_class_install_property (klass, GST_QUAD_AUDIO_PROP_VOLUME,
      g_param_spec_double (
          "volume", "Volume", volume_blurb, 0, GST_QUAD_AUDIO_MAX_VOLUME, 1, flags));
  if (mute_blurb) {
    g_object_class_install_property (klass, GST_QUAD_AUDIO_PROP_MUTE,
        g_param_spec_boolean ("mute", "Mute", mute_blurb, FALSE, flags));
  }
}

void
gst_quad_audio_volume_set_property (
    GstQuadAudioVolume *self, GObject *owner, guint id, const GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (owner);
  if (id == GST_QUAD_AUDIO_PROP_VOLUME)
    self->volume = g_value_get_double (value);
  else if (id == GST_QUAD_AUDIO_PROP_MUTE)
    self->mute = g_value_get_boolean (value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (owner, id, pspec);
  GST_OBJECT_UNLOCK (owner);
}

void
gst_quad_audio_volume_get_property (
    GstQuadAudioVolume *self, GObject *owner, guint id, GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (owner);
  if (id == GST_QUAD_AUDIO_PROP_VOLUME)
    g_value_set_double (value, self->volume);
  else if (id == GST_QUAD_AUDIO_PROP_MUTE)
    g_value_set_boolean (value, self->mute);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (owner, id, pspec);
  GST_OBJECT_UNLOCK (owner);
}

gfloat
gst_quad_audio_volume_at (GstQuadAudioVolume *self, GstObject *owner, GstClockTime stream_time)
{
  if (GST_CLOCK_TIME_IS_VALID (stream_time))
    gst_object_sync_values (owner, stream_time);

  GST_OBJECT_LOCK (owner);
  gfloat factor = self->mute ? 0 : self->volume;
  GST_OBJECT_UNLOCK (owner);
  return factor;
}
