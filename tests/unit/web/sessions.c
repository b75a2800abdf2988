#include "ui/web/server/sessions.h"

#include <glib/gstdio.h>
#include <string.h>

#include "tests/helpers/pipeline.h"

static void
test_end_with_age_and_number (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "sessions", NULL);
  g_autoptr (QmSessions) sessions = qm_sessions_new (path, "token");
  g_autofree gchar *first = qm_sessions_open (sessions, 0);

  g_assert_true (qm_sessions_has (sessions, first, QM_SESSION_SECONDS - 1));
  g_assert_false (qm_sessions_has (sessions, first, (gint64) QM_SESSION_SECONDS));
  g_assert_false (qm_sessions_has (sessions, "", 0));
  for (guint i = 0; i < QM_SESSIONS_MAX; i++) {
    g_assert_true (qm_sessions_has (sessions, first, 0));
    g_free (qm_sessions_open (sessions, 0));
  }
  g_assert_false (qm_sessions_has (sessions, first, 0));
}

static void
test_the_file_serves_only_the_same_credentials (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "sessions", NULL), *text = NULL;
  QmSessions *before = qm_sessions_new (path, "token");
  g_autofree gchar *secret = qm_sessions_open (before, 0);

  qm_sessions_free (before);
  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  g_assert_null (strstr (text, secret));

  g_autoptr (QmSessions) same = qm_sessions_new (path, "token");
  g_autoptr (QmSessions) changed = qm_sessions_new (path, "another");

  g_assert_true (qm_sessions_has (same, secret, 0));
  g_assert_false (qm_sessions_has (changed, secret, 0));
}

static void
test_a_logout_is_saved_once_the_disk_works (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "sessions", NULL);
  g_autofree gchar *aside = g_build_filename (folder, "aside", NULL);
  QmSessions *before = qm_sessions_new (path, "token");
  g_autofree gchar *secret = qm_sessions_open (before, 0);

  qm_sessions_free (before);
  before = qm_sessions_new (path, "token");
  g_assert_no_errno (g_rename (path, aside));
  g_assert_no_errno (g_mkdir (path, 0700));
  qm_sessions_close (before, secret);
  g_assert_no_errno (g_rmdir (path));
  g_assert_no_errno (g_rename (aside, path));
  qm_sessions_free (before);

  g_autoptr (QmSessions) after = qm_sessions_new (path, "token");

  g_assert_false (qm_sessions_has (after, secret, 0));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/sessions/end-with-age-and-number", test_end_with_age_and_number);
  g_test_add_func ("/sessions/the-file-serves-only-the-same-credentials",
      test_the_file_serves_only_the_same_credentials);
  g_test_add_func ("/sessions/a-logout-is-saved-once-the-disk-works",
      test_a_logout_is_saved_once_the_disk_works);
  return g_test_run ();
}
