/* The archive at 100,000 stills of 4 cameras over 10 days, beside a program with no index, which
 * walks the same folders, looks at each file and sorts by name. The files are small, in the
 * temporary folder, and in the page cache. Each figure is the best of 5 by the clock. */

#include <ftw.h>
#include <malloc.h>
#include <math.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tests/helpers/pipeline.h"
#include "ui/room/archive/listing.h"
#include "ui/room/archive/store.h"
#include "ui/room/events.h"

#define N_ENTRIES 100000
#define N_DAYS 10
#define N_PRUNED 1000
#define PAGE "100"
#define ROUNDS 5
#define START G_GINT64_CONSTANT (1772409600000) /* 2026-03-02 */
#define DAY "2026-03-07"

static gboolean is_filling;
static const gchar *folder;
static QmCatalogue *catalogue;
static QmStore *store;
static GPtrArray *walked;

/* These stand in for the C library's, so that filling the archive takes seconds and not hours. */
int
fsync (int fd)
{
  return is_filling ? 0 : syscall (SYS_fsync, fd);
}

int
fdatasync (int fildes)
{
  return is_filling ? 0 : syscall (SYS_fdatasync, fildes);
}

static void
open_store (void)
{
  store = qm_store_open (folder, "/room.ini", catalogue, (QmMoment){ START }, NULL);
  g_assert_nonnull (store);
}

static void
close_store (void)
{
  g_clear_pointer (&store, qm_store_close);
}

static void
fill (void)
{
  static const guint8 data[600] = { 0xff, 0xd8, [598] = 0xff, 0xd9 };
  static const gchar *const cameras[] = { "Door", "Hall", "Shop", "Yard" };
  g_autoptr (GBytes) jpeg = g_bytes_new_static (data, sizeof data);

  is_filling = TRUE;
  open_store ();
  for (gint64 i = 0; i < N_ENTRIES; i++) {
    QmEntry entry = { g_intern_static_string (cameras[i % G_N_ELEMENTS (cameras)]),
      START + i * N_DAYS * QM_MS_PER_DAY / N_ENTRIES };

    g_assert_true (qm_store_add_still (store, &entry, jpeg, NULL, (QmMoment){ START }, NULL));
  }
  close_store ();
  is_filling = FALSE;
}

static int
note_file (const char *path, const struct stat *status, int type, struct FTW *place)
{
  if (type == FTW_F && g_str_has_suffix (path, ".jpg"))
    g_ptr_array_add (walked, g_strdup (path));
  return 0;
}

static gint
by_name (gconstpointer path, gconstpointer other)
{
  return strcmp (strrchr (*(gchar **) path, '/'), strrchr (*(gchar **) other, '/'));
}

static void
walk (const gchar *part)
{
  g_autofree gchar *path = g_build_filename (folder, part, NULL);

  g_ptr_array_set_size (walked, 0);
  g_assert_no_errno (nftw (path, note_file, 16, FTW_PHYS));
  g_ptr_array_sort (walked, by_name);
}

static void
walk_all (void)
{
  walk (NULL);
}

static void
walk_day (void)
{
  walk ("Hall/" DAY);
}

/* The newest, so that the archive's own oldest are still there for it. */
static void
walk_and_prune (void)
{
  walk_all ();
  for (guint i = 1; i <= N_PRUNED; i++)
    g_assert_no_errno (unlink (walked->pdata[walked->len - i]));
}

/* As far as the text of the reply. */
static void
ask (gboolean for_page)
{
  g_autoptr (QmSettings) arguments = qm_settings_new (NULL, 0, NULL);
  g_autoptr (JsonObject) reply = json_object_new ();
  g_autoptr (GPtrArray) names = g_ptr_array_new ();

  qm_settings_add_keys (arguments, qm_listing_timeline_arguments);
  qm_settings_set (arguments, "station", "Hall", 0, NULL);
  qm_settings_set (arguments, "day", DAY, 0, NULL);
  qm_settings_set (arguments, "limit", PAGE, 0, NULL);
  g_assert_true (
      (for_page ? qm_list_timeline : qm_list_archive) (catalogue, names, arguments, reply, NULL));
  g_assert_true (json_object_has_member (reply, for_page ? "next" : "days"));
  g_free (qm_json_to_text (reply));
}

static void
ask_for_page (void)
{
  ask (TRUE);
}

static void
ask_for_days (void)
{
  ask (FALSE);
}

static void
walk_camera (void)
{
  walk ("Hall");
}

static void
keep (gint64 count)
{
  while (qm_store_tidy (store, &(QmLimits){ count }, (QmMoment){ START }, &(QmEntry){ 0 }, NULL))
    continue;
}

static void
prune (void)
{
  static gint64 count = N_ENTRIES;

  count -= N_PRUNED;
  keep (count);
}

static gdouble
best_ms (void (*prepare) (void), void (*work) (void))
{
  gdouble best = INFINITY;

  for (guint i = 0; i < ROUNDS; i++) {
    if (prepare)
      prepare ();

    gint64 start = g_get_monotonic_time ();

    work ();
    best = fmin (best, (g_get_monotonic_time () - start) / 1e3);
  }
  return best;
}

static void
compare (const gchar *what, void (*prepare) (void), void (*ours) (void), void (*theirs) (void))
{
  gdouble our_time = best_ms (prepare, ours), their_time = best_ms (NULL, theirs);

  g_print ("%-26s %9.2f %9.2f %7.1f\n", what, our_time, their_time, their_time / our_time);
}

int
main (void)
{
  g_autoptr (TestFolder) home = test_folder_new ();

  folder = home;
  catalogue = qm_catalogue_new ();
  walked = g_ptr_array_new_with_free_func (g_free);
  fill ();

  gsize before = mallinfo2 ().uordblks;

  open_store ();
  g_print (
      "%d entries take %.1f MB of memory\n", N_ENTRIES, (mallinfo2 ().uordblks - before) / 1e6);
  g_print ("%-26s %9s %9s %7s\n", "ms", "archive", "walk", "ratio");
  compare ("start", close_store, open_store, walk_all);
  compare ("a camera's days", NULL, ask_for_days, walk_camera);
  compare ("a day's page of " PAGE, NULL, ask_for_page, walk_day);

  gint64 start = g_get_monotonic_time ();

  keep (N_ENTRIES);
  g_print (
      "%-26s %9.2f (once)\n", "hourly look at each file", (g_get_monotonic_time () - start) / 1e3);
  compare ("prune " G_STRINGIFY (N_PRUNED), NULL, prune, walk_and_prune);
  close_store ();
  return 0;
}
