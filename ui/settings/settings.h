/* Named values that have been checked against a table of keys: a section of a room file, or the
 * arguments of a command. */

#pragma once

#include <glib.h>

#define QM_SETTINGS_ERROR (qm_settings_error_quark ())
GQuark qm_settings_error_quark (void);

typedef enum {
  QM_SETTINGS_ERROR_INVALID,
} QmSettingsError;

typedef enum {
  QM_KEY_TEXT,
  QM_KEY_BOOLEAN,
  QM_KEY_INTEGER,  /* from min to max */
  QM_KEY_NUMBER,   /* from min to max */
  QM_KEY_DURATION, /* seconds from min to max; written as 90, 500ms, 5min, 2h or 7d */
  QM_KEY_BYTES,    /* from min to max; written as 500MB, 20GB or 1.5TiB */
  QM_KEY_SIZE,     /* WIDTHxHEIGHT, each even and from min to max */
  QM_KEY_CHOICE,   /* a choice that ends in ":" is followed by any name */
  QM_KEY_PATH,     /* made absolute */
  QM_KEY_LOCATION, /* a path, unless it is one of the choices or starts with "SCHEME:" */
  QM_KEY_COMMAND,  /* a program and its arguments, quoted as for a shell */
} QmKeyType;

/* A table of them ends with an empty one. */
typedef struct {
  const gchar *name;
  QmKeyType type;
  const gchar *fallback; /* as the user would write it, or NULL for none */
  const gchar *help;
  gdouble min, max;
  const gchar *choices; /* with spaces between; of a number, the unit that may follow it */
  gboolean required;
  gboolean secret; /* never repeated in a message */
} QmKey;

typedef struct _QmSettings QmSettings;

/* Paths are relative to @folder. @name and @line say where the settings stand in a file. */
QmSettings *qm_settings_new (const gchar *name, gint line, const gchar *folder);
QmSettings *qm_settings_ref (const QmSettings *settings);
void qm_settings_unref (QmSettings *settings);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmSettings, qm_settings_unref)

/* Makes @keys known. They must outlive the settings. */
void qm_settings_add_keys (QmSettings *settings, const QmKey *keys);

/* Fails, with the likely fix, if the key is unknown or set already, or the value is not valid.
 * An empty value leaves any key but a text at its fallback. */
gboolean qm_settings_set (
    QmSettings *settings, const gchar *key, const gchar *value, gint line, GError **error);

/* Fails if a required key is not set. */
gboolean qm_settings_check_complete (const QmSettings *settings, GError **error);

const gchar *qm_settings_get_name (const QmSettings *settings);
const gchar *qm_settings_get_folder (const QmSettings *settings);
/* Of @key, or of the section's heading if @key is NULL or not set. */
gint qm_settings_get_line (const QmSettings *settings, const gchar *key);

gboolean qm_settings_knows (const QmSettings *settings, const gchar *key);
gboolean qm_settings_is_set (const QmSettings *settings, const gchar *key);

/* A key that is not set gives its fallback, and without one NULL, FALSE or 0. */
const gchar *qm_settings_get_text (const QmSettings *settings, const gchar *key);
gboolean qm_settings_get_boolean (const QmSettings *settings, const gchar *key);
gint qm_settings_get_integer (const QmSettings *settings, const gchar *key);
gdouble qm_settings_get_number (const QmSettings *settings, const gchar *key);
void qm_settings_get_size (const QmSettings *settings, const gchar *key, gint *width, gint *height);
GStrv qm_settings_get_command (const QmSettings *settings, const gchar *key);

/* Whether the two agree on @key, or on each of @keys. */
gboolean qm_settings_agree_on (
    const QmSettings *settings, const QmSettings *other, const gchar *key);
gboolean qm_settings_agree (const QmSettings *settings, const QmSettings *other, const QmKey *keys);

/* Sets an error in QM_SETTINGS_ERROR, and returns FALSE. */
gboolean qm_settings_refuse (GError **error, const gchar *format, ...) G_GNUC_PRINTF (2, 3);

/* Appends a line "key=value" for each key that is set. */
void qm_settings_print (const QmSettings *settings, GString *text);
