#include "ui/room/archive/entry.h"

#include <stdlib.h>
#include <string.h>

#define MAX_FOLDER_BYTES 200
/* What FAT, or Windows on a share, would refuse. */
#define NOT_IN_NAMES "/\\:*?\"<>|"

static const gchar *const causes[] = { "interval", "hand", "motion", "alarm", "lost", "covered" };

const gchar *
qm_cause_get_name (QmCause cause)
{
  return causes[cause];
}

gboolean
qm_cause_parse (const gchar *name, QmCause *cause)
{
  for (guint i = 0; i < G_N_ELEMENTS (causes); i++) {
    if (g_strcmp0 (name, causes[i]) == 0) {
      *cause = i;
      return TRUE;
    }
  }
  return FALSE;
}

QmEntry
qm_entry_draft (const gchar *camera, QmCause cause, gint64 ago)
{
  gint64 time = MAX (0, g_get_real_time () / 1000 - ago);
  g_autoptr (GDateTime) local = g_date_time_new_from_unix_local (time / 1000);

  return (QmEntry){ g_intern_string (camera), time, .cause = cause,
    .utc_offset = g_date_time_get_utc_offset (local) / G_TIME_SPAN_SECOND };
}

gint
qm_entry_compare (gconstpointer entry, gconstpointer other)
{
  const QmEntry *a = entry, *b = other;

  if (a->time != b->time)
    return a->time < b->time ? -1 : 1;
  return (a->number > b->number) - (a->number < b->number);
}

gchar *
qm_entry_get_id (const QmEntry *entry)
{
  return g_strdup_printf ("%" G_GINT64_FORMAT "-%" G_GINT64_FORMAT, entry->time, entry->number);
}

gboolean
qm_entry_parse_id (const gchar *id, QmEntry *entry)
{
  g_auto (GStrv) halves = g_strsplit (id, "-", 2);

  return g_strv_length (halves) == 2 &&
      g_ascii_string_to_signed (halves[0], 10, 0, G_MAXINT64, &entry->time, NULL) &&
      g_ascii_string_to_signed (halves[1], 10, 0, G_MAXINT64, &entry->number, NULL);
}

gchar *
qm_entry_get_mark (const QmEntry *entry)
{
  g_autofree gchar *id = qm_entry_get_id (entry);

  return g_strdup_printf ("quadmeet archive (%s)", id);
}

static gint64
local_time (const QmEntry *entry)
{
  return entry->time + entry->utc_offset * G_GINT64_CONSTANT (1000);
}

gint
qm_entry_get_day (const QmEntry *entry)
{
  /* Rounds down, also on the eve of 1970, where a box without a clock may wake. */
  return (local_time (entry) + QM_MS_PER_DAY) / QM_MS_PER_DAY - 1;
}

gchar *
qm_day_to_text (gint day)
{
  GDate date = { 0 };

  g_date_set_dmy (&date, 1, G_DATE_JANUARY, 1970);
  g_date_set_julian (&date, g_date_get_julian (&date) + day);
  return g_strdup_printf (
      "%04d-%02d-%02d", g_date_get_year (&date), g_date_get_month (&date), g_date_get_day (&date));
}

static gchar *
format_time (const QmEntry *entry, const gchar *after_day, const gchar *colon)
{
  gint day = qm_entry_get_day (entry), zone = abs (entry->utc_offset) / 60;
  gint ms = local_time (entry) - day * QM_MS_PER_DAY;
  g_autofree gchar *date = qm_day_to_text (day);

  return g_strdup_printf ("%s%s%02d%s%02d%s%02d.%03d%c%02d%s%02d", date, after_day, ms / 3600000,
      colon, ms / 60000 % 60, colon, ms / 1000 % 60, ms % 1000, entry->utc_offset < 0 ? '-' : '+',
      zone / 60, colon, zone % 60);
}

gchar *
qm_entry_get_time_text (const QmEntry *entry)
{
  return format_time (entry, "T", ":");
}

/* Two cameras may get the same folder. The ledger tells their files apart. */
gchar *
qm_entry_get_camera_folder (const QmEntry *entry)
{
  const gchar *end;

  g_utf8_validate (entry->camera, strnlen (entry->camera, MAX_FOLDER_BYTES), &end);

  gchar *name =
      end > entry->camera ? g_strndup (entry->camera, end - entry->camera) : g_strdup ("_");

  for (gchar *c = name; *c; c++) {
    gboolean at_edge = c == name || c[1] == '\0';

    if (g_ascii_iscntrl (*c) || strchr (NOT_IN_NAMES, *c) || (at_edge && strchr (". ", *c)))
      *c = '_';
  }
  return name;
}

gchar *
qm_entry_get_name (const QmEntry *entry, QmPart part)
{
  g_autofree gchar *time = format_time (entry, "-", "");
  const gchar *ending = qm_entry_is_clip (entry) ? "mp4" : "jpg";

  return g_strdup_printf ("%s-%s.%s", time,
      qm_entry_is_clip (entry) ? causes[entry->cause] : "still",
      part == QM_PART_THUMBNAIL ? "thumb.jpg" : ending);
}

gchar *
qm_entry_get_path (const QmEntry *entry, QmPart part)
{
  g_autofree gchar *camera = qm_entry_get_camera_folder (entry);
  g_autofree gchar *day = qm_day_to_text (qm_entry_get_day (entry));
  g_autofree gchar *name = qm_entry_get_name (entry, part);

  return g_strjoin ("/", camera, day, name, NULL);
}

gchar *
qm_entry_get_preview_path (const QmEntry *entry)
{
  if (entry->thumbnail_bytes > 0)
    return qm_entry_get_path (entry, QM_PART_THUMBNAIL);
  return qm_entry_is_clip (entry) ? NULL : qm_entry_get_path (entry, QM_PART_FILE);
}
