#include "ui/settings/file.h"

#include <gio/gio.h>
#include <string.h>

#include "ui/common/suggest.h"
#include "ui/settings/ini.h"

#define MAX_FILE_SIZE (256 * 1024)
#define MAX_SECTIONS 256
#define MAX_NAME_LENGTH 64
#define MAX_PROBLEMS 50

typedef struct {
  const gchar *type;
  QmSettings *settings;
  gboolean is_faulty; /* then its checks would only add confusion */
} Section;

typedef struct {
  gint line;
  gboolean is_mistake;
  gchar *text;
} Problem;

struct _QmRoomFile {
  gchar *shown_path, *folder;
  GPtrArray *specs;
  GArray *sections, *problems;
};

static gchar *
fold (const gchar *name)
{
  g_autofree gchar *normal = g_utf8_normalize (name, -1, G_NORMALIZE_NFC);

  return g_utf8_casefold (normal ? normal : "", -1);
}

gboolean
qm_names_match (const gchar *name, const gchar *other)
{
  g_autofree gchar *folded = fold (name), *other_folded = fold (other);

  return g_str_equal (folded, other_folded);
}

static void
add_problem (QmRoomFile *file, gint line, gboolean is_mistake, const gchar *text)
{
  Problem problem = { line, is_mistake };

  if (file->problems->len >= MAX_PROBLEMS && (!is_mistake || qm_room_file_get_first_mistake (file)))
    return;
  problem.text =
      g_strdup_printf ("%s:%d: %s%s", file->shown_path, line, is_mistake ? "" : "warning: ", text);

  guint place = file->problems->len;

  while (place > 0 && g_array_index (file->problems, Problem, place - 1).line > line)
    place--;
  g_array_insert_val (file->problems, place, problem);
}

void
qm_room_file_refuse (
    QmRoomFile *file, const QmSettings *section, const gchar *key, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree gchar *text = g_strdup_vprintf (format, args);
  va_end (args);
  add_problem (file, qm_settings_get_line (section, key), TRUE, text);
}

void
qm_room_file_warn (
    QmRoomFile *file, const QmSettings *section, const gchar *key, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree gchar *text = g_strdup_vprintf (format, args);
  va_end (args);
  add_problem (file, qm_settings_get_line (section, key), FALSE, text);
}

GPtrArray *
qm_room_file_get_sections (const QmRoomFile *file, const gchar *type)
{
  GPtrArray *found = g_ptr_array_new ();

  for (guint i = 0; i < file->sections->len; i++) {
    const Section *section = &g_array_index (file->sections, Section, i);

    if (g_str_equal (section->type, type))
      g_ptr_array_add (found, section->settings);
  }
  return found;
}

const QmSettings *
qm_room_file_find (const QmRoomFile *file, const gchar *type, const gchar *name)
{
  g_autoptr (GPtrArray) sections = qm_room_file_get_sections (file, type);

  for (guint i = 0; i < sections->len; i++) {
    if (!name || qm_names_match (qm_settings_get_name (sections->pdata[i]), name))
      return sections->pdata[i];
  }
  return NULL;
}

gchar *
qm_room_file_describe_unknown (const QmRoomFile *file, const gchar *type, const gchar *name)
{
  g_autoptr (GPtrArray) sections = qm_room_file_get_sections (file, type);
  g_autofree const gchar **names = g_new0 (const gchar *, sections->len + 1);

  for (guint i = 0; i < sections->len; i++)
    names[i] = qm_settings_get_name (sections->pdata[i]);

  const gchar *meant = qm_suggest (name, names);

  return meant ? g_strdup_printf ("no %s \"%s\". Did you mean \"%s\"?", type, name, meant)
               : g_strdup_printf ("no %s \"%s\"", type, name);
}

const QmSettings *
qm_room_file_get_room (const QmRoomFile *file)
{
  return qm_room_file_find (file, "room", NULL);
}

