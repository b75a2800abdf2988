/* The ring on the disk, and the timeline over it. */

#include "ui/room/archive/store.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tests/helpers/pipeline.h"
#include "ui/room/archive/listing.h"
#include "ui/room/events.h"

#define HOUR (QM_MS_PER_DAY / 24)
#define NOON G_GINT64_CONSTANT (1772452800000) /* 2026-03-02T12:00Z */

typedef struct {
  TestFolder *home;
  gchar *folder, *room;
  QmCatalogue *catalogue;
  QmStore *store;
  QmMoment now;
  gint utc_offset;
} Rig;

static void
reopen (Rig *rig)
{
  g_autoptr (GError) error = NULL;

  g_clear_pointer (&rig->store, qm_store_close);
  rig->store = qm_store_open (rig->folder, rig->room, rig->catalogue, rig->now, &error);
  g_assert_no_error (error);
}

static void
run (gconstpointer test)
{
  g_autoptr (TestFolder) home = test_folder_new ();
  g_autoptr (QmCatalogue) catalogue = qm_catalogue_new ();
  g_autofree gchar *folder = g_build_filename (home, "archive", NULL);
  g_autofree gchar *room = g_build_filename (home, "room.ini", NULL);
  Rig rig = { home, folder, room, catalogue, .now = { NOON } };

  g_assert_true (g_file_set_contents (room, "", 0, NULL));
  reopen (&rig);
  ((void (*) (Rig *)) test) (&rig);
  g_clear_pointer (&rig.store, qm_store_close);
}

static void
pass (Rig *rig, gint64 time)
{
  rig->now.wall += time;
  rig->now.steady += time;
}

static GBytes *
jpeg_new (void)
{
  static const guint8 jpeg[1000] = { 0xff, 0xd8, [998] = 0xff, 0xd9 };

  return g_bytes_new_static (jpeg, sizeof jpeg);
}

static QmEntry
add (Rig *rig, const gchar *camera)
{
  g_autoptr (GBytes) jpeg = jpeg_new ();
  g_autoptr (GError) error = NULL;
  QmEntry entry = { g_intern_string (camera), rig->now.wall, .utc_offset = rig->utc_offset };

  qm_store_add_still (rig->store, &entry, jpeg, jpeg, rig->now, &error);
  g_assert_no_error (error);
  pass (rig, 1000);
  return entry;
}

static void
tidy (Rig *rig, QmLimits limits)
{
  g_autoptr (GError) error = NULL;

  while (qm_store_tidy (rig->store, &limits, rig->now, &(QmEntry){ 0 }, &error))
    g_assert_no_error (error);
}

/* Valid until the program ends. */
static const gchar *
in_folder (Rig *rig, const gchar *name)
{
  g_autofree gchar *path = g_build_filename (rig->folder, name, NULL);

  return g_intern_string (path);
}

static const gchar *
path_of (Rig *rig, const QmEntry *entry, QmPart part)
{
  g_autofree gchar *path = qm_entry_get_path (entry, part);

  return in_folder (rig, path);
}

static gboolean
exists (const gchar *path)
{
  return g_lstat (path, &(GStatBuf){ 0 }) == 0;
}

static gboolean
is_listed (Rig *rig, const QmEntry *entry)
{
  g_autofree gchar *id = qm_entry_get_id (entry);

  return qm_catalogue_find (rig->catalogue, id, &(QmEntry){ 0 });
}

static gboolean
is_kept (Rig *rig, const QmEntry *entry)
{
  gboolean listed = is_listed (rig, entry);

  g_assert_cmpint (exists (path_of (rig, entry, QM_PART_FILE)), ==, listed);
  g_assert_cmpint (exists (path_of (rig, entry, QM_PART_THUMBNAIL)), ==, listed);
  return listed;
}

static void
append (const gchar *path, const gchar *text)
{
  FILE *file = fopen (path, "ae");

  g_assert_cmpint (fputs (text, file), >=, 0);
  g_assert_cmpint (fclose (file), ==, 0);
}

