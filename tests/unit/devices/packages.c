/* debian/ keeps up with the rest of the tree. */

#include <glib.h>

static gchar *
read_source (const gchar *name)
{
  gchar *text = NULL;

  g_assert_true (
      g_file_get_contents (g_test_get_filename (G_TEST_DIST, name, NULL), &text, NULL, NULL));
  return text;
}

/* Whether a field that matches @fields lists @package on a line of its own. */
static gboolean
lists (const gchar *control, const gchar *fields, const gchar *package)
{
  g_autofree gchar *pattern = g_strdup_printf ("^(%s):\\n( .*\\n)* \\Q%s\\E[ ,]", fields, package);

  return g_regex_match_simple (pattern, control, G_REGEX_MULTILINE, 0);
}

static const gchar *
fields_for (const gchar *package)
{
  if (g_regex_match_simple ("-dev$|^meson$|^pkg-config$", package, 0, 0))
    return "Build-Depends";
  if (g_regex_match_simple ("^gstreamer1.0-(?!tools)", package, 0, 0))
    return "Depends";
  return "Build-Depends|Depends|Recommends|Suggests";
}

static void
test_control_has_what_run_installs (void)
{
  static const gchar *const build_essential[] = { "gcc", "g++", "libc6-dev", NULL };
  g_autofree gchar *control = read_source ("debian/control");
  g_autofree gchar *list = read_source (".ci/packages/run");
  g_auto (GStrv) packages = g_strsplit (list, "\n", -1);

  for (GStrv package = packages; *package; package++) {
    if (g_ascii_isalnum (**package) && !g_strv_contains (build_essential, *package) &&
        !lists (control, fields_for (*package), *package))
      g_test_fail_printf ("debian/control lacks %s in %s", *package, fields_for (*package));
  }
}

static void
test_run_installs_what_control_has (void)
{
  g_autofree gchar *control = read_source ("debian/control");
  g_autofree gchar *list = read_source (".ci/packages/run");
  g_auto (GStrv) packages = g_strsplit (list, "\n", -1);
  g_auto (GStrv) words = g_strsplit_set (control, " ,\n", -1);

  for (GStrv word = words; *word; word++) {
    if (g_regex_match_simple ("^gstreamer1|-dev$", *word, 0, 0) &&
        !g_strv_contains ((const gchar *const *) packages, *word))
      g_test_fail_printf (".ci/packages/run lacks %s", *word);
  }
}

static void
test_version_is_the_projects (void)
{
  g_autofree gchar *changelog = read_source ("debian/changelog");

  g_assert_true (g_str_has_prefix (changelog, "quadmeet (" QM_VERSION ")"));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/packages/control-has-what-run-installs", test_control_has_what_run_installs);
  g_test_add_func ("/packages/run-installs-what-control-has", test_run_installs_what_control_has);
  g_test_add_func ("/packages/version-is-the-projects", test_version_is_the_projects);
  return g_test_run ();
}