static const QmSectionSpec *
find_spec (const QmRoomFile *file, const gchar *type, GError **error)
{
  g_autoptr (GPtrArray) types = g_ptr_array_new_null_terminated (1, NULL, TRUE);

  for (guint i = 0; i < file->specs->len; i++) {
    const QmSectionSpec *spec = file->specs->pdata[i];

    if (g_str_equal (spec->type, type))
      return spec;
    if (!g_ptr_array_find_with_equal_func (types, spec->type, g_str_equal, NULL))
      g_ptr_array_add (types, (gpointer) spec->type);
  }

  const gchar *meant = qm_suggest (type, (const gchar *const *) types->pdata);
  g_autofree gchar *list = g_strjoinv (", ", (GStrv) types->pdata);

  if (meant)
    qm_settings_refuse (error, "unknown section \"%s\". Did you mean \"%s\"?", type, meant);
  else
    qm_settings_refuse (
        error, "unknown section \"%s\". A heading starts with one of: %s", type, list);
  return NULL;
}

static gboolean
check_heading (const QmRoomFile *file, const QmSectionSpec *spec, const gchar *name, GError **error)
{
  const QmSettings *twin = qm_room_file_find (file, spec->type, spec->named ? name : NULL);

  if (spec->named && !*name)
    return qm_settings_refuse (error, "a %1$s needs a name, as in [%1$s Office]", spec->type);
  if (!spec->named && *name)
    return qm_settings_refuse (error, "this section has no name: write [%s]", spec->type);
  if (g_utf8_strlen (name, -1) > MAX_NAME_LENGTH)
    return qm_settings_refuse (error, "a name has at most %d characters", MAX_NAME_LENGTH);
  if (twin) {
    return qm_settings_refuse (error, "this section is on line %d too. Merge them%s",
        qm_settings_get_line (twin, NULL), spec->named ? ", or rename one" : "");
  }
  if (spec->named && file->sections->len >= MAX_SECTIONS)
    return qm_settings_refuse (error, "a file has at most %d sections", MAX_SECTIONS);
  return TRUE;
}

static Section *
add_section (QmRoomFile *file, const gchar *type, const gchar *name, gint line, GError **error)
{
  const QmSectionSpec *first = find_spec (file, type, error);

  if (!first || !check_heading (file, first, name, error))
    return NULL;

  Section section = { first->type, qm_settings_new (name, line, file->folder) };

  for (guint i = 0; i < file->specs->len; i++) {
    const QmSectionSpec *spec = file->specs->pdata[i];

    if (g_str_equal (spec->type, type))
      qm_settings_add_keys (section.settings, spec->keys);
  }
  g_array_append_val (file->sections, section);
  return &g_array_index (file->sections, Section, file->sections->len - 1);
}

static void
read_lines (QmRoomFile *file, GStrv lines)
{
  gboolean after_heading = FALSE;
  Section *section = NULL; /* NULL after a bad heading too */

  for (gint number = 1; lines[number - 1]; number++) {
    g_auto (QmIniLine) line = { 0 };
    g_autoptr (GError) error = NULL;

    qm_ini_parse_line (lines[number - 1], &line, &error);
    if (line.type == QM_INI_HEADING) {
      after_heading = TRUE;
      section = add_section (file, line.word, line.text, number, &error);
    } else if (line.type == QM_INI_ENTRY && section) {
      section->is_faulty |=
          !qm_settings_set (section->settings, line.word, line.text, number, &error);
    } else if (line.type == QM_INI_ENTRY && !after_heading) {
      qm_settings_refuse (&error, "\"%s\" needs a heading above it, such as [room]", line.word);
    }
    if (error)
      add_problem (file, number, TRUE, error->message);
  }
}

static void
check_section (QmRoomFile *file, const Section *section)
{
  g_autoptr (GError) error = NULL;

  if (!qm_settings_check_complete (section->settings, &error)) {
    qm_room_file_refuse (file, section->settings, NULL, "%s", error->message);
    return;
  }
  for (guint i = 0; i < file->specs->len; i++) {
    const QmSectionSpec *spec = file->specs->pdata[i];

    if (spec->check && g_str_equal (spec->type, section->type))
      spec->check (file, section->settings);
  }
}

