#include "ui/media/elements.h"

#define PLUGIN_NAME "quadmeet"
#define PLUGIN_FILE "libgst" PLUGIN_NAME ".so"

static gchar *
find_own_plugin (void)
{
  static const gchar *const folders[] = { QM_INSTALLED_PLUGIN_DIR, QM_BUILT_PLUGIN_DIR };
  g_autofree gchar *program = g_file_read_link ("/proc/self/exe", NULL);
  g_autofree gchar *home = program ? g_path_get_dirname (program) : NULL;

  for (guint i = 0; home && i < G_N_ELEMENTS (folders); i++) {
    g_autofree gchar *folder = g_canonicalize_filename (folders[i], home);
    g_autofree gchar *path = g_build_filename (folder, PLUGIN_FILE, NULL);

    if (g_file_test (path, G_FILE_TEST_IS_REGULAR))
      return g_steal_pointer (&path);
  }
  return NULL;
}

gboolean
qm_elements_init (GError **error)
{
  if (!gst_init_check (NULL, NULL, error))
    return FALSE;

  g_autofree gchar *path = find_own_plugin ();
  g_autoptr (GstPlugin) known = gst_registry_find_plugin (gst_registry_get (), PLUGIN_NAME);

  if (!path && !known) {
    g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
        "cannot find " PLUGIN_FILE ". Install quadmeet again, or name the plugin's folder in "
        "GST_PLUGIN_PATH");
    return FALSE;
  }
  if (!path || (known && g_strcmp0 (gst_plugin_get_filename (known), path) == 0))
    return TRUE;

  /* The registry holds one plugin of a name, and another copy may be of another version. */
  if (known)
    gst_registry_remove_plugin (gst_registry_get (), known);

  g_autoptr (GstPlugin) own = gst_plugin_load_file (path, error);
  return own != NULL;
}

GstElement *
qm_elements_add (GstBin *bin, const gchar *factory, GError **error)
{
  GstElement *element = gst_element_factory_make (factory, NULL);

  if (!element) {
    g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
        "no element \"%s\". Install the GStreamer plugin that has it", factory);
    return NULL;
  }
  gst_bin_add (bin, element);
  return element;
}

static void
blame_missing_plugin (GError **error, const GError *cause)
{
  g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
      "%s. Install GStreamer's base, good, bad, ugly and libav plugins", cause->message);
}

GstElement *
qm_elements_parse (GError **error, const gchar *format, ...)
{
  g_autoptr (GError) cause = NULL;
  va_list args;

  va_start (args, format);
  g_autofree gchar *description = g_strdup_vprintf (format, args);
  va_end (args);

  GstElement *pipeline =
      gst_parse_launch_full (description, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &cause);

  if (!pipeline)
    blame_missing_plugin (error, cause);
  return pipeline;
}

GstElement *
qm_elements_add_chain (GstBin *bin, const gchar *description, GError **error)
{
  g_autoptr (GError) cause = NULL;
  GstElement *chain = gst_parse_bin_from_description_full (
      description, TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &cause);

  if (!chain) {
    blame_missing_plugin (error, cause);
    return NULL;
  }
  gst_bin_add (bin, chain);
  return chain;
}

void
qm_elements_expose_sink (GstBin *bin, const gchar *name, GstElement *child)
{
  g_autoptr (GstPad) target = gst_element_get_static_pad (child, "sink");

  gst_element_add_pad (GST_ELEMENT (bin), gst_ghost_pad_new (name, target));
}
