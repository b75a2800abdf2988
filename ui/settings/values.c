#include "ui/settings/values.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "ui/common/suggest.h"

/* Takes a decimal comma and a typographic minus, but not "1,000", which could be either. */
static gboolean
read_number (const gchar *text, gdouble *number, gchar **unit)
{
  g_autoptr (GRegex) form =
      g_regex_new ("^([-+−]?)(\\d+(?:\\.\\d+|,\\d\\d?)?|\\.\\d+)\\s*([[:alpha:]%]*)$", 0, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  if (!g_regex_match (form, text, 0, &match))
    return FALSE;

  g_autofree gchar *sign = g_match_info_fetch (match, 1), *digits = g_match_info_fetch (match, 2);

  *number = g_ascii_strtod (g_strdelimit (digits, ",", '.'), NULL);
  if (*sign && *sign != '+')
    *number = -*number;
  *unit = g_match_info_fetch (match, 3);
  return TRUE;
}

static gboolean
is_among (const gchar *word, const gchar *words)
{
  g_auto (GStrv) list = g_strsplit (words ? words : "", " ", -1);

  return g_strv_contains ((const gchar *const *) list, word);
}

/* What one @unit is worth, or 0 if @key has no such unit. */
static gdouble
unit_value (const QmKey *key, const gchar *unit)
{
  static const struct {
    const gchar *names;
    gdouble seconds;
  } times[] = {
    { "ms", 0.001 },
    { "s sec second seconds", 1 },
    { "m min minute minutes", 60 },
    { "h hour hours", 3600 },
    { "d day days", 86400 },
  };

  if (!*unit)
    return 1;
  if (key->type != QM_KEY_DURATION)
    return is_among (unit, key->choices);
  for (guint i = 0; i < G_N_ELEMENTS (times); i++) {
    if (is_among (unit, times[i].names))
      return times[i].seconds;
  }
  return 0;
}

static gchar *
parse_number (const QmKey *key, const gchar *lower, gchar **wanted)
{
  g_autofree gchar *unit = NULL;
  gchar text[G_ASCII_DTOSTR_BUF_SIZE];
  gdouble number = 0;
  gboolean valid = read_number (lower, &number, &unit) && unit_value (key, unit) > 0;

  if (valid)
    number *= unit_value (key, unit);
  if (valid && number >= key->min && number <= key->max &&
      (key->type != QM_KEY_INTEGER || number == floor (number)))
    return g_strdup (g_ascii_formatd (text, sizeof text, "%.12g", number));

  *wanted = g_strdup_printf (key->type == QM_KEY_DURATION
          ? "a time from %.10g to %.10g seconds, such as 90, 500ms, 5min, 2h or 7d"
          : key->type == QM_KEY_INTEGER ? "a whole number from %.10g to %.10g"
                                        : "a number from %.10g to %.10g",
      key->min, key->max);
  return NULL;
}

/* What one @unit is worth: "gb" and "g" are powers of 1000, and "gib" of 1024. 0 if it is none. */
static gdouble
bytes_in (const gchar *unit)
{
  static const gchar prefixes[] = "kmgt";
  const gchar *prefix = *unit ? strchr (prefixes, *unit) : NULL;

  if (!prefix)
    return !*unit || is_among (unit, "b bytes");
  if (!unit[1] || g_str_equal (unit + 1, "b"))
    return pow (1000, prefix - prefixes + 1);
  return g_str_equal (unit + 1, "ib") ? pow (1024, prefix - prefixes + 1) : 0;
}

static gchar *
parse_bytes (const QmKey *key, const gchar *lower, gchar **wanted)
{
  g_autofree gchar *unit = NULL;
  gdouble number = 0;

  if (read_number (lower, &number, &unit) && bytes_in (unit) > 0) {
    number *= bytes_in (unit);
    if (number >= key->min && number <= key->max)
      return g_strdup_printf ("%.0f", number);
  }
  *wanted = g_strdup_printf (
      "a size from %.10gMB to %.10gTB, such as 500MB or 20GB", key->min / 1e6, key->max / 1e12);
  return NULL;
}

static gchar *
parse_boolean (const gchar *lower, gchar **wanted)
{
  if (is_among (lower, "yes y true on 1"))
    return g_strdup ("true");
  if (is_among (lower, "no n false off 0"))
    return g_strdup ("false");
  *wanted = g_strdup ("yes or no");
  return NULL;
}

static gchar *
parse_size (const QmKey *key, const gchar *lower, gchar **wanted)
{
  g_auto (GStrv) sides = g_regex_split_simple ("\\s*[x×]\\s*", lower, 0, 0);
  gboolean valid = g_strv_length (sides) == 2;

  for (guint i = 0; valid && i < 2; i++) {
    guint64 side = 0;

    valid =
        g_ascii_string_to_unsigned (sides[i], 10, key->min, key->max, &side, NULL) && side % 2 == 0;
  }
  if (valid)
    return g_strjoinv ("x", sides);
  *wanted = g_strdup_printf (
      "a size such as 1280x720, in even numbers from %g to %g", key->min, key->max);
  return NULL;
}

static gchar *
parse_choice (const QmKey *key, const gchar *text, const gchar *lower, gchar **wanted)
{
  gsize length = strcspn (lower, ":");
  g_autofree gchar *word = g_strndup (lower, length + 1);
  g_autofree gchar *name = g_strstrip (g_strdup (text + strlen (word)));

  if (is_among (word, key->choices) && (*name || !lower[length]))
    return g_strconcat (word, name, NULL);

  g_auto (GStrv) choices = g_strsplit (key->choices, " ", -1);
  g_autofree gchar *joined = g_strjoinv (", ", choices);
  g_autoptr (GString) list = g_string_new (joined);

  g_string_replace (list, ":", ":NAME", 0);
  const gchar *meant = qm_suggest (lower, (const gchar *const *) choices);

  *wanted = meant ? g_strdup_printf ("one of %s (did you mean \"%s\"?)", list->str, meant)
                  : g_strdup_printf ("one of %s", list->str);
  return NULL;
}

static gchar *
absolute_path (const gchar *path, const gchar *folder)
{
  if (g_str_has_prefix (path, "~/"))
    return g_canonicalize_filename (path + 2, g_get_home_dir ());
  return g_canonicalize_filename (path, folder);
}

static gchar *
parse_location (const QmKey *key, const gchar *text, const gchar *lower, const gchar *folder)
{
  const gchar *scheme = g_uri_peek_scheme (text);

  if (is_among (lower, key->choices))
    return g_strdup (lower);
  if (!scheme)
    return absolute_path (text, folder);

  /* The scheme comes back in lower case. */
  const gchar *rest = text + strlen (scheme) + 1;
  if (!g_str_equal (scheme, "composite") || *rest == '\0' || *rest == '?')
    return g_strconcat (scheme, ":", rest, NULL);

  /* composite:PATH?OPTIONS, where the last ? counts. */
  g_autofree gchar *path = absolute_path (rest, folder);

  return g_strconcat (
      scheme, ":", path, strchr (path, '?') && !strchr (rest, '?') ? "?" : "", NULL);
}

/* A program named with a slash is a path; one without is looked up in PATH when it runs. */
static gchar *
parse_command (const gchar *text, const gchar *folder, gchar **wanted)
{
  g_autofree gchar *whole = absolute_path (text, folder);
  g_auto (GStrv) argv = NULL;

  if (strchr (text, '/') && g_file_test (whole, G_FILE_TEST_IS_REGULAR))
    return g_shell_quote (whole);
  if (!g_shell_parse_argv (text, NULL, &argv, NULL)) {
    *wanted = g_strdup ("a program and its arguments, with every quote closed");
    return NULL;
  }

  for (guint i = 0; argv[i]; i++) {
    g_autofree gchar *word = argv[i];
    g_autofree gchar *path = i == 0 && strchr (word, '/') ? absolute_path (word, folder) : NULL;

    argv[i] = g_shell_quote (path ? path : word);
  }
  return g_strjoinv (" ", argv);
}

gchar *
qm_value_parse (const QmKey *key, const gchar *text, const gchar *folder, GError **error)
{
  g_autofree gchar *lower = g_ascii_strdown (text, -1), *wanted = NULL;
  gchar *value;

  switch (key->type) {
    case QM_KEY_TEXT:
      return g_strdup (text);
    case QM_KEY_PATH:
      return absolute_path (text, folder);
    case QM_KEY_LOCATION:
      return parse_location (key, text, lower, folder);
    case QM_KEY_BOOLEAN:
      value = parse_boolean (lower, &wanted);
      break;
    case QM_KEY_BYTES:
      value = parse_bytes (key, lower, &wanted);
      break;
    case QM_KEY_SIZE:
      value = parse_size (key, lower, &wanted);
      break;
    case QM_KEY_CHOICE:
      value = parse_choice (key, text, lower, &wanted);
      break;
    case QM_KEY_COMMAND:
      value = parse_command (text, folder, &wanted);
      break;
    default:
      value = parse_number (key, lower, &wanted);
      break;
  }

  if (!value && (key->secret || key->type == QM_KEY_COMMAND))
    qm_settings_refuse (error, "\"%s\" must be %s", key->name, wanted);
  else if (!value)
    qm_settings_refuse (error, "\"%s\" cannot be \"%s\": it must be %s", key->name, text, wanted);
  return value;
}
