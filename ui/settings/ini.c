#include "ui/settings/ini.h"

#include <string.h>

#include "ui/settings/settings.h"

#define BYTE_ORDER_MARK 0xfeff
#define ZERO_WIDTH_SPACE 0x200b

/* A file starts with a byte-order mark or with ASCII, and either shows the width of a character. */
static const gchar *
wide_encoding (const gchar *contents, gsize size)
{
  if (size >= 4 && contents[2] == 0 && contents[3] == 0)
    return "UTF-32LE";
  if (size >= 4 && contents[0] == 0 && contents[1] == 0)
    return "UTF-32BE";
  if (size >= 2 && (contents[1] == 0 || memcmp (contents, "\xff\xfe", 2) == 0))
    return "UTF-16LE";
  if (size >= 2 && (contents[0] == 0 || memcmp (contents, "\xfe\xff", 2) == 0))
    return "UTF-16BE";
  return NULL;
}

GStrv
qm_ini_decode (const gchar *contents, gsize size, gboolean *guessed)
{
  const gchar *encoding = wide_encoding (contents, size);
  gsize length = 0;

  *guessed = !encoding && !g_utf8_validate_len (contents, size, NULL);
  if (!encoding)
    encoding = *guessed ? "WINDOWS-1252" : "UTF-8";

  g_autofree gchar *text = g_convert (contents, size, "UTF-8", encoding, NULL, &length, NULL);

  if (!text || strlen (text) != length)
    return NULL;
  return g_regex_split_simple ("\r*\n|\r", text, 0, 0);
}

/* With what a paste from a web page brings along, and the Ctrl-Z that ends a DOS file. */
static gboolean
is_space (gunichar c)
{
  return g_unichar_isspace (c) || c == BYTE_ORDER_MARK || c == ZERO_WIDTH_SPACE || c == 0x1a;
}

static const gchar *
skip_space (const gchar *text)
{
  while (is_space (g_utf8_get_char (text)))
    text = g_utf8_next_char (text);
  return text;
}

static gchar *
trim (const gchar *start, const gchar *end)
{
  start = MIN (skip_space (start), end);
  while (end > start && is_space (g_utf8_get_char (g_utf8_prev_char (end))))
    end = g_utf8_prev_char (end);
  return g_strndup (start, end - start);
}

static gboolean
is_comment_or_nothing (const gchar *text)
{
  text = skip_space (text);
  return *text == '\0' || *text == ';' || *text == '#';
}

/* Where the quote that @text opens is closed, or NULL. */
static const gchar *
closing_quote (const gchar *text)
{
  static const gunichar pairs[][2] = { { '"', '"' }, { '\'', '\'' }, { 0x201c, 0x201d },
    { 0x2018, 0x2019 }, { 0x201e, 0x201c } };

  for (guint i = 0; i < G_N_ELEMENTS (pairs); i++) {
    if (g_utf8_get_char (text) == pairs[i][0])
      return g_utf8_strchr (g_utf8_next_char (text), -1, pairs[i][1]);
  }
  return NULL;
}

/* A comment follows a space, outside quotes. As a code may start with #, that sign also needs a
 * value before it and a space after. */
static const gchar *
find_comment (const gchar *text)
{
  gboolean after_space = FALSE, after_value = FALSE;

  for (; *text; text = g_utf8_next_char (text)) {
    if (after_space &&
        (*text == ';' || (*text == '#' && after_value && !g_ascii_isgraph (text[1]))))
      break;
    if ((after_space || !after_value) && closing_quote (text))
      text = closing_quote (text);
    after_space = is_space (g_utf8_get_char (text));
    after_value |= !after_space;
  }
  return text;
}

static gchar *
unquote (const gchar *start, const gchar *end)
{
  g_autofree gchar *text = trim (start, end);
  const gchar *close = closing_quote (text);

  if (!close || *g_utf8_next_char (close) != '\0')
    return g_steal_pointer (&text);
  return g_strndup (g_utf8_next_char (text), close - g_utf8_next_char (text));
}

static gchar *
to_word (const gchar *start, const gchar *end)
{
  g_autofree gchar *text = unquote (start, end);

  return g_strdelimit (g_ascii_strdown (text, -1), "_ ", '-');
}

static gboolean
parse_heading (const gchar *text, QmIniLine *line, GError **error)
{
  const gchar *close = strchr (text, ']');

  while (close && !is_comment_or_nothing (close + 1))
    close = strchr (close + 1, ']');
  if (!close)
    return qm_settings_refuse (error, "a heading stands alone in brackets, as in [station Office]");

  const gchar *word = skip_space (text + 1), *name = word;

  while (name < close && *name != ':' && !is_space (g_utf8_get_char (name)))
    name = g_utf8_next_char (name);

  g_autofree gchar *written = unquote (name + (*name == ':'), close);
  g_auto (GStrv) words = g_regex_split_simple ("\\s+", written, 0, 0);
  g_autofree gchar *spaced = g_strjoinv (" ", words);

  *line = (QmIniLine){ QM_INI_HEADING, to_word (word, name),
    g_utf8_normalize (g_strstrip (spaced), -1, G_NORMALIZE_NFC) };
  return TRUE;
}

gboolean
qm_ini_parse_line (const gchar *text, QmIniLine *line, GError **error)
{
  text = skip_space (text);
  if (is_comment_or_nothing (text))
    return TRUE;
  if (*text == '[')
    return parse_heading (text, line, error);

  /* The line is not repeated in the error, as it may hold a password. */
  const gchar *sign = text + strcspn (text, "=:");

  if (*sign == '\0' || sign == text)
    return qm_settings_refuse (error, "expected key=value, a [heading], or a comment after ; or #");

  *line = (QmIniLine){ QM_INI_ENTRY, to_word (text, sign),
    unquote (sign + 1, find_comment (sign + 1)) };
  return TRUE;
}

void
qm_ini_line_clear (QmIniLine *line)
{
  g_clear_pointer (&line->word, g_free);
  g_clear_pointer (&line->text, g_free);
}
