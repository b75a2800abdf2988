/* Everyone in the meeting hears two notes when a station joins, rising, or leaves, falling. */

#include "ui/room/sound/chime.h"

#include <math.h>
#include <string.h>

#include "ui/room/sound/prompter.h"

/* C5 and G5. Both lie under the high tones of a keypad, so together they are no key. */
#define LOW_NOTE 523.25
#define HIGH_NOTE 783.99
#define AMPLITUDE 0.12
/* In seconds. */
#define NOTE_SPACING 0.14
#define NOTE_LENGTH 0.36
#define ATTACK 0.005

typedef struct {
  QmRoom *room;
  GBytes *rising, *falling;
  GHashTable *listeners; /* the QmPrompter of each station that is in, by its name */
} Chime;

static const QmKey keys[] = {
  { "chime", QM_KEY_BOOLEAN, "yes", "Play a chime when a station joins or leaves" },
  { NULL },
};

static gdouble
note_at (gdouble time, gdouble frequency)
{
  if (time < 0 || time > NOTE_LENGTH)
    return 0;
  return MIN (time / ATTACK, 1) * pow (1 - time / NOTE_LENGTH, 3) *
      sin (2 * G_PI * frequency * time);
}

GBytes *
qm_chime_compose (const gchar *tune)
{
  gsize n_notes = strlen (tune);
  gsize frames = ((n_notes - 1) * NOTE_SPACING + NOTE_LENGTH) * QM_PROMPT_RATE;
  gint16 *samples = g_new (gint16, frames);

  for (gsize i = 0; i < frames; i++) {
    gdouble time = (gdouble) i / QM_PROMPT_RATE, sum = 0;

    for (gsize n = 0; n < n_notes; n++) {
      if (tune[n] == 'H' || tune[n] == 'L')
        sum += note_at (time - n * NOTE_SPACING, tune[n] == 'H' ? HIGH_NOTE : LOW_NOTE);
    }
    samples[i] = lround (G_MAXINT16 * AMPLITUDE * sum);
  }
  return g_bytes_new_take (samples, frames * sizeof *samples);
}

/* Many who come or go at once make one chime. */
static void
ring (gpointer name, gpointer prompter, gpointer sound)
{
  qm_prompter_interrupt (prompter);
  qm_prompter_queue (prompter, sound, NULL, NULL);
}

static void
on_event (gpointer data, const GstStructure *event)
{
  Chime *self = data;
  gboolean joins = gst_structure_has_name (event, "join");

  if (!joins && !gst_structure_has_name (event, "leave"))
    return;

  const gchar *name = gst_structure_get_string (event, "station");
  QmStation *newcomer = joins ? qm_room_find_station (self->room, name, NULL) : NULL;

  if (newcomer)
    g_hash_table_insert (self->listeners, g_strdup (name), qm_prompter_new (newcomer));
  else
    g_hash_table_remove (self->listeners, name);
  if (qm_settings_get_boolean (qm_room_file_get_room (qm_room_get_file (self->room)), "chime"))
    g_hash_table_foreach (self->listeners, ring, joins ? self->rising : self->falling);
}

static gpointer
start (QmRoom *room)
{
  Chime self = { room, qm_chime_compose ("LH"), qm_chime_compose ("HL"),
    g_hash_table_new_full (g_str_hash, g_str_equal, g_free, (GDestroyNotify) qm_prompter_free) };

  return g_memdup2 (&self, sizeof self);
}

static void
stop (gpointer data)
{
  Chime *self = data;

  g_hash_table_unref (self->listeners);
  g_bytes_unref (self->rising);
  g_bytes_unref (self->falling);
  g_free (self);
}

static const QmSectionSpec sections[] = { { "room", FALSE, keys }, { NULL } };

const QmFeature qm_chime_feature = {
  .sections = sections, .start = start, .event = on_event, .stop = stop
};
