/* One station's keypad: the code before it has joined, and * commands after.
 * Times are in microseconds, from any origin. */

#pragma once

#include "mixer/meeting/command.h"
#include "mixer/meeting/guess-limit.h"

#define QM_KEYS "0123456789*#ABCD"
#define QM_MAX_CODE_LENGTH 32
#define QM_CODE_RULE                                                                               \
  "A code must be one that can be dialled: up to 32 of the keys 0-9, *, # and A-D"

typedef struct {
  gchar typed[QM_MAX_CODE_LENGTH + 1]; /* the latest keys that may yet mean something */
  guint n_unjudged;                    /* keys since the last wrong code */
  QmGuessLimit guesses;
  QmGuessLimit before; /* as it was when this run of keys began */
} QmCodeMatcher;

/* Starts as all zeroes. Each code has a matcher with a limit of its own, so that knowing one code
 * is no help in guessing the other, and a pause in one does not cut the other short. */
typedef struct {
  QmCodeMatcher meeting, alarm;
  guint run; /* keys since the last silence or right code */
  gint64 last_key;
} QmKeypad;

typedef enum {
  QM_DIAL_MORE,
  QM_DIAL_RIGHT,
  QM_DIAL_ALARM, /* the alarm's code */
  QM_DIAL_WRONG,
} QmDialResult;

gboolean qm_code_is_valid (const gchar *code);

/* Takes the same time whatever the two hold, and however long they are. @code must be valid. */
gboolean qm_code_matches (const gchar *code, const gchar *keys);

/* A key from outside the meeting. Any key is right for an empty @code, and none for an empty
 * @alarm_code. A wrong code sets the @pause that it has earned, which may be 0. */
QmDialResult qm_keypad_dial (QmKeypad *keypad, const gchar *code, const gchar *alarm_code,
    gchar key, gint64 now, GTimeSpan *pause);

/* A key from inside the meeting. If it completes a command, sets all of @command but the station
 * and returns TRUE. */
gboolean qm_keypad_press (QmKeypad *keypad, gchar key, gint64 now, QmCommand *command);

/* What @key means during camera control. FALSE if it means nothing. */
gboolean qm_key_to_steer (gchar key, QmSteer *steer);

/* Forgets what is half typed, but not the wrong codes. */
void qm_keypad_clear (QmKeypad *keypad);
