#include "plugins/source/composite.h"

#include <stdlib.h>
#include <string.h>

#include "hw/composite/input/board.h"
#include "plugins/source/gstquadsampler.h"

#define PREFIX "composite:"

gboolean
gst_quad_composite_matches (const gchar *location)
{
  return g_str_has_prefix (location, PREFIX);
}

static GEnumClass *
choices_of (GObject *adc, const gchar *property)
{
  return G_PARAM_SPEC_ENUM (g_object_class_find_property (G_OBJECT_GET_CLASS (adc), property))
      ->enum_class;
}

/* Each of these returns the problem, or NULL. */

static gchar *
set_choice (GObject *adc, const gchar *property, const gchar *option, const gchar *text)
{
  g_autoptr (GString) known = g_string_new (NULL);

  for (const GEnumValue *value = choices_of (adc, property)->values; value->value_nick; value++) {
    if (g_ascii_strcasecmp (value->value_nick, text) == 0) {
      g_object_set (adc, property, value->value, NULL);
      return NULL;
    }
    g_string_append_printf (known, " %s", value->value_nick);
  }
  return g_strdup_printf ("There is no %s \"%s\". Use one of:%s.", option, text, known->str);
}

static gchar *
set_rate (GObject *adc, const gchar *text)
{
  guint64 rate;

  if (!g_ascii_string_to_unsigned (text, 10, QM_INPUT_MIN_RATE, QM_INPUT_MAX_RATE, &rate, NULL)) {
    return g_strdup_printf ("The rate cannot be \"%s\". Give samples a second, from %.0f to %.0f.",
        text, QM_INPUT_MIN_RATE, QM_INPUT_MAX_RATE);
  }
  g_object_set (adc, "sample-rate", (guint) rate, NULL);
  return NULL;
}

static gchar *
set_option (GObject *adc, const gchar *option)
{
  g_auto (GStrv) parts = g_strsplit (option, "=", 2);
  const gchar *name = parts[0], *text = parts[1] ? parts[1] : "";

  if (g_str_equal (name, "rate"))
    return set_rate (adc, text);
  if (g_str_equal (name, "format"))
    return set_choice (adc, "sample-format", name, text);
  if (g_str_equal (name, "standard") || g_str_equal (name, "profile"))
    return set_choice (adc, name, name, text);
  return g_strdup_printf (
      "There is no option \"%s\". Use rate, format, standard or profile, with & between.", name);
}

static gchar *
parse (const gchar *location, GObject *adc, gchar **path)
{
  const gchar *start = location + strlen (PREFIX), *query = strrchr (start, '?');
  g_auto (GStrv) options = g_strsplit (query ? query + 1 : "", "&", -1);
  gchar *problem = NULL;

  *path = query ? g_strndup (start, query - start) : g_strdup (start);
  if (!**path)
    return g_strdup ("The path is missing. Write composite:/dev/cxadc0, for example.");
  if (g_file_test (*path, G_FILE_TEST_IS_DIR))
    return g_strdup ("This is a folder. Name a device, a FIFO or a file of samples.");
  for (GStrv option = options; *option && !problem; option++)
    problem = **option ? set_option (adc, *option) : NULL;
  return problem;
}

gchar *
gst_quad_composite_find_problem (const GstQuadSrcSettings *settings)
{
  g_autoptr (GstElement) adc = gst_object_ref_sink (gst_element_factory_make ("quadadc", NULL));
  g_autofree gchar *path = NULL;

  return parse (settings->location, G_OBJECT (adc), &path);
}

GstElement *
gst_quad_composite_open (const GstQuadSrcSettings *settings, gchar **reason)
{
  g_autoptr (GstElement) adc = gst_object_ref_sink (gst_element_factory_make ("quadadc", NULL));
  g_autofree gchar *path = NULL;
  guint rate;
  gint format;

  if ((*reason = parse (settings->location, G_OBJECT (adc), &path)))
    return NULL;
  g_object_get (adc, "sample-rate", &rate, "sample-format", &format, NULL);

  /* A format's name is a letter and its bits. */
  const gchar *name =
      g_enum_get_value (choices_of (G_OBJECT (adc), "sample-format"), format)->value_nick;
  GstElement *sampler = gst_quad_sampler_new (path, rate, strtoul (name + 1, NULL, 10) / 8);
  GstElement *bin = gst_bin_new (NULL);

  gst_bin_add_many (GST_BIN (bin), sampler, adc, NULL);
  gst_element_link_pads_full (sampler, "src", adc, "sink", GST_PAD_LINK_CHECK_NOTHING);
  return bin;
}
