#include "ui/phone/alert/herald.h"

#include "ui/phone/attendant/feature.h"
#include "ui/phone/line/line.h"

#define ACKNOWLEDGING_KEY '1'
/* In milliseconds. */
#define PAUSE_BETWEEN_MESSAGES 1500
#define WAIT_FOR_WORDS 100

struct _QmHerald {
  QmPrompts *prompts;
  gchar *number;
  guint time_to_listen;               /* in milliseconds */
  const QmHeraldCallbacks *callbacks; /* NULL while it is being freed */
  gpointer data;

  QmCall *call;   /* NULL once it has ended */
  QmMedia *media; /* NULL until it is answered */
  gboolean is_acknowledged;
  guint repeat, deadline;
};

static QmPrompts *
get_prompts (QmRoom *room)
{
  return ((QmAttendants *) qm_room_get_feature (room, &qm_attendant_feature))->prompts;
}

void
qm_heralds_set_message (QmRoom *room, const gchar *words)
{
  g_autofree gchar *text =
      g_strdup_printf ("%s To acknowledge, press %c.", words, ACKNOWLEDGING_KEY);

  qm_prompts_set_text (get_prompts (room), QM_PROMPT_ALARM, text);
}

static void
stop_timers (QmHerald *self)
{
  g_clear_handle_id (&self->repeat, g_source_remove);
  g_clear_handle_id (&self->deadline, g_source_remove);
}

static void
say_message (gpointer data)
{
  QmHerald *self = data;
  GBytes *sound = qm_prompts_get (self->prompts, QM_PROMPT_ALARM);

  if (sound)
    qm_media_play (self->media, sound);
  self->repeat = g_timeout_add_once (
      sound ? qm_prompt_get_milliseconds (sound) + PAUSE_BETWEEN_MESSAGES : WAIT_FOR_WORDS,
      say_message, self);
}

static void
hang_up (gpointer data)
{
  QmHerald *self = data;

  self->deadline = 0;
  qm_call_hang_up (self->call, self->is_acknowledged ? "acknowledged" : "not acknowledged");
}

static void
on_answered (QmMedia *media, gpointer data)
{
  QmHerald *self = data;

  self->media = media;
  self->deadline = g_timeout_add_once (self->time_to_listen, hang_up, self);
  /* So that it is made next, if it is not there yet. */
  qm_prompts_get (self->prompts, QM_PROMPT_ACKNOWLEDGED);
  say_message (self);
}

static void
on_key (gchar key, gpointer data)
{
  QmHerald *self = data;

  if (key != ACKNOWLEDGING_KEY || !self->media || self->is_acknowledged)
    return;

  GBytes *thanks = qm_prompts_get (self->prompts, QM_PROMPT_ACKNOWLEDGED);

  self->is_acknowledged = TRUE;
  stop_timers (self);
  qm_media_play (self->media, thanks);
  self->deadline = g_timeout_add_once (
      thanks ? qm_prompt_get_milliseconds (thanks) + QM_PAUSE_BEFORE_HANGING_UP : 0, hang_up, self);
  self->callbacks->acknowledged (self->data);
}

static void
on_ended (gpointer data)
{
  QmHerald *self = data;

  self->call = NULL;
  self->media = NULL;
  stop_timers (self);
  if (self->callbacks)
    self->callbacks->ended (self->data);
}

QmHerald *
qm_herald_new (QmRoom *room, const QmSettings *alarm, const gchar *number,
    const QmHeraldCallbacks *callbacks, gpointer data, GError **error)
{
  QmHerald *self = g_new (QmHerald, 1);
  QmCallErrand errand = { (guint) qm_settings_get_number (alarm, "call-ring"), on_answered, on_key,
    on_ended, self };

  *self = (QmHerald){ get_prompts (room), g_strdup (number),
    (guint) (qm_settings_get_number (alarm, "call-listen") * 1000), callbacks, data };
  self->call = qm_line_call_urgently (room, number, &errand, error);
  if (!self->call)
    g_clear_pointer (&self, qm_herald_free);
  return self;
}

void
qm_herald_free (QmHerald *self)
{
  self->callbacks = NULL;
  if (self->call)
    qm_call_hang_up (self->call, "the room hung up");
  g_free (self->number);
  g_free (self);
}

const gchar *
qm_herald_get_number (const QmHerald *self)
{
  return self->number;
}

gboolean
qm_herald_is_acknowledged (const QmHerald *self)
{
  return self->is_acknowledged;
}
