#include "mixer/motion/mask.h"
#include "tests/helpers/desk.h"

#define SOURCE(pattern)                                                                            \
  "pipeline:videotestsrc pattern=" pattern " ! video/x-raw,width=160,height=90,framerate=10/1"
#define QUICKLY "calibrate --seconds 1 --wait 0 "

static void
test_a_still_scene_gives_lines_to_paste (Desk *desk)
{
  desk_run (desk, 0, QUICKLY "'" SOURCE ("smpte75") "'");
  assert_said (desk, "the largest difference was 0");
  g_assert_cmpstr (desk->printed, ==, "motion-threshold=24\nmotion-area=3.76\n");
}

/* These bars have snow in their bottom right corner. */
static void
test_what_always_moves_joins_the_stations_mask (Desk *desk)
{
  const gchar *room = "[station Hall]\n[station Yard]\nvideo=" SOURCE ("smpte") "\n";
  g_autofree gchar *masked = g_strconcat (room, "motion-mask=0,0,10,10\n", NULL);
  QmMask mask;

  desk_write (desk, "room.ini", masked);
  desk_run (desk, 0, QUICKLY "room.ini");
  assert_said (desk, "kept moving");
  g_assert_true (qm_mask_parse (&mask, strrchr (desk->printed, '=') + 1, NULL));
  g_assert_true (qm_mask_has (&mask, 0, 0));
  g_assert_true (qm_mask_has (&mask, QM_MASK_COLUMNS - 2, QM_MASK_ROWS - 2));
  g_assert_cmpuint (qm_mask_count (&mask), <, QM_MASK_CELLS / 6);

  g_autofree gchar *pasted = g_strconcat (room, desk->printed, NULL);

  desk_write (desk, "room.ini", pasted);
  desk_run (desk, 0, "check room.ini");
}

static void
test_nothing_is_proposed_without_grounds (Desk *desk)
{
  desk_run (desk, 1, QUICKLY "'" SOURCE ("snow") "'");
  assert_said (desk, "the scene was not still");
  g_assert_null (desk->printed);
  desk_run (desk, 1, QUICKLY "--catch '" SOURCE ("smpte75") "'");
  assert_said (desk, "the person changed too little");
  g_assert_null (desk->printed);
}

static void
test_mistakes_are_named (Desk *desk)
{
  desk_write (desk, "room.ini", "[station A]\nvideo=a.mkv\n[station B]\nvideo=b.mkv\n");
  desk_run (desk, 2, "calibrate room.ini");
  assert_said (desk, "\"A\", \"B\"");
  desk_run (desk, 1, "calibrate room.ini b");
  assert_said (desk, "b.mkv: ");
  desk_run (desk, 1, "calibrate pipeline:nosuchsrc");
  assert_said (desk, "cannot watch");
  desk_run (desk, 2, "calibrate --seconds 0 room.ini");
  assert_said (desk, "from 1 to 60");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test (
      "/calibrate/a-still-scene-gives-lines-to-paste", test_a_still_scene_gives_lines_to_paste);
  desk_add_test ("/calibrate/what-always-moves-joins-the-stations-mask",
      test_what_always_moves_joins_the_stations_mask);
  desk_add_test (
      "/calibrate/nothing-is-proposed-without-grounds", test_nothing_is_proposed_without_grounds);
  desk_add_test ("/calibrate/mistakes-are-named", test_mistakes_are_named);
  return g_test_run ();
}