static void
test_count_and_size_drop_the_oldest (Rig *rig)
{
  QmEntry gone = add (rig, "Removed"), a = add (rig, "A"), b = add (rig, "B"), c = add (rig, "A");

  tidy (rig, (QmLimits){ .count = 3 });
  g_assert_true (!is_kept (rig, &gone) && is_kept (rig, &a));
  g_assert_false (exists (in_folder (rig, "Removed")));
  reopen (rig);
  tidy (rig, (QmLimits){ .bytes = 2 * (c.bytes + c.thumbnail_bytes) });
  g_assert_true (!is_kept (rig, &a) && is_kept (rig, &b));
  tidy (rig, (QmLimits){ .bytes = 1 });
  g_assert_true (!is_kept (rig, &b) && is_kept (rig, &c));
}

static void
test_age_ignores_a_jumping_clock (Rig *rig)
{
  const QmLimits limits = { .age = 10 * HOUR };
  QmEntry first = add (rig, "A");

  pass (rig, 4 * HOUR);
  rig->now.wall = 0;

  QmEntry early = add (rig, "A");

  rig->now.wall = NOON + 9000 * QM_MS_PER_DAY;

  QmEntry late = add (rig, "A");

  tidy (rig, limits);
  rig->now = (QmMoment){ NOON + 5 * HOUR };
  reopen (rig);
  tidy (rig, limits);
  g_assert_true (is_kept (rig, &first) && is_kept (rig, &early) && is_kept (rig, &late));

  pass (rig, 7 * HOUR);

  QmEntry last = add (rig, "A");

  tidy (rig, limits);
  g_assert_true (!is_kept (rig, &first) && is_kept (rig, &early));

  rig->now = (QmMoment){ rig->now.wall + 1000 * QM_MS_PER_DAY };
  reopen (rig);
  tidy (rig, limits);
  g_assert_true (is_kept (rig, &early));

  rig->now = (QmMoment){ last.time + 4 * HOUR };
  reopen (rig);
  tidy (rig, limits);
  g_assert_true (!is_kept (rig, &early) && !is_kept (rig, &late) && is_kept (rig, &last));
}

static void
test_set_clock_is_no_downtime (Rig *rig)
{
  const QmLimits limits = { .age = 30 * QM_MS_PER_DAY };
  QmEntry entry = add (rig, "A");

  rig->now.wall += 40 * QM_MS_PER_DAY;
  tidy (rig, limits);
  pass (rig, 29 * QM_MS_PER_DAY);
  reopen (rig);
  tidy (rig, limits);
  g_assert_true (is_kept (rig, &entry));

  pass (rig, 2 * QM_MS_PER_DAY);
  tidy (rig, limits);
  g_assert_false (is_kept (rig, &entry));
}

static void
test_deletes_only_its_own (Rig *rig)
{
  QmEntry copied = add (rig, "A"), replaced = add (rig, "A"), edited = add (rig, "A");
  QmEntry linked = add (rig, "A"), moved = add (rig, "B");
  const gchar *copy = in_folder (rig, "A/2026-03-02/2026-03-02-110000.000+0000-still.jpg");
  const gchar *target = in_folder (rig, "target.jpg");
  g_autofree gchar *same_size = g_strnfill (replaced.bytes, 'x');

  g_assert_no_errno (link (path_of (rig, &copied, QM_PART_FILE), copy));
  g_assert_true (g_file_set_contents (path_of (rig, &replaced, QM_PART_FILE), same_size, -1, NULL));
  append (path_of (rig, &edited, QM_PART_FILE), "a note");
  g_assert_no_errno (rename (path_of (rig, &linked, QM_PART_FILE), target));
  g_assert_no_errno (symlink (target, path_of (rig, &linked, QM_PART_FILE)));
  g_assert_no_errno (rename (in_folder (rig, "B"), in_folder (rig, "Evidence")));
  g_assert_no_errno (symlink ("Evidence", in_folder (rig, "B")));

  pass (rig, HOUR);
  tidy (rig, (QmLimits){ .age = 1 });
  g_assert_false (is_kept (rig, &copied) || is_listed (rig, &moved));
  g_assert_true (exists (copy) && exists (target));
  g_assert_true (exists (path_of (rig, &replaced, QM_PART_FILE)));
  g_assert_true (exists (path_of (rig, &edited, QM_PART_FILE)));
  g_assert_true (exists (path_of (rig, &linked, QM_PART_FILE)));
  g_assert_true (exists (path_of (rig, &moved, QM_PART_FILE)));
  g_assert_false (qm_store_check (rig->store, &moved, NULL));
}

