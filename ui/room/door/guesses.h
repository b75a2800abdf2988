/* Who may guess at a code now. Each source has a limit of its own, and strangers share another, so
 * that changing address or number gains little. Times are in microseconds, from any origin. */

#pragma once

#include <gio/gio.h>

#define QM_GUESSES_MAX_SOURCES 4096
/* A crowd may be wrong this often at once, and then once in each interval. */
#define QM_CROWD_BURST 20
#define QM_CROWD_INTERVAL (30 * G_TIME_SPAN_SECOND)

typedef struct {
  GInetAddress *address;
  /* NULL, unless the address is a PBX or the like that we chose, and that many share. Then it is
   * who the visitor claims to be, and may be empty. */
  const gchar *claim;
} QmSource;

typedef struct _QmGuesses QmGuesses;

typedef struct {
  gboolean may_be_alarm; /* FALSE: it must not be taken for the alarm's code, even if it is */

  /* What it takes to undo the guess. */
  guint64 use;
  gint64 *crowd;
  gint64 last_wrong;
} QmGuess;

QmGuesses *qm_guesses_new (void);
void qm_guesses_free (QmGuesses *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmGuesses, qm_guesses_free)

/* How long until @source may guess, or 0. */
GTimeSpan qm_guesses_get_wait (QmGuesses *self, const QmSource *source, gint64 now);

/* A guess counts as wrong from the start, so that nothing is gained by making many at once or by
 * hanging up on one. FALSE if the source must wait. */
gboolean qm_guesses_take (QmGuesses *self, const QmSource *source, gint64 now, QmGuess *guess);
/* The guess was right. Earlier wrong ones still count. */
void qm_guesses_give_back (QmGuesses *self, const QmSource *source, const QmGuess *guess);
/* It was the alarm's code, so other people's guesses at that will not hold @source up. */
void qm_guesses_note_keyholder (QmGuesses *self, const QmSource *source);

guint qm_guesses_count_sources (QmGuesses *self);
