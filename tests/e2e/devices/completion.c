/* The bash completion script, with the real program behind it. */

#include "tests/helpers/room.h"

/* @words follow the program's name, split as bash would split them. @expected has a | after each.
 */
static void
assert_offers (Desk *desk, const gchar *words, const gchar *expected)
{
  desk_write (desk, "press-tab",
      "source \"$1\"; shift; COMP_WORDS=(\"$@\"); COMP_CWORD=$(($# - 1))\n"
      "compopt () { printf files; }; _quadmeet \"$1\"; printf '%s|' \"${COMPREPLY[@]}\"\n");

  g_autoptr (GBytes) printed = desk_tool (desk, "bash press-tab '%s' '%s' %s",
      g_test_get_filename (G_TEST_DIST, "data", "completion", "quadmeet.bash", NULL), desk->program,
      words);
  g_autofree gchar *offered =
      g_strndup (g_bytes_get_data (printed, NULL), g_bytes_get_size (printed));

  g_assert_cmpstr (offered, ==, expected);
}

static void
test_commands_and_options (Desk *desk)
{
  assert_offers (desk, "de", "demo|devices|");
  assert_offers (desk, "--v", "--version|");
  assert_offers (desk, "run --ev", "--events|");
  assert_offers (desk, "mix a.mp4 --du", "--duration|");
  assert_offers (desk, "run ''", "files|");
  assert_offers (desk, "ctl --room ''", "files|");
  assert_offers (desk, "ctl --room = ", "files|");
  assert_offers (desk, "ctl --json rel", "reload|");
  assert_offers (desk, "ctl layout so", "solo|");
  assert_offers (desk, "ctl mute A ''", "on|off|");
  assert_offers (desk, "ctl nonsense ''", "|");
  assert_offers (desk, "ctl -s none.sock join ''", "|");
}

static void
test_stations_of_the_running_room (Desk *desk)
{
  room_start (desk, "[station Front desk]\nvideo=none\n[station $(date)]\nvideo=none\n");
  assert_offers (desk, "ctl --room = room.ini join ''", "Front\\ desk|\\$\\(date\\)|");
  assert_offers (desk, "ctl -r room.ini mute 'front\\ d'", "Front\\ desk|");
  assert_offers (desk, "ctl -r room.ini mute '\"Fr'", "Front desk|");
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/completion/commands-and-options", test_commands_and_options);
  desk_add_test ("/completion/stations-of-the-running-room", test_stations_of_the_running_room);
  return g_test_run ();
}
