/* A try at a code: a whole one, or one that comes key by key with nothing to say where it ends. */

#pragma once

#include "mixer/meeting/keypad.h"
#include "ui/room/door/codes.h"
#include "ui/room/door/guesses.h"

typedef enum {
  QM_VERDICT_MORE, /* there is no whole code yet */
  QM_VERDICT_RIGHT,
  QM_VERDICT_WRONG,
  QM_VERDICT_WAIT, /* there were too many wrong codes, so this one was not looked at */
} QmVerdict;

/* Starts as all zeroes. */
typedef struct {
  gchar keys[QM_MAX_CODE_LENGTH + 1];
  gboolean is_counted; /* as @guess */
  QmGuess guess;
} QmEntry;

/* Judges a whole code, and sets @found if it is right. The alarm's never is. */
QmVerdict qm_entry_judge (const gchar *keys, const GArray *codes, QmGuesses *guesses,
    const QmSource *source, gint64 now, QmCode *found);

/* The same, key by key. What leads to a verdict of wrong depends on the codes'
 * lengths and on where they have # and *, and never on their digits. */
QmVerdict qm_entry_press (QmEntry *entry, gchar key, const GArray *codes, QmGuesses *guesses,
    const QmSource *source, gint64 now, QmCode *found);

/* No more keys are coming. Wrong, unless there was nothing but a # or a *. */
QmVerdict qm_entry_finish (QmEntry *entry);
