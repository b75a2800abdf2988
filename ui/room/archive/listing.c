#include "ui/room/archive/listing.h"

#include "ui/common/suggest.h"

#define SECONDS_PER_DAY 86400

const QmKey qm_listing_archive_arguments[] = {
  { "station", QM_KEY_TEXT, NULL, "A camera whose days to list too" },
  { NULL },
};

const QmKey qm_listing_timeline_arguments[] = {
  { "station", QM_KEY_TEXT, NULL, "The camera; all if left out" },
  { "day", QM_KEY_TEXT, NULL, "A local date such as 2026-03-02, or today or yesterday" },
  { "kind", QM_KEY_CHOICE, "all", "Which entries", .choices = "all clip still" },
  { "from", QM_KEY_TEXT, NULL, "The earliest time, such as 2026-03-02T09:30, or 09:30 on the day" },
  { "to", QM_KEY_TEXT, NULL, "The time that entries must be before" },
  { "order", QM_KEY_CHOICE, "newest", "Which come first", .choices = "newest oldest" },
  { "limit", QM_KEY_INTEGER, "50", "The most entries on a page", 1, 500 },
  { "after", QM_KEY_TEXT, NULL, "The \"next\" of the page before" },
  { NULL },
};

/* NULL if it is left out or empty. */
static const gchar *
text_of (const QmSettings *arguments, const gchar *key)
{
  const gchar *text = qm_settings_get_text (arguments, key);

  return text && *text ? text : NULL;
}

/* Those with entries, and then the other @names. */
static GArray *
list_cameras (QmCatalogue *catalogue, GPtrArray *names)
{
  GArray *cameras = qm_catalogue_get_cameras (catalogue);

  for (guint i = 0; i < names->len; i++) {
    QmTally empty = { g_intern_string (names->pdata[i]) };
    gboolean is_listed = FALSE;

    for (guint j = 0; j < cameras->len; j++)
      is_listed |= g_array_index (cameras, QmTally, j).camera == empty.camera;
    if (!is_listed)
      g_array_append_val (cameras, empty);
  }
  return cameras;
}

/* Leaves @camera NULL if none is named. */
static gboolean
find_camera (GArray *cameras, const QmSettings *arguments, const gchar **camera, GError **error)
{
  const gchar *wanted = text_of (arguments, "station");
  g_autoptr (GPtrArray) names = g_ptr_array_new_null_terminated (1, NULL, TRUE);

  for (guint i = 0; wanted && i < cameras->len; i++) {
    const gchar *name = g_array_index (cameras, QmTally, i).camera;

    g_ptr_array_add (names, (gpointer) name);
    if (g_str_equal (name, wanted) || (!*camera && qm_names_match (name, wanted)))
      *camera = name;
  }
  if (!wanted || *camera)
    return TRUE;

  const gchar *meant = qm_suggest (wanted, (const gchar *const *) names->pdata);

  if (meant)
    return qm_room_refuse (error, QM_ROOM_ERROR_NOT_FOUND,
        "the archive has no camera \"%s\". Did you mean \"%s\"?", wanted, meant);
  return qm_room_refuse (error, QM_ROOM_ERROR_NOT_FOUND,
      "the archive has no camera \"%s\". The command \"archive\" lists them", wanted);
}

static void
set_counts (JsonObject *object, const QmTally *tally)
{
  json_object_set_int_member (object, "clips", tally->clips);
  json_object_set_int_member (object, "stills", tally->stills);
  json_object_set_int_member (object, "bytes", tally->bytes);
}

static void
take_text (JsonObject *object, const gchar *member, gchar *text)
{
  json_object_set_string_member (object, member, text);
  g_free (text);
}

static JsonObject *
add_row (JsonArray *rows)
{
  JsonObject *row = json_object_new ();

  json_array_add_object_element (rows, row);
  return row;
}

static JsonArray *
add_table (JsonObject *reply, const gchar *name)
{
  JsonArray *rows = json_array_new ();

  json_object_set_array_member (reply, name, rows);
  return rows;
}

