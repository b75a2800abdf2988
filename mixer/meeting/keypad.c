#include "mixer/meeting/keypad.h"

#include <string.h>

#define KEY_TIMEOUT (5 * G_TIME_SPAN_SECOND)
#define VOLUME_STEP_DB 3
#define VIEW_PREFIX "*5"

static const struct {
  const gchar *keys;
  QmCommand command;
} menu[] = {
  { "*1", { QM_VERB_MUTE, .relative = TRUE } },
  { "*2", { QM_VERB_LOCK, .relative = TRUE } },
  { "*4", { QM_VERB_LISTEN, .value = -VOLUME_STEP_DB, .relative = TRUE } },
  { "*6", { QM_VERB_LISTEN, .value = VOLUME_STEP_DB, .relative = TRUE } },
  { "*7", { QM_VERB_VOLUME, .value = -VOLUME_STEP_DB, .relative = TRUE } },
  { "*9", { QM_VERB_VOLUME, .value = VOLUME_STEP_DB, .relative = TRUE } },
  { "*8", { QM_VERB_LEAVE } },
  { "*0", { QM_VERB_CAMERA } },
};

static const gchar steering_keys[] = {
  [QM_STEER_LEFT] = '4',
  [QM_STEER_RIGHT] = '6',
  [QM_STEER_UP] = '2',
  [QM_STEER_DOWN] = '8',
  [QM_STEER_STOP] = '5',
  [QM_STEER_OUT] = '1',
  [QM_STEER_IN] = '3',
  [QM_STEER_AUTO] = '0',
  [QM_STEER_NEXT] = '#',
  [QM_STEER_DONE] = '*',
};

gboolean
qm_key_to_steer (gchar key, QmSteer *steer)
{
  const gchar *found = memchr (steering_keys, key, sizeof steering_keys);

  if (found)
    *steer = (QmSteer) (found - steering_keys);
  return found != NULL;
}

gboolean
qm_code_is_valid (const gchar *code)
{
  gsize length = strlen (code);

  return length <= QM_MAX_CODE_LENGTH && strspn (code, QM_KEYS) == length;
}

gboolean
qm_code_matches (const gchar *code, const gchar *keys)
{
  volatile guint difference = 0;

  /* Each pointer stops at its string's end, and the loop goes on. */
  for (guint i = 0; i <= QM_MAX_CODE_LENGTH; i++) {
    difference |= *code ^ *keys;
    code += *code != '\0';
    keys += *keys != '\0';
  }
  return difference == 0;
}

void
qm_keypad_clear (QmKeypad *keypad)
{
  memset (keypad->typed, 0, sizeof keypad->typed);
  keypad->n_unjudged = 0;
}

/* Appends @key, keeping only the last @window keys. Returns how many there are. */
static gsize
type_key (QmKeypad *keypad, gchar key, gsize window, gint64 now)
{
  if (ABS (now - keypad->last_key) > KEY_TIMEOUT)
    qm_keypad_clear (keypad);
  keypad->last_key = now;

  gsize length = strlen (keypad->typed), kept = MIN (length, window - 1);

  memmove (keypad->typed, keypad->typed + length - kept, kept);
  keypad->typed[kept] = key;
  keypad->typed[kept + 1] = '\0';
  keypad->n_unjudged++;
  return kept + 1;
}

/* Whether a full window that is not the code counts as a try. The answer is public, so it must not
 * depend on the code's digits. A leading # or * marks where a try begins, and keys outside one are
 * free. With no such mark, each code's worth of keys is a try. */
static gboolean
is_a_try (const QmKeypad *keypad, const gchar *code)
{
  gchar mark = code[0];

  if ((mark == '#' || mark == '*') && !strchr (code + 1, mark))
    return strrchr (keypad->typed, mark) == keypad->typed;
  return keypad->n_unjudged >= strlen (code);
}

QmDialResult
qm_keypad_dial (QmKeypad *keypad, const gchar *code, gchar key, gint64 now)
{
  gsize length = strlen (code);

  if (length == 0)
    return QM_DIAL_RIGHT;
  if (qm_guess_limit_is_paused (&keypad->guesses, now))
    return QM_DIAL_MORE;
  if (type_key (keypad, key, length, now) < length)
    return QM_DIAL_MORE;

  if (qm_code_matches (code, keypad->typed)) {
    *keypad = (QmKeypad){ 0 };
    return QM_DIAL_RIGHT;
  }
  if (!is_a_try (keypad, code))
    return QM_DIAL_MORE;

  keypad->n_unjudged = 0;
  qm_guess_limit_count_wrong (&keypad->guesses, now);
  return QM_DIAL_WRONG;
}

gboolean
qm_keypad_press (QmKeypad *keypad, gchar key, gint64 now, QmCommand *command)
{
  /* A command begins at the latest *, so nothing typed before one can get in its way. */
  type_key (keypad, key, strlen (VIEW_PREFIX) + 1, now);
  const gchar *keys = strrchr (keypad->typed, '*');

  if (!keys)
    return FALSE;

  if (g_str_has_prefix (keys, VIEW_PREFIX) && g_ascii_isdigit (keys[strlen (VIEW_PREFIX)])) {
    *command = (QmCommand){ QM_VERB_VIEW, .value = g_ascii_digit_value (key) };
    return TRUE;
  }
  for (guint i = 0; i < G_N_ELEMENTS (menu); i++) {
    if (g_str_equal (keys, menu[i].keys)) {
      *command = menu[i].command;
      return TRUE;
    }
  }
  return FALSE;
}