static void
test_replaces_no_file (Rig *rig)
{
  QmEntry first = add (rig, "A/B");

  rig->now.wall = first.time;

  QmEntry second = add (rig, "A:B");

  g_assert_cmpstr (path_of (rig, &first, QM_PART_FILE), !=, path_of (rig, &second, QM_PART_FILE));
  tidy (rig, (QmLimits){ .count = 1 });
  g_assert_true (!is_kept (rig, &first) && is_kept (rig, &second));
}

static void
test_forgets_what_a_user_removed (Rig *rig)
{
  QmEntry removed = add (rig, "A"), kept = add (rig, "A");

  g_assert_no_errno (unlink (path_of (rig, &removed, QM_PART_FILE)));
  tidy (rig, (QmLimits){ 0 });
  g_assert_true (!is_kept (rig, &removed) && is_kept (rig, &kept));
}

static void
test_any_name_stays_in_the_folder (Rig *rig)
{
  g_autoptr (GString) longest = g_string_new ("x");

  while (longest->len < 253)
    g_string_append (longest, "🎥");

  const gchar *const names[][2] = { { "..", "__" }, { "../up", "_._up" },
    { ".quadmeet", "_quadmeet" }, { "100% a\nb", "100% a_b" }, { "玄関 Вход", "玄関 Вход" },
    { longest->str } };

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    QmEntry entry = add (rig, names[i][0]), found;
    g_autofree gchar *id = qm_entry_get_id (&entry);

    reopen (rig);
    g_assert_true (qm_catalogue_find (rig->catalogue, id, &found) && is_kept (rig, &found));
    g_assert_cmpstr (found.camera, ==, names[i][0]);
    g_assert_true (g_utf8_validate (path_of (rig, &found, QM_PART_FILE), -1, NULL));
    g_assert_true (!names[i][1] || exists (in_folder (rig, names[i][1])));
  }
  g_assert_false (qm_catalogue_find (rig->catalogue, "../room.ini", &(QmEntry){ 0 }));
}

static void
assert_refused (Rig *rig, const gchar *room, const gchar *reason)
{
  g_autoptr (QmCatalogue) catalogue = qm_catalogue_new ();
  g_autoptr (GError) error = NULL;

  g_assert_null (qm_store_open (rig->folder, room, catalogue, rig->now, &error));
  if (!strstr (error->message, reason))
    g_assert_cmpstr (error->message, ==, reason);
}

static void
test_folder_is_one_rooms (Rig *rig)
{
  QmEntry entry = add (rig, "A");
  g_autofree gchar *other = g_build_filename (rig->home, "other.ini", NULL);

  assert_refused (rig, other, "in use by another room");
  g_clear_pointer (&rig->store, qm_store_close);
  assert_refused (rig, other, "belongs to the room");
  g_assert_no_errno (rename (rig->room, other));
  rig->room = other;
  reopen (rig);
  g_assert_true (is_kept (rig, &entry));
}

static void
test_newer_format_is_left_alone (Rig *rig)
{
  const gchar *format = in_folder (rig, ".quadmeet/format");
  g_autofree gchar *text = NULL;

  g_clear_pointer (&rig->store, qm_store_close);
  g_assert_true (g_file_set_contents (format, "quadmeet archive 2\n", -1, NULL));
  g_assert_no_errno (unlink (in_folder (rig, ".quadmeet/room")));
  assert_refused (rig, rig->room, "newer format");
  g_assert_true (g_file_get_contents (format, &text, NULL, NULL));
  g_assert_cmpstr (text, ==, "quadmeet archive 2\n");
  g_assert_false (exists (in_folder (rig, ".quadmeet/room")));
}

static void
test_damaged_ledger_costs_only_its_lines (Rig *rig)
{
  QmEntry before = add (rig, "A");

  append (in_folder (rig, ".quadmeet/000000000"), "\n+ \nnonsense\n? 0000");
  reopen (rig);

  QmEntry after = add (rig, "A");

  reopen (rig);
  g_assert_true (is_kept (rig, &before) && is_kept (rig, &after));
}

