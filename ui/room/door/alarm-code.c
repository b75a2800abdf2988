/* The code that arms and disarms, and the tunes that answer it at a station. */

#include "ui/room/door/alarm-code.h"

#include "ui/room/door/codes.h"
#include "ui/room/roll.h"
#include "ui/room/sound/chime.h"
#include "ui/room/sound/prompter.h"
#include "ui/room/stations/stations.h"

#define PIP "H    "
#define ARMED "LHLH"
#define DISARMED "HLHL"
#define REFUSED "LLLLLL"

typedef struct {
  QmRoom *room;
  QmPrompter *prompter; /* of the station where the code was last keyed */
  gboolean is_arming;   /* and that station is counting down */
} AlarmCode;

static const QmKey keys[] = {
  { "code", QM_KEY_TEXT, NULL, "What to key, in place of the meeting's code, to arm or disarm",
      .secret = TRUE },
  { NULL },
};

static gboolean
is_disarmed (QmRoom *room)
{
  g_autoptr (JsonObject) status = qm_room_describe (room);

  if (!json_object_has_member (status, "alarm"))
    return TRUE;

  JsonObject *alarm = json_object_get_object_member (status, "alarm");

  return g_str_equal (json_object_get_string_member (alarm, "state"), "disarmed");
}

QmArming
qm_alarm_code_use (QmRoom *room)
{
  g_autoptr (GError) error = NULL;
  gboolean arms = is_disarmed (room);
  g_autoptr (JsonObject) reply = qm_room_run (room, arms ? "arm" : "disarm", NULL, &error);

  if (!reply) {
    qm_room_report (room, NULL, NULL, "alarm-code", error->message);
    return (QmArming){ QM_ARMING_REFUSED };
  }
  return (QmArming){ arms ? QM_ARMING_BEGUN : QM_ARMING_UNDONE,
    json_object_get_int_member_with_default (reply, "seconds-left", 0),
    json_object_has_member (reply, "warning") };
}

static void
play (AlarmCode *self, const gchar *tune, QmPromptDoneFunc then)
{
  g_autoptr (GBytes) sound = qm_chime_compose (tune);

  qm_prompter_queue (self->prompter, sound, then, self);
}

static void
count_down (gpointer self)
{
  play (self, PIP, count_down);
}

static void
finish_with (AlarmCode *self, const gchar *tune)
{
  self->is_arming = FALSE;
  qm_prompter_interrupt (self->prompter);
  play (self, tune, NULL);
}

static void
answer_station (AlarmCode *self, QmStation *station)
{
  QmArming arming = qm_alarm_code_use (self->room);

  g_clear_pointer (&self->prompter, qm_prompter_free);
  self->prompter = qm_prompter_new (station);
  self->is_arming = arming.outcome == QM_ARMING_BEGUN;
  if (self->is_arming)
    count_down (self);
  else
    play (self, arming.outcome == QM_ARMING_UNDONE ? DISARMED : REFUSED, NULL);
}

static void
on_event (gpointer data, const GstStructure *event)
{
  AlarmCode *self = data;
  const gchar *name = gst_structure_get_string (event, "station");

  if (gst_structure_has_name (event, "alarm-code") && name) {
    /* A visitor's keypad is new with each visit, and so is its limit on guessing. */
    QmStation *station = qm_stations_find (self->room, name);

    if (station)
      answer_station (self, station);
  } else if (self->is_arming && gst_structure_has_name (event, "armed")) {
    finish_with (self, ARMED);
  } else if (self->is_arming && gst_structure_has_name (event, "disarmed")) {
    finish_with (self, DISARMED);
  }
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  const QmSettings *alarm = qm_room_file_find (file, "alarm", NULL);
  const gchar *code = alarm ? qm_settings_get_text (alarm, "code") : NULL;

  return qm_roll_run (qm_room_get_roll (((AlarmCode *) data)->room),
      gst_structure_new ("set-alarm-code", "code", G_TYPE_STRING, code ? code : "", NULL), error);
}

static gpointer
start (QmRoom *room)
{
  return g_memdup2 (&(AlarmCode){ room }, sizeof (AlarmCode));
}

static void
stop (gpointer data)
{
  g_clear_pointer (&((AlarmCode *) data)->prompter, qm_prompter_free);
  g_free (data);
}

static const QmSectionSpec sections[] = { { "alarm", FALSE, keys, qm_codes_check }, { NULL } };

const QmFeature qm_alarm_code_feature = {
  .sections = sections, .start = start, .configure = configure, .event = on_event, .stop = stop
};
