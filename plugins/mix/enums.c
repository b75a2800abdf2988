#include "plugins/mix/enums.h"

static GType
register_enum (gsize *type, const gchar *name, const GEnumValue *values)
{
  if (g_once_init_enter (type))
    g_once_init_leave (type, g_enum_register_static (name, values));
  return *type;
}

GType
gst_quad_mix_layout_get_type (void)
{
  static const GEnumValue values[] = {
    { QM_LAYOUT_QUAD, "Four fixed quadrants", "quad" },
    { QM_LAYOUT_AUTO, "A grid that fits those present, up to 16", "auto" },
    { QM_LAYOUT_SPEAKER, "The latest talker large, above the others", "speaker" },
    { QM_LAYOUT_SOLO, "One seat alone", "solo" },
    { QM_LAYOUT_SEQUENCE, "Each seat in turn", "sequence" },
    { 0 },
  };
  static gsize type;

  return register_enum (&type, "GstQuadMixLayout", values);
}

GType
gst_quad_mix_scaling_get_type (void)
{
  static const GEnumValue values[] = {
    { QM_SCALING_FIT, "Show the whole picture, between black bars", "fit" },
    { QM_SCALING_FILL, "Crop the picture to the shape of its tile", "fill" },
    { QM_SCALING_STRETCH, "Distort the picture to the shape of its tile", "stretch" },
    { 0 },
  };
  static gsize type;

  return register_enum (&type, "GstQuadMixScaling", values);
}