static void
describe_camera (JsonObject *row, const QmTally *tally, GPtrArray *names)
{
  gboolean has_days = tally->clips + tally->stills > 0;

  json_object_set_string_member (row, "station", tally->camera);
  json_object_set_boolean_member (
      row, "active", g_ptr_array_find_with_equal_func (names, tally->camera, g_str_equal, NULL));
  take_text (row, "first", has_days ? qm_day_to_text (tally->first_day) : NULL);
  take_text (row, "last", has_days ? qm_day_to_text (tally->last_day) : NULL);
  set_counts (row, tally);
}

gboolean
qm_list_archive (QmCatalogue *catalogue, GPtrArray *names, const QmSettings *arguments,
    JsonObject *reply, GError **error)
{
  g_autoptr (GArray) cameras = list_cameras (catalogue, names);
  const gchar *camera = NULL;

  if (!find_camera (cameras, arguments, &camera, error))
    return FALSE;

  JsonArray *rows = add_table (reply, "cameras");

  for (guint i = 0; i < cameras->len; i++) {
    const QmTally *tally = &g_array_index (cameras, QmTally, i);

    if (!camera || tally->camera == camera)
      describe_camera (add_row (rows), tally, names);
  }
  if (!camera)
    return TRUE;

  g_autoptr (GArray) days = qm_catalogue_get_days (catalogue, camera);

  rows = add_table (reply, "days");
  for (guint i = 0; i < days->len; i++) {
    JsonObject *row = add_row (rows);

    take_text (row, "day", qm_day_to_text (g_array_index (days, QmTally, i).first_day));
    set_counts (row, &g_array_index (days, QmTally, i));
  }
  return TRUE;
}

void
qm_list_totals (QmCatalogue *catalogue, JsonObject *object)
{
  g_autoptr (GArray) cameras = qm_catalogue_get_cameras (catalogue);
  QmTally total = { 0 };

  for (guint i = 0; i < cameras->len; i++) {
    total.clips += g_array_index (cameras, QmTally, i).clips;
    total.stills += g_array_index (cameras, QmTally, i).stills;
    total.bytes += g_array_index (cameras, QmTally, i).bytes;
  }
  set_counts (object, &total);
}

static gint
today (void)
{
  QmEntry now = qm_entry_draft (NULL, QM_CAUSE_HAND, 0);

  return qm_entry_get_day (&now);
}

static gboolean
parse_day (const gchar *text, gint *day, GError **error)
{
  if (!text)
    return TRUE;
  if (g_ascii_strcasecmp (text, "today") == 0 || g_ascii_strcasecmp (text, "yesterday") == 0) {
    *day = today () - (g_ascii_tolower (*text) == 'y');
    return TRUE;
  }

  g_autofree gchar *midnight = g_strconcat (text, "T00:00:00Z", NULL);
  g_autoptr (GDateTime) time = g_date_time_new_from_iso8601 (midnight, NULL);

  if (!time)
    return qm_settings_refuse (error,
        "\"day\" cannot be \"%s\": it must be a date such as 2026-03-02, today or yesterday", text);
  *day = g_date_time_to_unix (time) / SECONDS_PER_DAY;
  return TRUE;
}

/* Either the date or the time may be left out, and so may the seconds and the zone. */
static GDateTime *
time_from_text (const gchar *text, gint day)
{
  g_autoptr (GRegex) form = g_regex_new (
      "^(\\d{4}-\\d\\d-\\d\\d)?(?:(?:^|[T ])(\\d\\d?)(:\\d\\d)(:[\\d.]+)?(Z|[-+][\\d:]+)?)?\\z", 0,
      0, NULL);
  g_auto (GStrv) parts = g_regex_split (form, text, 0);
  g_autofree gchar *date = qm_day_to_text (day == QM_ANY_DAY ? today () : day);
  g_autoptr (GTimeZone) zone = g_time_zone_new_local ();
  const gchar *fields[] = { date, "00", ":00", ":00", "" };

  if (*parts[0])
    return NULL;
  for (guint i = 0; i < G_N_ELEMENTS (fields) && parts[i + 1]; i++) {
    if (*parts[i + 1])
      fields[i] = parts[i + 1];
  }

  g_autofree gchar *whole = g_strconcat (
      fields[0], fields[1][1] ? "T" : "T0", fields[1], fields[2], fields[3], fields[4], NULL);

  return g_date_time_new_from_iso8601 (whole, zone);
}