static void
test_spent_pages_go (Rig *rig)
{
  QmEntry first = add (rig, "A");

  append (in_folder (rig, ".quadmeet/000000000"), "- 0 0 0 999 0 0 0 0 interval A\n");
  reopen (rig);
  g_assert_cmpint (add (rig, "A").number, ==, 1000);
  g_assert_true (exists (in_folder (rig, ".quadmeet/000000000")));
  tidy (rig, (QmLimits){ .count = 1 });
  g_assert_false (is_kept (rig, &first) || exists (in_folder (rig, ".quadmeet/000000000")));
}

/* Three seconds, written but not finished. */
static QmEntry
begin_clip (Rig *rig, gboolean with_frames)
{
  g_autoptr (GBytes) jpeg = jpeg_new ();
  QmEntry entry = { g_intern_static_string ("A"), rig->now.wall, .cause = QM_CAUSE_HAND };
  int file = qm_store_begin_clip (rig->store, &entry, jpeg, rig->now, NULL);
  g_autofree gchar *mark = qm_entry_get_mark (&entry);

  g_assert_cmpint (file, >=, 0);
  if (with_frames) {
    g_autoptr (TestPipeline) pipeline = test_pipeline_new (
        "videotestsrc num-buffers=30 ! video/x-raw,format=I420,width=32,height=18,framerate=10/1 ! "
        "x264enc tune=zerolatency ! mp4mux name=mux fragment-duration=500 ! fdsink fd=%d",
        file);

    gst_tag_setter_add_tags (GST_TAG_SETTER (test_pipeline_child (pipeline, "mux")),
        GST_TAG_MERGE_REPLACE, GST_TAG_COMMENT, mark, NULL);
    g_ptr_array_unref (test_pipeline_run (pipeline, "none"));
  }
  close (file);
  pass (rig, 1000);
  return entry;
}

static void
test_crash_leaves_what_plays (Rig *rig)
{
  QmEntry whole = begin_clip (rig, TRUE), cut = begin_clip (rig, TRUE);
  QmEntry empty = begin_clip (rig, FALSE), replaced = begin_clip (rig, FALSE);
  g_autofree gchar *id = qm_entry_get_id (&cut);

  g_assert_true (qm_store_finish (rig->store, &whole, NULL));
  g_assert_cmpint (whole.length, ==, 3000);
  g_assert_no_errno (truncate (path_of (rig, &cut, QM_PART_FILE), whole.bytes - 500));
  append (path_of (rig, &replaced, QM_PART_FILE), "someone's own");

  reopen (rig);
  g_assert_true (is_kept (rig, &whole) && !is_kept (rig, &empty) && !is_listed (rig, &replaced));
  g_assert_true (exists (path_of (rig, &replaced, QM_PART_FILE)));
  g_assert_true (qm_catalogue_find (rig->catalogue, id, &cut));
  g_assert_true (cut.length >= 1500 && cut.length < 3000);
  tidy (rig, (QmLimits){ .age = 1 });
  g_assert_false (is_kept (rig, &cut));
}

static gboolean disk_is_torn;

/* In place of the C library's. On a torn disk, only the start of a file can be read. */
ssize_t
pread (int fd, void *buf, size_t nbytes, off_t offset)
{
  if (!disk_is_torn || offset == 0)
    return syscall (SYS_pread64, fd, buf, nbytes, offset);
  errno = EIO;
  return -1;
}

static void
test_unreadable_clip_is_kept (Rig *rig)
{
  QmEntry clip = begin_clip (rig, TRUE);

  disk_is_torn = TRUE;
  reopen (rig);
  disk_is_torn = FALSE;
  reopen (rig);
  g_assert_true (is_kept (rig, &clip));
}

/* The times of the entries, page after page; or the error. */
static gchar *
timeline (Rig *rig, const gchar *request)
{
  g_autofree gchar *json = g_strdelimit (g_strdup (request), "'", '"');
  g_autoptr (JsonObject) values = qm_json_from_text (json, -1, NULL);
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  g_autoptr (GString) times = g_string_new (NULL);

  for (;;) {
    g_autoptr (QmSettings) arguments = qm_settings_new (NULL, 0, NULL);
    g_autoptr (JsonObject) reply = json_object_new ();
    g_autoptr (GError) error = NULL;

    qm_settings_add_keys (arguments, qm_listing_timeline_arguments);
    g_assert_true (qm_arguments_from_json (arguments, values, NULL));
    if (!qm_list_timeline (rig->catalogue, names, arguments, reply, &error))
      return g_strdup (error->message);

    JsonArray *rows = json_object_get_array_member (reply, "entries");

    for (guint i = 0; i < json_array_get_length (rows); i++) {
      const gchar *time =
          json_object_get_string_member (json_array_get_object_element (rows, i), "time");

      g_string_append_printf (times, "%.5s%.3s ", time + 11, time + 23);
    }
    if (!json_object_has_member (reply, "next"))
      return g_strchomp (g_strdup (times->str));
    g_string_append (times, "| ");
    json_object_set_string_member (values, "after", json_object_get_string_member (reply, "next"));
  }
}

