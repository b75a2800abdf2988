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

static void
forget_keys (QmCodeMatcher *matcher)
{
  *matcher = (QmCodeMatcher){ .guesses = matcher->guesses, .before = matcher->guesses };
}

void
qm_keypad_clear (QmKeypad *keypad)
{
  forget_keys (&keypad->meeting);
  forget_keys (&keypad->alarm);
  keypad->run = 0;
}

static void
note_key (QmKeypad *keypad, gint64 now)
{
  if (ABS (now - keypad->last_key) > KEY_TIMEOUT)
    qm_keypad_clear (keypad);
  keypad->last_key = now;
  keypad->run++;
}

/* Appends @key, keeping only the last @window keys. Returns how many there are. */
static gsize
type_key (QmCodeMatcher *matcher, gchar key, gsize window)
{
  gsize length = strlen (matcher->typed), kept = MIN (length, window - 1);

  memmove (matcher->typed, matcher->typed + length - kept, kept);
  matcher->typed[kept] = key;
  matcher->typed[kept + 1] = '\0';
  matcher->n_unjudged++;
  return kept + 1;
}

/* Whether a full window that is not the code counts as a try. The answer is public, so it must not
 * depend on the code's digits. A leading # or * marks where a try begins, and keys outside one are
 * free. With no such mark, each code's worth of keys is a try. */
static gboolean
is_a_try (const QmCodeMatcher *matcher, const gchar *code)
{
  gchar mark = code[0];

  if ((mark == '#' || mark == '*') && !strchr (code + 1, mark))
    return strrchr (matcher->typed, mark) == matcher->typed;
  return matcher->n_unjudged >= strlen (code);
}

static QmDialResult
match_key (QmCodeMatcher *matcher, const gchar *code, gchar key, gint64 now, GTimeSpan *pause)
{
  gsize length = strlen (code);

  if (length == 0)
    return QM_DIAL_MORE;
  if (qm_guess_limit_is_paused (&matcher->guesses, now)) {
    /* What came before the pause must not join up with what comes after it. */
    matcher->typed[0] = '\0';
    return QM_DIAL_MORE;
  }
  if (type_key (matcher, key, length) < length)
    return QM_DIAL_MORE;
  if (qm_code_matches (code, matcher->typed))
    return QM_DIAL_RIGHT;
  if (!is_a_try (matcher, code))
    return QM_DIAL_MORE;

  GTimeSpan earned = qm_guess_limit_count_wrong (&matcher->guesses, now);

  matcher->n_unjudged = 0;
  *pause = MAX (*pause, earned);
  return QM_DIAL_WRONG;
}

/* A right code was no guess at the other one. With stray keys before it, it may have hidden one. */
static void
accept_code (QmKeypad *keypad, const gchar *code, QmCodeMatcher *own, QmCodeMatcher *other)
{
  own->guesses = (QmGuessLimit){ 0 };
  if (keypad->run == strlen (code))
    other->guesses = other->before;
  qm_keypad_clear (keypad);
}

QmDialResult
qm_keypad_dial (QmKeypad *keypad, const gchar *code, const gchar *alarm_code, gchar key, gint64 now,
    GTimeSpan *pause)
{
  if (!*code)
    return QM_DIAL_RIGHT;

  *pause = 0;
  note_key (keypad, now);

  QmDialResult meeting = match_key (&keypad->meeting, code, key, now, pause);
  QmDialResult alarm = match_key (&keypad->alarm, alarm_code, key, now, pause);

  if (meeting == QM_DIAL_RIGHT) {
    accept_code (keypad, code, &keypad->meeting, &keypad->alarm);
    return QM_DIAL_RIGHT;
  }
  if (alarm == QM_DIAL_RIGHT) {
    accept_code (keypad, alarm_code, &keypad->alarm, &keypad->meeting);
    return QM_DIAL_ALARM;
  }
  return meeting == QM_DIAL_WRONG ? meeting : alarm;
}

gboolean
qm_keypad_press (QmKeypad *keypad, gchar key, gint64 now, QmCommand *command)
{
  note_key (keypad, now);
  /* A command begins at the latest *, so nothing typed before one can get in its way. */
  type_key (&keypad->meeting, key, strlen (VIEW_PREFIX) + 1);
  const gchar *keys = strrchr (keypad->meeting.typed, '*');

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
