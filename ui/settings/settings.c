#include "ui/settings/settings.h"

#include <stdlib.h>

#include "ui/common/suggest.h"
#include "ui/settings/values.h"

G_DEFINE_QUARK (QmSettingsError, qm_settings_error)

typedef struct {
  const QmKey *key;
  gchar *value;
  gboolean is_set;
  gint line;
} Entry;

struct _QmSettings {
  gchar *name, *folder;
  gint line;
  GArray *entries;
};

gboolean
qm_settings_refuse (GError **error, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_propagate_error (
      error, g_error_new_valist (QM_SETTINGS_ERROR, QM_SETTINGS_ERROR_INVALID, format, args));
  va_end (args);
  return FALSE;
}

static void
entry_clear (gpointer entry)
{
  g_free (((Entry *) entry)->value);
}

QmSettings *
qm_settings_new (const gchar *name, gint line, const gchar *folder)
{
  QmSettings *settings = g_rc_box_new (QmSettings);

  *settings = (QmSettings){ g_strdup (name), g_strdup (folder), line,
    g_array_new (FALSE, FALSE, sizeof (Entry)) };
  g_array_set_clear_func (settings->entries, entry_clear);
  return settings;
}

QmSettings *
qm_settings_ref (const QmSettings *settings)
{
  return g_rc_box_acquire ((QmSettings *) settings);
}

static void
settings_clear (gpointer data)
{
  QmSettings *settings = data;

  g_array_unref (settings->entries);
  g_free (settings->name);
  g_free (settings->folder);
}

void
qm_settings_unref (QmSettings *settings)
{
  g_rc_box_release_full (settings, settings_clear);
}

void
qm_settings_add_keys (QmSettings *settings, const QmKey *keys)
{
  for (const QmKey *key = keys; key && key->name; key++) {
    Entry entry = { key, .line = settings->line };

    if (key->fallback)
      entry.value = qm_value_parse (key, key->fallback, settings->folder, NULL);
    g_array_append_val (settings->entries, entry);
  }
}

static Entry *
find (const QmSettings *settings, const gchar *key)
{
  for (guint i = 0; i < settings->entries->len; i++) {
    Entry *entry = &g_array_index (settings->entries, Entry, i);

    if (g_str_equal (entry->key->name, key))
      return entry;
  }
  return NULL;
}

static gboolean
refuse_key (const QmSettings *settings, const gchar *key, GError **error)
{
  g_autofree const gchar **names = g_new0 (const gchar *, settings->entries->len + 1);

  for (guint i = 0; i < settings->entries->len; i++)
    names[i] = g_array_index (settings->entries, Entry, i).key->name;

  const gchar *meant = qm_suggest (key, names);
  g_autofree gchar *list = g_strjoinv (", ", (GStrv) names);

  if (meant)
    return qm_settings_refuse (error, "unknown key \"%s\". Did you mean \"%s\"?", key, meant);
  return qm_settings_refuse (
      error, "unknown key \"%s\". The keys here are: %s", key, *list ? list : "none");
}

gboolean
qm_settings_set (
    QmSettings *settings, const gchar *key, const gchar *value, gint line, GError **error)
{
  Entry *entry = find (settings, key);

  if (!entry)
    return refuse_key (settings, key, error);
  if (entry->is_set && entry->line > 0)
    return qm_settings_refuse (error, "\"%s\" is set on line %d too. Remove one", key, entry->line);
  if (entry->is_set)
    return qm_settings_refuse (error, "\"%s\" is given twice", key);
  if (!*value && entry->key->type != QM_KEY_TEXT)
    return TRUE;

  gchar *parsed = qm_value_parse (entry->key, value, settings->folder, error);

  if (!parsed)
    return FALSE;
  g_free (entry->value);
  *entry = (Entry){ entry->key, parsed, TRUE, line };
  return TRUE;
}

gboolean
qm_settings_check_complete (const QmSettings *settings, GError **error)
{
  for (guint i = 0; i < settings->entries->len; i++) {
    const Entry *entry = &g_array_index (settings->entries, Entry, i);

    if (entry->key->required && !entry->is_set)
      return qm_settings_refuse (
          error, "\"%s\" is missing: %s", entry->key->name, entry->key->help);
  }
  return TRUE;
}

const gchar *
qm_settings_get_name (const QmSettings *settings)
{
  return settings->name;
}

const gchar *
qm_settings_get_folder (const QmSettings *settings)
{
  return settings->folder;
}

/* Asking for a key that no table has is a mistake of ours. */
static const Entry *
entry_of (const QmSettings *settings, const gchar *key)
{
  const Entry *entry = find (settings, key);

  if (!entry)
    g_error ("No table has the key \"%s\"", key);
  return entry;
}

gint
qm_settings_get_line (const QmSettings *settings, const gchar *key)
{
  return key ? entry_of (settings, key)->line : settings->line;
}

gboolean
qm_settings_knows (const QmSettings *settings, const gchar *key)
{
  return find (settings, key) != NULL;
}

gboolean
qm_settings_is_set (const QmSettings *settings, const gchar *key)
{
  return entry_of (settings, key)->is_set;
}

const gchar *
qm_settings_get_text (const QmSettings *settings, const gchar *key)
{
  return entry_of (settings, key)->value;
}

gboolean
qm_settings_get_boolean (const QmSettings *settings, const gchar *key)
{
  return g_strcmp0 (qm_settings_get_text (settings, key), "true") == 0;
}

gdouble
qm_settings_get_number (const QmSettings *settings, const gchar *key)
{
  const gchar *text = qm_settings_get_text (settings, key);

  return text ? g_ascii_strtod (text, NULL) : 0;
}

gint
qm_settings_get_integer (const QmSettings *settings, const gchar *key)
{
  return (gint) qm_settings_get_number (settings, key);
}

void
qm_settings_get_size (const QmSettings *settings, const gchar *key, gint *width, gint *height)
{
  const gchar *text = qm_settings_get_text (settings, key);
  gchar *rest = NULL;

  *width = text ? strtol (text, &rest, 10) : 0;
  *height = text ? strtol (rest + 1, NULL, 10) : 0;
}

GStrv
qm_settings_get_command (const QmSettings *settings, const gchar *key)
{
  const gchar *text = qm_settings_get_text (settings, key);
  GStrv argv = NULL;

  if (text)
    g_shell_parse_argv (text, NULL, &argv, NULL);
  return argv;
}

gboolean
qm_settings_agree_on (const QmSettings *settings, const QmSettings *other, const gchar *key)
{
  return g_strcmp0 (qm_settings_get_text (settings, key), qm_settings_get_text (other, key)) == 0;
}

gboolean
qm_settings_agree (const QmSettings *settings, const QmSettings *other, const QmKey *keys)
{
  for (const QmKey *key = keys; key->name; key++) {
    if (!qm_settings_agree_on (settings, other, key->name))
      return FALSE;
  }
  return TRUE;
}

void
qm_settings_print (const QmSettings *settings, GString *text)
{
  for (guint i = 0; i < settings->entries->len; i++) {
    const Entry *entry = &g_array_index (settings->entries, Entry, i);

    if (entry->is_set)
      g_string_append_printf (text, "%s=%s\n", entry->key->name, entry->value);
  }
}
