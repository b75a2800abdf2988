/* The program finds the plugin that came with it. */

#include <stdio.h>

#include "tests/helpers/desk.h"

#define SHORT_DEMO "demo --size 320x180 --duration 1.2 -o out.mkv --force"

static gchar *
find (Desk *desk, const gchar *name)
{
  g_autoptr (GBytes) found = desk_tool (desk, "find '%s' -type f -name %s", desk->folder, name);

  g_assert_cmpuint (g_bytes_get_size (found), >, 0);
  return g_strndup (g_bytes_get_data (found, NULL), g_bytes_get_size (found) - 1);
}

/* The dynamic linker tells which copy is loaded. */
static void
assert_demo_runs_with (Desk *desk, const gchar *plugin)
{
  g_autofree gchar *loaded = g_strconcat ("calling init: ", plugin, NULL);

  g_subprocess_launcher_setenv (desk->launcher, "LD_DEBUG", "files", TRUE);
  desk_run (desk, 0, SHORT_DEMO);
  assert_said (desk, "Workshop joins");
  assert_said (desk, loaded);
}

static void
test_each_copy_runs_with_its_own_plugin (Desk *desk)
{
  g_autofree gchar *built =
      g_test_build_filename (G_TEST_BUILT, "plugins", "libgstquadmeet.so", NULL);
  g_autofree gchar *registry = g_build_filename (desk->folder, "registry.bin", NULL);

  desk_do (desk, "meson install --no-rebuild -C '%s' --destdir '%s/some where'",
      g_test_get_dir (G_TEST_BUILT), desk->folder);
  g_autofree gchar *installed = find (desk, "libgstquadmeet.so");

  /* A copy, as these runs change what the registry holds. */
  desk_do (desk, "cp '%s' registry.bin", g_getenv ("GST_REGISTRY"));
  g_subprocess_launcher_setenv (desk->launcher, "GST_REGISTRY", registry, TRUE);
  g_autofree gchar *built_program = desk->program;
  desk->program = find (desk, "quadmeet");
  /* GST_PLUGIN_PATH leads to the build tree's plugin. */
  assert_demo_runs_with (desk, installed);

  g_subprocess_launcher_unsetenv (desk->launcher, "GST_PLUGIN_PATH");
  assert_demo_runs_with (desk, installed);

  g_subprocess_launcher_unsetenv (desk->launcher, "LD_DEBUG");
  g_assert_cmpint (remove (installed), ==, 0);
  desk_run (desk, 1, SHORT_DEMO);
  assert_said (desk, "cannot find libgstquadmeet.so");

  g_free (desk->program);
  desk->program = g_steal_pointer (&built_program);
  assert_demo_runs_with (desk, built);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test (
      "/install/each-copy-runs-with-its-own-plugin", test_each_copy_runs_with_its_own_plugin);
  return g_test_run ();
}
