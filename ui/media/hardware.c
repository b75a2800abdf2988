#include "ui/media/hardware.h"

#include <gst/video/video.h>

/* One more than the rank, so that it is never NULL. */
#define ALLOWED_RANK "quadmeet-allowed-rank"

static gboolean
is_hardware_codec (GstPluginFeature *feature, gpointer unused)
{
  const gchar *klass = GST_IS_ELEMENT_FACTORY (feature)
      ? gst_element_factory_get_metadata (GST_ELEMENT_FACTORY (feature), GST_ELEMENT_METADATA_KLASS)
      : NULL;

  return klass && strstr (klass, "Hardware") &&
      (strstr (klass, "Decoder") || strstr (klass, "Encoder"));
}

/* GStreamer 1.22 gives the decoders of its va plugin no rank, so nothing would choose them. */
static guint
allowed_rank (GstPluginFeature *feature)
{
  const gchar *name = GST_OBJECT_NAME (feature), *users = g_getenv ("GST_PLUGIN_FEATURE_RANK");
  guint rank = gst_plugin_feature_get_rank (feature);

  if (rank == GST_RANK_NONE && g_pattern_match_simple ("va*dec", name) &&
      !(users && strstr (users, name)))
    return GST_RANK_PRIMARY + 1;
  return rank;
}

void
qm_hardware_set_allowed (gboolean allowed)
{
  GList *codecs = gst_registry_feature_filter (gst_registry_get (), is_hardware_codec, FALSE, NULL);

  for (GList *item = codecs; item; item = item->next) {
    GObject *codec = item->data;

    if (!g_object_get_data (codec, ALLOWED_RANK))
      g_object_set_data (codec, ALLOWED_RANK, GUINT_TO_POINTER (allowed_rank (item->data) + 1));
    gst_plugin_feature_set_rank (item->data,
        allowed ? GPOINTER_TO_UINT (g_object_get_data (codec, ALLOWED_RANK)) - 1 : GST_RANK_NONE);
  }
  gst_plugin_feature_list_free (codecs);
}

gboolean
qm_hardware_has (const gchar *name)
{
  g_autoptr (GstElementFactory) factory = gst_element_factory_find (name);

  return factory && gst_plugin_feature_get_rank (GST_PLUGIN_FEATURE (factory)) > GST_RANK_NONE;
}

static gboolean
decodes (GstPluginFeature *feature, gpointer caps)
{
  return is_hardware_codec (feature, NULL) && gst_plugin_feature_get_rank (feature) > 0 &&
      gst_element_factory_can_sink_any_caps (GST_ELEMENT_FACTORY (feature), caps);
}

const gchar *
qm_hardware_find_decoder (const gchar *media_type)
{
  g_autoptr (GstCaps) caps = gst_caps_new_empty_simple (media_type);
  GList *decoders = gst_registry_feature_filter (gst_registry_get (), decodes, FALSE, caps);
  const gchar *name = NULL;

  decoders = g_list_sort (decoders, gst_plugin_feature_rank_compare_func);
  for (GList *item = decoders; item && !name; item = item->next) {
    g_autoptr (GstElementFactory) loaded = (gpointer) gst_plugin_feature_load (item->data);

    if (loaded &&
        g_type_is_a (gst_element_factory_get_element_type (loaded), GST_TYPE_VIDEO_DECODER))
      name = g_intern_string (GST_OBJECT_NAME (loaded));
  }
  gst_plugin_feature_list_free (decoders);
  return name;
}
