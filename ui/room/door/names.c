/* Visitors' names, which must not pass for those of the room's own stations. */

#include "ui/room/door/door.h"

#define MAX_LENGTH 48

/* Without what is invisible or turns the text round, and with single spaces. */
static gchar *
make_plain (const gchar *text)
{
  g_autofree gchar *valid = g_utf8_make_valid (text, -1);
  GString *plain = g_string_new (NULL);
  guint length = 0;

  for (const gchar *c = valid; *c && length < MAX_LENGTH; c = g_utf8_next_char (c)) {
    gunichar character = g_utf8_get_char (c);
    gboolean is_gap = g_unichar_isspace (character);

    if (is_gap ? plain->len > 0 && plain->str[plain->len - 1] != ' '
               : g_unichar_isgraph (character)) {
      g_string_append_unichar (plain, is_gap ? ' ' : character);
      length++;
    }
  }
  return g_strchomp (g_string_free (plain, FALSE));
}

/* The letters and digits alone, with one standing for those that are easily confused. */
static gchar *
outline_of (const gchar *name)
{
  g_autofree gchar *parts = g_utf8_normalize (name, -1, G_NORMALIZE_ALL);
  GString *outline = g_string_new (NULL);

  for (const gchar *c = parts; c && *c; c = g_utf8_next_char (c)) {
    if (g_unichar_isalnum (g_utf8_get_char (c)))
      g_string_append_unichar (outline, g_unichar_tolower (g_utf8_get_char (c)));
  }
  g_strdelimit (outline->str, "i1", 'l');
  g_strdelimit (outline->str, "0", 'o');
  return g_string_free (outline, FALSE);
}

/* Latin, Greek and Cyrillic share many shapes, so a letter of one may pass for any of another. */
static gboolean
may_pass_for (gunichar letter, gunichar other)
{
  const gunichar end_of_cyrillic = 0x530;

  return letter == other ||
      (MAX (letter, other) < end_of_cyrillic &&
          g_unichar_get_script (letter) != g_unichar_get_script (other) &&
          MAX (letter, other) > 0x7f);
}

static gboolean
look_alike (const gchar *name, const gchar *other)
{
  g_autofree gchar *first = outline_of (name), *second = outline_of (other);
  const gchar *a = first, *b = second;

  while (*a && *b && may_pass_for (g_utf8_get_char (a), g_utf8_get_char (b))) {
    a = g_utf8_next_char (a);
    b = g_utf8_next_char (b);
  }
  return !*a && !*b;
}

gchar *
qm_door_choose_name (const QmRoomFile *file, const gchar *text)
{
  g_autoptr (GPtrArray) stations = qm_room_file_get_sections (file, "station");
  g_autofree gchar *name = make_plain (text);

  for (guint i = 0; i < stations->len; i++) {
    if (look_alike (name, qm_settings_get_name (stations->pdata[i])))
      return g_strconcat ("Guest ", name, NULL);
  }
  return g_steal_pointer (&name);
}