static gboolean
parse_time (const QmSettings *arguments, const gchar *key, gint day, gint64 *ms, GError **error)
{
  const gchar *text = text_of (arguments, key);
  g_autoptr (GDateTime) time = text ? time_from_text (text, day) : NULL;

  if (time)
    *ms = g_date_time_to_unix (time) * 1000 + (g_date_time_get_microsecond (time) + 500) / 1000;
  return time || !text ||
      qm_settings_refuse (error,
          "\"%s\" cannot be \"%s\": it must be a time such as 09:30 or 2026-03-02T09:30:00+01:00",
          key, text);
}

static gboolean
parse_query (const QmSettings *arguments, QmQuery *query, QmEntry *after, GError **error)
{
  const gchar *kind = text_of (arguments, "kind"), *id = text_of (arguments, "after");

  query->clips = !g_str_equal (kind, "still");
  query->stills = !g_str_equal (kind, "clip");
  query->oldest_first = g_str_equal (text_of (arguments, "order"), "oldest");
  query->limit = qm_settings_get_integer (arguments, "limit");
  query->after = id ? after : NULL;
  if (id && !qm_entry_parse_id (id, after))
    return qm_settings_refuse (error, "\"after\" must be the \"next\" of the page before");
  return parse_day (text_of (arguments, "day"), &query->day, error) &&
      parse_time (arguments, "from", query->day, &query->from, error) &&
      parse_time (arguments, "to", query->day, &query->to, error) &&
      (query->from <= query->to ||
          qm_settings_refuse (error, "\"to\" must not be before \"from\""));
}

static void
describe_entry (JsonObject *row, const QmEntry *entry)
{
  take_text (row, "id", qm_entry_get_id (entry));
  take_text (row, "time", qm_entry_get_time_text (entry));
  json_object_set_string_member (row, "station", entry->camera);
  json_object_set_string_member (row, "kind", qm_entry_is_clip (entry) ? "clip" : "still");
  json_object_set_string_member (row, "cause", qm_cause_get_name (entry->cause));
  json_object_set_double_member (row, "seconds", entry->length / 1000.0);
  json_object_set_double_member (row, "lead", entry->lead / 1000.0);
  json_object_set_int_member (row, "bytes", entry->bytes);
  take_text (row, "file", qm_entry_get_path (entry, QM_PART_FILE));
  take_text (row, "thumbnail", qm_entry_get_preview_path (entry));
}

gboolean
qm_list_timeline (QmCatalogue *catalogue, GPtrArray *names, const QmSettings *arguments,
    JsonObject *reply, GError **error)
{
  g_autoptr (GArray) cameras = list_cameras (catalogue, names);
  QmQuery query = QM_QUERY_ALL;
  QmEntry after;
  gboolean has_more;

  if (!find_camera (cameras, arguments, &query.camera, error) ||
      !parse_query (arguments, &query, &after, error))
    return FALSE;

  g_autoptr (GArray) page = qm_catalogue_list (catalogue, &query, &has_more);
  JsonArray *rows = add_table (reply, "entries");

  for (guint i = 0; i < page->len; i++)
    describe_entry (add_row (rows), &g_array_index (page, QmEntry, i));
  if (has_more)
    take_text (reply, "next", qm_entry_get_id (&g_array_index (page, QmEntry, page->len - 1)));
  return TRUE;
}