/* Reads no more than the limit, as @path may be a device or a film. */
static GStrv
read_text (const gchar *path, const gchar *shown, gboolean *guessed, GError **error)
{
  g_autoptr (GFile) file = g_file_new_for_path (path);
  g_autoptr (GFileInputStream) stream = g_file_read (file, NULL, error);
  gchar *contents = g_malloc (MAX_FILE_SIZE + 1);
  gsize size = 0;
  gboolean was_read = stream &&
      g_input_stream_read_all (
          G_INPUT_STREAM (stream), contents, MAX_FILE_SIZE + 1, &size, NULL, error);
  GStrv lines = was_read && size <= MAX_FILE_SIZE ? qm_ini_decode (contents, size, guessed) : NULL;

  g_free (contents);
  if (was_read && !lines) {
    qm_settings_refuse (error,
        "%s is not a room file, which is plain text of at most %d KiB. \"quadmeet init\" writes one",
        shown, MAX_FILE_SIZE / 1024);
  }
  return lines;
}

static void
warn_of_code_page (QmRoomFile *file, GStrv lines)
{
  gint index = 0;

  while (lines[index + 1] && g_str_is_ascii (lines[index]))
    index++;
  add_problem (file, index + 1, FALSE,
      "this is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8");
}

QmRoomFile *
qm_room_file_read (const gchar *path, GPtrArray *specs, GError **error)
{
  g_autofree gchar *shown = g_filename_display_name (path);
  g_autofree gchar *absolute = g_canonicalize_filename (path, NULL);
  gboolean guessed = FALSE;
  g_auto (GStrv) lines = read_text (path, shown, &guessed, error);

  if (!lines)
    return NULL;

  QmRoomFile *file = g_new (QmRoomFile, 1);

  *file = (QmRoomFile){ g_steal_pointer (&shown), g_path_get_dirname (absolute),
    g_ptr_array_ref (specs), g_array_new (FALSE, FALSE, sizeof (Section)),
    g_array_new (FALSE, FALSE, sizeof (Problem)) };
  if (guessed)
    warn_of_code_page (file, lines);
  read_lines (file, lines);
  if (!qm_room_file_get_room (file))
    add_section (file, "room", "", 0, NULL);

  for (guint i = 0; i < file->sections->len; i++) {
    if (!g_array_index (file->sections, Section, i).is_faulty)
      check_section (file, &g_array_index (file->sections, Section, i));
  }
  return file;
}

void
qm_room_file_free (QmRoomFile *file)
{
  for (guint i = 0; i < file->sections->len; i++)
    qm_settings_unref (g_array_index (file->sections, Section, i).settings);
  for (guint i = 0; i < file->problems->len; i++)
    g_free (g_array_index (file->problems, Problem, i).text);
  g_array_unref (file->sections);
  g_array_unref (file->problems);
  g_ptr_array_unref (file->specs);
  g_free (file->shown_path);
  g_free (file->folder);
  g_free (file);
}

GStrv
qm_room_file_get_problems (const QmRoomFile *file)
{
  GStrv lines = g_new0 (gchar *, file->problems->len + 1);

  for (guint i = 0; i < file->problems->len; i++)
    lines[i] = g_strdup (g_array_index (file->problems, Problem, i).text);
  return lines;
}

const gchar *
qm_room_file_get_first_mistake (const QmRoomFile *file)
{
  for (guint i = 0; i < file->problems->len; i++) {
    if (g_array_index (file->problems, Problem, i).is_mistake)
      return g_array_index (file->problems, Problem, i).text;
  }
  return NULL;
}

gchar *
qm_room_file_to_text (const QmRoomFile *file)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < file->sections->len; i++) {
    const Section *section = &g_array_index (file->sections, Section, i);
    const gchar *name = qm_settings_get_name (section->settings);

    g_string_append_printf (
        text, "%s[%s%s%s]\n", i ? "\n" : "", section->type, *name ? " " : "", name);
    qm_settings_print (section->settings, text);
  }
  return g_string_free (text, FALSE);
}
