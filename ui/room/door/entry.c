#include "ui/room/door/entry.h"

#include <string.h>

#define MARKS "#*"

/* What the codes have in common, as far as one key is concerned. */
typedef struct {
  gsize shortest, longest;
  gboolean key_leads, key_follows;
} Shape;

static Shape
shape_of (const GArray *codes, gchar key)
{
  Shape shape = { .shortest = QM_MAX_CODE_LENGTH };

  for (guint i = 0; i < codes->len; i++) {
    const gchar *keys = g_array_index (codes, QmCode, i).keys;

    shape.shortest = MIN (shape.shortest, strlen (keys));
    shape.longest = MAX (shape.longest, strlen (keys));
    shape.key_leads |= keys[0] == key;
    shape.key_follows |= keys[0] && strchr (keys + 1, key);
  }
  return shape;
}

QmVerdict
qm_entry_finish (QmEntry *entry)
{
  gboolean was_a_try = entry->is_counted || strspn (entry->keys, MARKS) < strlen (entry->keys);

  *entry = (QmEntry){ 0 };
  return was_a_try ? QM_VERDICT_WRONG : QM_VERDICT_MORE;
}

static QmVerdict
judge (QmEntry *entry, const gchar *keys, gboolean is_keypad, const GArray *codes,
    QmGuesses *guesses, const QmSource *source, gint64 now, QmCode *found)
{
  if (!entry->is_counted && !qm_guesses_take (guesses, source, now, &entry->guess))
    return QM_VERDICT_WAIT;
  entry->is_counted = TRUE;

  const QmCode *code = qm_codes_find (codes, keys);

  if (!code || (code->kind == QM_CODE_ALARM && !(is_keypad && entry->guess.may_be_alarm)))
    return QM_VERDICT_WRONG;
  qm_guesses_give_back (guesses, source, &entry->guess);
  if (code->kind == QM_CODE_ALARM)
    qm_guesses_note_keyholder (guesses, source);
  *found = *code;
  return QM_VERDICT_RIGHT;
}

QmVerdict
qm_entry_judge (const gchar *keys, const GArray *codes, QmGuesses *guesses, const QmSource *source,
    gint64 now, QmCode *found)
{
  return judge (&(QmEntry){ 0 }, keys, FALSE, codes, guesses, source, now, found);
}

QmVerdict
qm_entry_press (QmEntry *entry, gchar key, const GArray *codes, QmGuesses *guesses,
    const QmSource *source, gint64 now, QmCode *found)
{
  Shape shape = shape_of (codes, key);
  gsize length = strlen (entry->keys);

  /* A mark that cannot belong here ends the code, as people expect of #, or begins the next. */
  if (strchr (MARKS, key) && !(length > 0 ? shape.key_follows : shape.key_leads)) {
    gboolean were_strays = shape.key_leads && !entry->is_counted;
    QmVerdict verdict = qm_entry_finish (entry);

    if (!were_strays) {
      entry->keys[0] = shape.key_leads && shape.shortest > 1 ? key : '\0';
      return verdict;
    }
    length = 0;
  }

  entry->keys[length++] = key;
  if (length < shape.shortest)
    return QM_VERDICT_MORE;

  QmVerdict verdict = judge (entry, entry->keys, TRUE, codes, guesses, source, now, found);

  if (verdict == QM_VERDICT_WRONG && length < shape.longest)
    return QM_VERDICT_MORE;
  *entry = (QmEntry){ 0 };
  return verdict;
}
