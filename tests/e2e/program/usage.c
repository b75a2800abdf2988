/* Help, mistakes on the command line, and what is refused before anything is written. */

#include "tests/helpers/desk.h"

static void
test_help_and_version_go_to_standard_output (Desk *desk)
{
  desk_run (desk, 0, "--version");
  g_assert_cmpstr (desk->printed, ==, "quadmeet " QM_VERSION "\n");
  desk_run (desk, 0, "--help");
  g_assert_nonnull (strstr (desk->printed, "mix SOURCE..."));
  desk_run (desk, 0, "help mix");
  g_assert_nonnull (strstr (desk->printed, "--label"));
  g_assert_cmpstr (desk->said->str, ==, "");
}

static void
test_mistakes_exit_with_2_and_name_the_fix (Desk *desk)
{
  static const gchar *const mistakes[][2] = {
    { "", "quadmeet demo" },
    { "dmeo", "Did you mean \"demo\"?" },
    { "--verison", "Did you mean \"--version\"?" },
    { "frobnicate", "quadmeet --help" },
    { "demo extra", "\"extra\"" },
    { "demo --nonsense", "quadmeet demo --help" },
    { "demo --duration 0", "such as 90" },
    { "demo --duration nan", "such as 90" },
    { "demo --size 641x360", "even numbers" },
    { "demo --size 99999x99999", "to 4096" },
    { "demo --rate 30/0", "1 to 120" },
    { "demo --rate ''", "1 to 120" },
    { "demo --layout speakr", "Did you mean \"speaker\"?" },
    { "demo -o out.xyz", ".mkv .mp4" },
    { "mix", "1 to 16 sources" },
    { "mix a b c d e f g h i j k l m n o p q", "not 17" },
    { "mix a -l one -l two", "more labels" },
    { "mix a --code 12x", "telephone keys" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (mistakes); i++) {
    desk_run (desk, 2, mistakes[i][0]);
    assert_said (desk, mistakes[i][1]);
  }
}

static void
test_bad_files_are_refused_before_writing (Desk *desk)
{
  static const gchar *const refusals[][2] = {
    { "mix a.mkv gone.mkv -o out.mkv", "cannot read gone.mkv: No such file" },
    { "mix notes.mp4 -o out.mkv", "cannot read notes.mp4: it holds no video" },
    { "mix empty.mp4 -o out.mkv", "is empty" },
    { "mix . -o out.mkv", "is a folder" },
    { "mix a.mkv -o nowhere/out.mkv", "folder does not exist" },
    { "mix pipeline:nonsense -o out.mkv", "no element \"nonsense\"" },
    { "mix 'pipeline:videotestsrc'", "no display. Name a file to record to with --output" },
  };

  desk_make_clip (desk, "a.mkv", RED, 0, 0.5);
  desk_write (desk, "notes.mp4", "These are the minutes of the last meeting, and no film.\n");
  desk_write (desk, "empty.mp4", "");
  for (guint i = 0; i < G_N_ELEMENTS (refusals); i++) {
    desk_run (desk, 1, refusals[i][0]);
    assert_said (desk, refusals[i][1]);
    g_assert_cmpint (desk_size (desk, "out.mkv"), ==, -1);
  }
}

static void
test_only_force_overwrites_and_never_a_source (Desk *desk)
{
  desk_make_clip (desk, "a.mkv", RED, 0, 0.5);
  desk_write (desk, "out.mkv", "keep");
  desk_run (desk, 1, "mix a.mkv -o out.mkv");
  assert_said (desk, "--force");
  g_assert_cmpint (desk_size (desk, "out.mkv"), ==, 4);

  desk_run (desk, 0, "mix a.mkv -o out.mkv --force --size 320x180");
  g_assert_cmpfloat_with_epsilon (desk_duration (desk, "out.mkv"), 0.5, 0.1);

  goffset size = desk_size (desk, "a.mkv");
  desk_do (desk, "ln a.mkv link.mkv");
  desk_run (desk, 1, "mix a.mkv -o link.mkv --force");
  assert_said (desk, "is one of the sources");
  g_assert_cmpint (desk_size (desk, "a.mkv"), ==, size);
}

static void
test_full_disk_is_a_clear_error (Desk *desk)
{
  desk_make_clip (desk, "a.mkv", RED, 440, 0.5);
  desk_do (desk, "ln -s /dev/full out.mkv");
  desk_run (desk, 1, "mix a.mkv -o out.mkv --force --size 320x180");
  assert_said (desk, "cannot write out.mkv: the disk is full");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test (
      "/usage/help-and-version-go-to-standard-output", test_help_and_version_go_to_standard_output);
  desk_add_test (
      "/usage/mistakes-exit-with-2-and-name-the-fix", test_mistakes_exit_with_2_and_name_the_fix);
  desk_add_test (
      "/usage/bad-files-are-refused-before-writing", test_bad_files_are_refused_before_writing);
  desk_add_test ("/usage/only-force-overwrites-and-never-a-source",
      test_only_force_overwrites_and_never_a_source);
  desk_add_test ("/usage/full-disk-is-a-clear-error", test_full_disk_is_a_clear_error);
  return g_test_run ();
}
