#include "tests/soak/census.h"

#include <math.h>
#include <string.h>

#include "tests/soak/report.h"

/* In MB. The allocator keeps some of what the worst moment so far has needed. */
#define ALLOWANCE 24
/* In MB an hour, over the second half of a run, if that lasts this many seconds. */
#define STEEPEST_SLOPE 12
#define SHORTEST_SLOPE 600
#define FEWEST_POINTS 4

static gchar *
name_thread (const gchar *path)
{
  g_autofree gchar *file = g_build_filename (path, "comm", NULL);
  gchar *name = NULL;

  return g_file_get_contents (file, &name, NULL, NULL) ? g_strchomp (name) : NULL;
}

static gchar *
name_descriptor (const gchar *path)
{
  return g_file_read_link (path, NULL);
}

static GPtrArray *
list (gint pid, const gchar *what, gchar *(*get_name) (const gchar *path))
{
  g_autofree gchar *folder = g_strdup_printf ("/proc/%d/%s", pid, what);
  g_autoptr (GDir) entries = g_dir_open (folder, 0, NULL);
  GPtrArray *names = g_ptr_array_new_with_free_func (g_free);

  g_assert_nonnull (entries);
  for (const gchar *entry; (entry = g_dir_read_name (entries));) {
    g_autofree gchar *path = g_build_filename (folder, entry, NULL);
    gchar *name = get_name (path);

    /* Without their numbers, the names of two moments can be compared. */
    if (name)
      g_ptr_array_add (names, name);
    for (gchar *in = name, *out = name; in && (*out = *in); in++)
      out += !g_ascii_isdigit (*in);
  }
  return names;
}

static gdouble
read_megabytes (const gchar *status, const gchar *field)
{
  const gchar *line = strstr (status, field);

  g_assert_nonnull (line);
  return g_ascii_strtod (line + strlen (field), NULL) * 1024 / 1e6;
}

Census *
census_take (gint pid)
{
  g_autofree gchar *path = g_strdup_printf ("/proc/%d/status", pid), *status = NULL;

  g_assert_true (g_file_get_contents (path, &status, NULL, NULL));

  Census census = { report_now (),
    read_megabytes (status, "RssAnon:") + read_megabytes (status, "VmSwap:"),
    list (pid, "task", name_thread), list (pid, "fd", name_descriptor) };

  return g_memdup2 (&census, sizeof census);
}

void
census_free (Census *census)
{
  g_ptr_array_unref (census->threads);
  g_ptr_array_unref (census->descriptors);
  g_free (census);
}

gboolean
census_exceeds (const Census *late, const Census *early, guint spare_threads)
{
  return late->threads->len > early->threads->len + spare_threads ||
      late->descriptors->len > early->descriptors->len;
}

static void
report_count (const gchar *what, GPtrArray *early, GPtrArray *late, guint spare)
{
  g_autoptr (GPtrArray) added = g_ptr_array_new_null_terminated (late->len, NULL, TRUE);
  guint index;

  report_check (
      TRUE, late->len <= early->len + spare, "%s: %u early, %u late", what, early->len, late->len);
  if (late->len <= early->len)
    return;

  for (guint i = 0; i < late->len; i++)
    g_ptr_array_add (added, late->pdata[i]);
  for (guint i = 0; i < early->len; i++) {
    if (g_ptr_array_find_with_equal_func (added, early->pdata[i], g_str_equal, &index))
      g_ptr_array_remove_index (added, index);
  }

  g_autofree gchar *names = g_strjoinv (", ", (gchar **) added->pdata);

  report_note ("  new: %s", names);
}

void
census_report_counts (const Census *early, const Census *late, guint spare_threads)
{
  report_count ("threads", early->threads, late->threads, spare_threads);
  report_count ("descriptors", early->descriptors, late->descriptors, 0);
}

/* By least squares, in MB an hour. @doubt is twice the standard error. */
static gdouble
fit_slope (Census *const *points, guint n_points, gdouble *doubt)
{
  gdouble mean_time = 0, mean_memory = 0, xx = 0, xy = 0, yy = 0;

  for (guint i = 0; i < n_points; i++) {
    mean_time += points[i]->time / n_points;
    mean_memory += points[i]->memory / n_points;
  }
  for (guint i = 0; i < n_points; i++) {
    gdouble x = (points[i]->time - mean_time) / 3600, y = points[i]->memory - mean_memory;

    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  *doubt = 2 * sqrt (MAX (yy - xy * xy / xx, 0) / (n_points - 2) / xx);
  return xy / xx;
}

void
census_report_memory (GPtrArray *history, gboolean is_binding)
{
  Census *const *points = (Census *const *) history->pdata;
  guint middle = (history->len - 1) / 2;
  const Census *early = points[0], *late = points[history->len - 1];

  report_check (is_binding, late->memory - early->memory <= ALLOWANCE,
      "memory: %.1f MB early, %.1f MB late; %d MB more are allowed", early->memory, late->memory,
      ALLOWANCE);
  if (history->len - middle < FEWEST_POINTS)
    return;

  gdouble span = late->time - points[middle]->time, doubt;
  gdouble slope = fit_slope (points + middle, history->len - middle, &doubt);

  report_check (is_binding && span >= SHORTEST_SLOPE, slope - doubt <= STEEPEST_SLOPE,
      "memory over the last %.0f s: %+.0f MB an hour, give or take %.0f; %d are allowed", span,
      slope, doubt, STEEPEST_SLOPE);
}
