#include "tests/helpers/hacktv.h"

#include <gio/gio.h>

GBytes *
test_hacktv_encode (QmStandardId standard, guint sample_rate, const gchar *source, gdouble seconds,
    const gchar *const *options)
{
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  g_autofree gchar *rate = g_strdup_printf ("%u", sample_rate);
  g_autoptr (GError) error = NULL;
  gsize size = (gsize) (seconds * sample_rate) * sizeof (gint16), got;

  g_strv_builder_add_many (builder, "hacktv", "-m", standard == QM_STANDARD_PAL ? "pal" : "ntsc",
      "-s", rate, "-G", "1", "-t", "int16", "-o", "file:-", "--repeat", NULL);
  if (options)
    g_strv_builder_addv (builder, (const gchar **) options);
  g_strv_builder_add (builder, source);

  g_auto (GStrv) argv = g_strv_builder_end (builder);
  g_autoptr (GSubprocess) hacktv = g_subprocess_newv ((const gchar *const *) argv,
      G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE, &error);
  g_assert_no_error (error);

  gpointer samples = g_malloc (size);

  g_input_stream_read_all (
      g_subprocess_get_stdout_pipe (hacktv), samples, size, &got, NULL, &error);
  g_assert_no_error (error);
  g_assert_cmpuint (got, ==, size);
  g_subprocess_force_exit (hacktv);
  g_subprocess_wait (hacktv, NULL, NULL);
  return g_bytes_new_take (samples, size);
}
