/* The window, on a virtual X server. */

#include "tests/helpers/desktop.h"

static void
test_it_shows_the_quad_and_closing_is_a_clean_finish (Desk *desk)
{
  g_auto (Desktop) desktop = desktop_start (desk);

  desk_make_clip (desk, "a.mkv", RED, 440, 2);
  desk_make_clip (desk, "b.mkv", BLUE, 0, 2);
  desk_start (desk, "mix a.mkv b.mkv --loop --size 320x180");
  await_color (desktop.display, 80, 45, RED);
  await_color (desktop.display, 240, 45, BLUE);
  close_window (desktop.display);
  desk_finish (desk, 0);
  assert_said (desk, "without sound");
  g_assert_cmpint (desk_size (desk, "quadmeet-mix.mp4"), ==, -1);
}

static void
test_the_demo_is_heard_on_the_sound_card (Desk *desk)
{
  G_GNUC_UNUSED g_auto (Desktop) desktop = desktop_start (desk);

  desk_write (desk, "alsa.conf",
      "pcm.default { type file file card.wav format wav slave.pcm { type null } }");
  desk_run (desk, 0, "demo --size 320x180 --duration 1");
  g_assert_null (strstr (desk->said->str, "without sound"));
  g_assert_cmpint (desk_size (desk, "card.wav"), >, 1000);
}

static void
test_a_failing_sound_card_stops_nothing (Desk *desk)
{
  G_GNUC_UNUSED g_auto (Desktop) desktop = desktop_start (desk);

  /* This card opens, and fails when it is given a format. */
  desk_write (desk, "alsa.conf",
      "pcm.default { type plug slave { pcm { type null } rate 8000 } rate_converter missing }");
  /* The caps that alsasink failed on are never freed. */
  g_subprocess_launcher_setenv (desk->launcher, "LSAN_OPTIONS", "detect_leaks=0", TRUE);
  desk_run (desk, 0, "demo --size 320x180 --duration 2.6");
  assert_said (desk, "carrying on without sound");
  assert_said (desk, "Front desk joins");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/window/it-shows-the-quad-and-closing-is-a-clean-finish",
      test_it_shows_the_quad_and_closing_is_a_clean_finish);
  desk_add_test (
      "/window/the-demo-is-heard-on-the-sound-card", test_the_demo_is_heard_on_the_sound_card);
  desk_add_test (
      "/window/a-failing-sound-card-stops-nothing", test_a_failing_sound_card_stops_nothing);
  return g_test_run ();
}
