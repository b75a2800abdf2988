/* quadmeet demo, with no display. */

#include "tests/helpers/desk.h"

#define WORKSHOP_WALL 0xa9cfdc
#define FRONT_DESK_WALL 0xfbe3cf
#define GREENHOUSE_SKY 0xcdeef0
#define LIBRARY_ALCOVE 0x5b68a8

/* To the right of the figure's head. */
static guint32
wall_of (GstSample *frame, guint seat)
{
  return test_frame_color (frame, (seat - 1) % 2 * 160 + 102, (seat - 1) / 2 * 90 + 44);
}

static void
test_stations_dial_in_out_of_order_talk_and_mute (Desk *desk)
{
  desk_run (desk, 0, "demo --size 320x180 --rate 10 -o out.mkv");
  g_assert_true (g_regex_match_simple ("Workshop joins in seat 1.*Front desk joins in seat 2.*"
                                       "Greenhouse joins in seat 3.*Library joins in seat 4.*"
                                       "Workshop mutes.*Workshop unmutes",
      desk->said->str, G_REGEX_DOTALL, 0));
  g_assert_null (strstr (desk->said->str, "espeak-ng"));
  g_assert_cmpfloat_with_epsilon (desk_duration (desk, "out.mkv"), 25, 0.2);

  g_autoptr (GstSample) alone = desk_frame (desk, "out.mkv", 1.1);
  g_assert_cmpint (test_color_distance (wall_of (alone, 2), FRONT_DESK_WALL), >, 100);

  g_autoptr (GstSample) all = desk_frame (desk, "out.mkv", 7);
  assert_color_near (wall_of (all, 1), WORKSHOP_WALL, 20);
  assert_color_near (wall_of (all, 2), FRONT_DESK_WALL, 20);
  assert_color_near (wall_of (all, 3), GREENHOUSE_SKY, 20);
  assert_color_near (wall_of (all, 4), LIBRARY_ALCOVE, 20);

  /* The workshop talks before it mutes, and after. */
  g_autoptr (TestSound) sound = desk_sound (desk, "out.mkv");
  g_assert_cmpfloat (test_sound_rms (sound, 15.8, 17.4), >, 0.02);
  g_assert_cmpfloat (test_sound_rms (sound, 19, 20.6), <, 0.001);
}

static void
test_it_picks_a_free_name_and_hums_without_espeak (Desk *desk)
{
  g_autofree gchar *path = g_build_filename (desk->folder, "quadmeet-demo-2.mp4", NULL);

  desk_write (desk, "quadmeet-demo.mp4", "keep");
  g_subprocess_launcher_setenv (desk->launcher, "PATH", desk->folder, TRUE);
  desk_run (desk, 0, "demo --size 320x180 --duration 2");
  g_subprocess_launcher_setenv (desk->launcher, "PATH", g_getenv ("PATH"), TRUE);
  assert_said (desk, "install espeak-ng");
  assert_said (desk, path);
  g_assert_cmpint (desk_size (desk, "quadmeet-demo.mp4"), ==, 4);

  g_autoptr (TestSound) sound = desk_sound (desk, "quadmeet-demo-2.mp4");
  g_assert_cmpfloat (test_sound_rms (sound, 1.4, 1.9), >, 0.02);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/demo/stations-dial-in-out-of-order-talk-and-mute",
      test_stations_dial_in_out_of_order_talk_and_mute);
  desk_add_test ("/demo/it-picks-a-free-name-and-hums-without-espeak",
      test_it_picks_a_free_name_and_hums_without_espeak);
  return g_test_run ();
}
