/* quadmeet devices and init, whatever devices this machine has, and the example rooms. */

#include <glib/gstdio.h>

#include "tests/helpers/room.h"
#include "ui/room/events.h"

static void
test_devices_are_listed (Desk *desk)
{
  static const gchar *const kinds[] = { "cameras", "microphones", "speakers", "screens" };

  desk_run (desk, 0, "devices --json");
  g_autoptr (JsonObject) list = qm_json_from_text (desk->printed, -1, NULL);

  desk_run (desk, 0, "devices");
  for (guint i = 0; i < G_N_ELEMENTS (kinds); i++) {
    g_assert_nonnull (json_object_get_array_member (list, kinds[i]));
    g_assert_nonnull (strstr (desk->printed, kinds[i]));
  }
  desk_run (desk, 2, "devices cameras");
}

static void
test_room_is_private_and_good (Desk *desk)
{
  g_autofree gchar *path = g_build_filename (desk->folder, "room.ini", NULL);
  GStatBuf status;

  desk_run (desk, 0, "init");
  assert_said (desk, "quadmeet run room.ini");
  g_assert_no_errno (g_stat (path, &status));
  g_assert_cmpint (status.st_mode & 0777, ==, 0600);
  desk_run (desk, 0, "check room.ini");
}

static void
test_patterns_run (Desk *desk)
{
  desk_run (desk, 0, "init -");
  if (!strstr (desk->printed, "[station Bars]") || strstr (desk->printed, "\noutput=kms")) {
    g_test_skip ("this would open the machine's real cameras or screen");
    return;
  }

  g_autofree gchar *text = g_strdup (desk->printed);

  room_start (desk, "%s", text);
  room_await (desk, "{'event':'join','seat':4}");
  room_stop (desk);
}

static void
test_nothing_is_replaced (Desk *desk)
{
  desk_write (desk, "room.ini", "mine");
  desk_run (desk, 1, "init");
  assert_said (desk, "Name another file");
  g_assert_cmpint (desk_size (desk, "room.ini"), ==, 4);

  desk_do (desk, "ln -s elsewhere.ini link.ini");
  desk_run (desk, 1, "init link.ini");
  g_assert_cmpint (desk_size (desk, "elsewhere.ini"), ==, -1);

  desk_run (desk, 1, "init no/such/folder.ini");
  assert_said (desk, "cannot write no/such/folder.ini");
}

static void
test_each_room_has_its_own_code (Desk *desk)
{
  g_autoptr (GHashTable) rooms = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  for (guint i = 0; i < 3; i++) {
    desk_run (desk, 0, "init -");
    g_assert_true (g_regex_match_simple ("code=#\\d{6}\n", desk->printed, 0, 0));
    g_hash_table_add (rooms, g_strdup (desk->printed));
  }
  g_assert_cmpuint (g_hash_table_size (rooms), >, 1);
  g_assert_cmpint (desk_size (desk, "room.ini"), ==, -1);
}

static void
test_examples_are_good (Desk *desk)
{
  const gchar *folder = g_test_get_filename (G_TEST_DIST, "data", "examples", NULL);
  g_autoptr (GDir) examples = g_dir_open (folder, 0, NULL);
  guint n_checked = 0;

  for (const gchar *name; (name = g_dir_read_name (examples)); n_checked++) {
    desk_do (desk, "cp '%s/%s' room.ini", folder, name);
    desk_run (desk, 0, "check room.ini");
  }
  g_assert_cmpuint (n_checked, >, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/init/devices-are-listed", test_devices_are_listed);
  desk_add_test ("/init/room-is-private-and-good", test_room_is_private_and_good);
  desk_add_test ("/init/patterns-run", test_patterns_run);
  desk_add_test ("/init/nothing-is-replaced", test_nothing_is_replaced);
  desk_add_test ("/init/each-room-has-its-own-code", test_each_room_has_its_own_code);
  desk_add_test ("/init/examples-are-good", test_examples_are_good);
  return g_test_run ();
}
