#include "ui/room/door/guesses.h"

#include <string.h>

#include "mixer/meeting/guess-limit.h"

#define IPV4_SIZE 4
#define IPV6_NETWORK_SIZE 8
/* Someone who has been wrong this often is a stranger again. */
#define TRUST_LIMIT 6

typedef struct {
  QmGuessLimit limit;
  gboolean trusted;      /* it has given a right code, so the crowd does not hold it up */
  gboolean is_keyholder; /* that was the alarm's */
  guint64 last_use;
} Record;

struct _QmGuesses {
  GHashTable *records;
  guint64 n_uses;
  /* When each crowd's wrong guesses will have worn off. Those who come through a PBX cannot use up
   * the guesses of those who do not, nor can those who were wrong use up the newcomers'. */
  gint64 crowds[2][2];
  /* The same for the trusted, as far as the alarm's code goes. Otherwise whoever knows the
   * meeting's code could guess without end, from ever new addresses or numbers. */
  gint64 regulars;
};

QmGuesses *
qm_guesses_new (void)
{
  QmGuesses *self = g_new (QmGuesses, 1);

  *self = (QmGuesses){ g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free),
    .crowds = { { G_MININT64, G_MININT64 }, { G_MININT64, G_MININT64 } }, .regulars = G_MININT64 };
  return self;
}

void
qm_guesses_free (QmGuesses *self)
{
  g_hash_table_unref (self->records);
  g_free (self);
}

guint
qm_guesses_count_sources (QmGuesses *self)
{
  return g_hash_table_size (self->records);
}

/* A digest, so that its length is not the visitor's choice. */
static gchar *
key_of (const QmSource *source)
{
  static const guint8 mapped[12] = { [10] = 0xff, [11] = 0xff };
  g_autoptr (GChecksum) digest = g_checksum_new (G_CHECKSUM_SHA256);
  const guint8 *bytes = g_inet_address_to_bytes (source->address);
  guint8 size = g_inet_address_get_native_size (source->address);

  if (size > IPV4_SIZE && memcmp (bytes, mapped, sizeof mapped) == 0) {
    bytes += sizeof mapped;
    size = IPV4_SIZE;
  }
  size = MIN (size, IPV6_NETWORK_SIZE);
  g_checksum_update (digest, &size, 1);
  g_checksum_update (digest, bytes, size);
  if (source->claim)
    g_checksum_update (digest, (const guint8 *) source->claim, (gssize) strlen (source->claim) + 1);
  return g_strdup (g_checksum_get_string (digest));
}

static Record *
find_record (QmGuesses *self, const QmSource *source)
{
  g_autofree gchar *key = key_of (source);

  return g_hash_table_lookup (self->records, key);
}

/* The one unused for longest, and a stranger if there is one. */
static void
forget_one (QmGuesses *self)
{
  const Record *worst = NULL;
  gpointer key, value, worst_key = NULL;
  GHashTableIter iter;

  g_hash_table_iter_init (&iter, self->records);
  while (g_hash_table_iter_next (&iter, &key, &value)) {
    const Record *record = value;

    if (!worst ||
        (record->trusted == worst->trusted ? record->last_use < worst->last_use : worst->trusted)) {
      worst = record;
      worst_key = key;
    }
  }
  g_hash_table_remove (self->records, worst_key);
}

static Record *
need_record (QmGuesses *self, const QmSource *source)
{
  Record *record = find_record (self, source);

  if (!record) {
    if (g_hash_table_size (self->records) == QM_GUESSES_MAX_SOURCES)
      forget_one (self);
    record = g_new0 (Record, 1);
    g_hash_table_insert (self->records, key_of (source), record);
  }
  record->last_use = self->n_uses++;
  return record;
}

/* NULL for a source that is trusted. */
static gint64 *
crowd_of (QmGuesses *self, const QmSource *source, const Record *record, gint64 now)
{
  gboolean was_wrong = record && qm_guess_limit_count_recent (&record->limit, now) > 0;

  return record && record->trusted ? NULL : &self->crowds[source->claim != NULL][was_wrong];
}

static GTimeSpan
get_crowd_wait (gint64 crowd, gint64 now)
{
  return crowd > now ? MAX (0, crowd - now - (QM_CROWD_BURST - 1) * QM_CROWD_INTERVAL) : 0;
}

GTimeSpan
qm_guesses_get_wait (QmGuesses *self, const QmSource *source, gint64 now)
{
  const Record *record = find_record (self, source);
  const gint64 *crowd = crowd_of (self, source, record, now);
  GTimeSpan wait = 0;

  if (record && qm_guess_limit_is_paused (&record->limit, now))
    wait = record->limit.last_wrong + record->limit.pause - now;
  return crowd ? MAX (wait, get_crowd_wait (*crowd, now)) : wait;
}

gboolean
qm_guesses_take (QmGuesses *self, const QmSource *source, gint64 now, QmGuess *guess)
{
  if (qm_guesses_get_wait (self, source, now) > 0)
    return FALSE;

  Record *record = need_record (self, source);

  *guess = (QmGuess){ TRUE, record->last_use, crowd_of (self, source, record, now),
    record->limit.last_wrong };
  if (record->trusted && !record->is_keyholder) {
    guess->may_be_alarm = get_crowd_wait (self->regulars, now) == 0;
    guess->crowd = guess->may_be_alarm ? &self->regulars : NULL;
  }
  if (guess->crowd)
    *guess->crowd = MAX (*guess->crowd, now) + QM_CROWD_INTERVAL;
  qm_guess_limit_count_wrong (&record->limit, now);
  if (record->limit.n_wrong >= TRUST_LIMIT)
    record->trusted = record->is_keyholder = FALSE;
  return TRUE;
}

void
qm_guesses_give_back (QmGuesses *self, const QmSource *source, const QmGuess *guess)
{
  const Record *known = find_record (self, source);
  /* If another call has guessed meanwhile, going back in time could make its guesses forgotten. */
  gint64 last_wrong =
      known && known->last_use != guess->use ? known->limit.last_wrong : guess->last_wrong;
  Record *record = need_record (self, source);

  if (guess->crowd)
    *guess->crowd -= QM_CROWD_INTERVAL;
  if (record->limit.n_wrong > 0)
    record->limit = (QmGuessLimit){ record->limit.n_wrong - 1, last_wrong };
  record->trusted = TRUE;
}

void
qm_guesses_note_keyholder (QmGuesses *self, const QmSource *source)
{
  need_record (self, source)->is_keyholder = TRUE;
}
