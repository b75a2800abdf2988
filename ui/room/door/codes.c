#include "ui/room/door/codes.h"

#include <string.h>

#include "mixer/meeting/keypad.h"

static void
add (GArray *codes, QmCodeKind kind, const QmSettings *section)
{
  QmCode code = { kind, qm_settings_get_text (section, "code"), section };

  if (kind == QM_CODE_ROOM || (code.keys && *code.keys))
    g_array_append_val (codes, code);
}

GArray *
qm_codes_list (const QmRoomFile *file)
{
  GArray *codes = g_array_new (FALSE, FALSE, sizeof (QmCode));
  g_autoptr (GPtrArray) stations = qm_room_file_get_sections (file, "station");
  const QmSettings *alarm = qm_room_file_find (file, "alarm", NULL);

  add (codes, QM_CODE_ROOM, qm_room_file_get_room (file));
  for (guint i = 0; i < stations->len; i++)
    add (codes, QM_CODE_STATION, stations->pdata[i]);
  if (alarm)
    add (codes, QM_CODE_ALARM, alarm);
  return codes;
}

gchar *
qm_code_get_owner (const QmCode *code)
{
  if (code->kind == QM_CODE_STATION)
    return g_strdup_printf ("[station %s]", qm_settings_get_name (code->section));
  return g_strdup (code->kind == QM_CODE_ROOM ? "[room]" : "[alarm]");
}

const QmCode *
qm_codes_find (const GArray *codes, const gchar *keys)
{
  guint place = 0;

  /* No two are the same, so at most one adds to it. */
  for (guint i = 0; i < codes->len; i++)
    place |= (i + 1) * qm_code_matches (g_array_index (codes, QmCode, i).keys, keys);
  return place > 0 ? &g_array_index (codes, QmCode, place - 1) : NULL;
}

static gboolean
refuse_clash (QmRoomFile *file, const QmCode *code, const QmCode *earlier)
{
  g_autofree gchar *other = earlier->kind == QM_CODE_ROOM
      ? g_strdup ("the room's code")
      : g_strdup_printf ("the code of \"%s\"", qm_settings_get_name (earlier->section));

  if (!*earlier->keys) {
    qm_room_file_refuse (file, code->section, "code",
        "nobody is asked for this code while %s is empty. Give [room] a code", other);
  } else if (g_str_equal (code->keys, earlier->keys)) {
    qm_room_file_refuse (file, code->section, "code", "this is %s too. Choose another", other);
  } else if (g_str_has_prefix (code->keys, earlier->keys) ||
      g_str_has_prefix (earlier->keys, code->keys)) {
    qm_room_file_refuse (file, code->section, "code",
        "this code and %s begin alike, and the shorter hides the longer. Change one of them",
        other);
  } else if (code->kind == QM_CODE_ALARM && earlier->kind == QM_CODE_ROOM &&
      (strstr (code->keys, earlier->keys) || strstr (earlier->keys, code->keys))) {
    /* A station's keypad finds a code after any other keys. */
    qm_room_file_refuse (file, code->section, "code",
        "one of this code and %s holds the other, so a station would hear only the shorter. "
        "Change one of them",
        other);
  } else {
    return FALSE;
  }
  return TRUE;
}

void
qm_codes_check (QmRoomFile *file, const QmSettings *section)
{
  g_autoptr (GArray) codes = qm_codes_list (file);
  const QmCode *first = &g_array_index (codes, QmCode, 0), *code = first;

  while (code < first + codes->len && code->section != section)
    code++;
  if (code == first + codes->len)
    return;

  if (!qm_code_is_valid (code->keys)) {
    qm_room_file_refuse (file, section, "code", "%s", QM_CODE_RULE);
    return;
  }
  for (const QmCode *earlier = first; earlier < code; earlier++) {
    if (refuse_clash (file, code, earlier))
      return;
  }
}