#define assert_timeline(rig, request, expected)                                                    \
  G_STMT_START                                                                                     \
  {                                                                                                \
    g_autofree gchar *seen_ = timeline (rig, request);                                             \
    if (!g_pattern_match_simple (expected, seen_))                                                 \
      g_assert_cmpstr (seen_, ==, expected);                                                       \
  }                                                                                                \
  G_STMT_END

/* Over the night in which summer time ends. */
static void
test_timeline_pages_in_true_order (Rig *rig)
{
  static const struct {
    gint minutes, zone;
    const gchar *camera;
  } night[] = { { -630, 2, "Door" }, { -450, 2, "Door" }, { -390, 1, "Door" },
    { -420, 1, "Yard" } };

  for (guint i = 0; i < G_N_ELEMENTS (night); i++) {
    rig->now.wall = NOON - 4 * HOUR + night[i].minutes * HOUR / 60;
    rig->utc_offset = night[i].zone * 3600;
    add (rig, night[i].camera);
  }
  assert_timeline (rig, "{'limit':2}", "02:30+01 02:00+01 | 02:30+02 23:30+02");
  assert_timeline (rig, "{'limit':3,'order':'oldest'}", "23:30+02 02:30+02 02:00+01 | 02:30+01");
  assert_timeline (rig, "{'station':'door','day':'2026-03-02','limit':1}", "02:30+01 | 02:30+02");
  assert_timeline (rig, "{'day':'2026-03-01'}", "23:30+02");
  assert_timeline (
      rig, "{'from':'2026-03-02T00:30Z','to':'2026-03-02 02:30:00+01:00'}", "02:00+01 02:30+02");
  assert_timeline (rig, "{'day':'2026-03-02','from':'1:00Z'}", "02:30+01 02:00+01");
  assert_timeline (rig, "{'kind':'clip'}", "");
  assert_timeline (rig, "{'station':'Dor'}", "*Did you mean \"Door\"?");
  assert_timeline (rig, "{'day':'02/03/2026'}", "*a date such as*");
  assert_timeline (rig, "{'from':'25:00'}", "*a time such as*");
  assert_timeline (rig, "{'after':'1-'}", "*the page before");

  g_autoptr (GArray) days = qm_catalogue_get_days (rig->catalogue, "Door");

  g_assert_cmpuint (days->len, ==, 2);
  g_assert_cmpuint (g_array_index (days, QmTally, 0).stills, ==, 2);
}

#define ADD(name, test) g_test_add_data_func ("/store/" name, test, run)

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  ADD ("count-and-size-drop-the-oldest", test_count_and_size_drop_the_oldest);
  ADD ("age-ignores-a-jumping-clock", test_age_ignores_a_jumping_clock);
  ADD ("set-clock-is-no-downtime", test_set_clock_is_no_downtime);
  ADD ("deletes-only-its-own", test_deletes_only_its_own);
  ADD ("replaces-no-file", test_replaces_no_file);
  ADD ("forgets-what-a-user-removed", test_forgets_what_a_user_removed);
  ADD ("any-name-stays-in-the-folder", test_any_name_stays_in_the_folder);
  ADD ("folder-is-one-rooms", test_folder_is_one_rooms);
  ADD ("newer-format-is-left-alone", test_newer_format_is_left_alone);
  ADD ("damaged-ledger-costs-only-its-lines", test_damaged_ledger_costs_only_its_lines);
  ADD ("spent-pages-go", test_spent_pages_go);
  ADD ("crash-leaves-what-plays", test_crash_leaves_what_plays);
  ADD ("unreadable-clip-is-kept", test_unreadable_clip_is_kept);
  ADD ("timeline-pages-in-true-order", test_timeline_pages_in_true_order);
  return g_test_run ();
}
