#include "ui/phone/attendant/feature.h"
#include "ui/room/door/door.h"
#include "ui/room/stations/stations.h"

#define MAX_WRONG_CODES 3
/* In milliseconds. */
#define TIME_TO_JOIN 30000
#define PAUSE_AFTER_CODE 5000
#define PAUSE_BEFORE_MENU 1500

#define NO_PROMPT QM_N_PROMPTS
#define ALL_ROLES (QM_MEDIA_HEARS | QM_MEDIA_SPEAKS | QM_MEDIA_SEES | QM_MEDIA_SHOWS)

/* Each stage has its own meaning for the keys. */
typedef enum {
  ASKING_FOR_CODE,
  INVITING,
  IN_MEETING,
  PARTING,
} Stage;

struct _QmAttendant {
  QmRoom *room;
  QmAttendants *all;
  QmMedia *media;
  void (*hang_up) (gpointer data);
  gpointer data;

  gchar *name, *claim;
  QmSource source;

  Stage stage;
  QmPrompt waiting; /* to be said once it is made */
  guint deadline;   /* for joining, or for hanging up */
  guint pause;      /* since the last key */
  QmEntry entry;
  guint n_wrong;

  QmStation *station;
  gchar *section;     /* the station's name in the room file; NULL if it is the caller's own */
  QmMediaRoles roles; /* 0 while the media is not connected */
  QmStationState told;
};

static void
set_timer (QmAttendant *self, guint *timer, guint milliseconds, GSourceOnceFunc function)
{
  g_clear_handle_id (timer, g_source_remove);
  *timer = g_timeout_add_once (milliseconds, function, self);
}

static void
enter_stage (QmAttendant *self, Stage stage)
{
  self->stage = stage;
  g_clear_handle_id (&self->deadline, g_source_remove);
  g_clear_handle_id (&self->pause, g_source_remove);
}

/* Speaking */

static void
on_parted (gpointer data)
{
  QmAttendant *self = data;

  self->deadline = 0;
  self->waiting = NO_PROMPT;
  self->hang_up (self->data);
}

void
qm_attendant_speak_if_waiting (QmAttendant *self)
{
  GBytes *sound =
      self->waiting == NO_PROMPT ? NULL : qm_prompts_get (self->all->prompts, self->waiting);

  if (!sound)
    return;
  self->waiting = NO_PROMPT;
  qm_media_play (self->media, sound);
  if (self->stage == PARTING) {
    set_timer (self, &self->deadline,
        qm_prompt_get_milliseconds (sound) + QM_PAUSE_BEFORE_HANGING_UP, on_parted);
  }
}

static void
say (QmAttendant *self, QmPrompt prompt)
{
  self->waiting = prompt;
  qm_attendant_speak_if_waiting (self);
}

/* Joining and leaving */

static void
connect_media (QmAttendant *self, QmMediaRoles roles)
{
  if (roles != self->roles)
    qm_media_connect (self->media, roles ? self->station : NULL, roles);
  self->roles = roles;
}

static void
release_station (QmAttendant *self)
{
  if (!self->station)
    return;

  /* First, so that the event tells which seat it had. */
  qm_station_run (self->station, gst_structure_new_empty ("leave"), NULL);
  connect_media (self, 0);
  if (!self->section)
    qm_station_free (self->station);
  self->station = NULL;
  g_clear_pointer (&self->section, g_free);
}

static void
part (QmAttendant *self, QmPrompt last_words)
{
  enter_stage (self, PARTING);
  release_station (self);
  /* In case the words are never made. */
  set_timer (self, &self->deadline, PAUSE_AFTER_CODE, on_parted);
  say (self, last_words);
}

static void
join (QmAttendant *self, QmStation *station, QmMediaRoles roles)
{
  enter_stage (self, IN_MEETING);
  self->station = station;
  self->told = *qm_station_get_state (station);
  /* First, so that a video phone joins with its seat. */
  connect_media (self, roles);
  qm_station_run (station, gst_structure_new_empty ("join"), NULL);
  say (self, QM_PROMPT_JOINED);
}

static void
join_as_caller (QmAttendant *self)
{
  g_autofree gchar *name = qm_door_choose_name (qm_room_get_file (self->room), self->name);
  QmStation *station = qm_station_new (self->room, *name ? name : "Caller", "phone", NULL);

  if (station)
    join (self, station, ALL_ROLES);
  else
    part (self, QM_PROMPT_BUSY);
}

static void
join_unless_locked (QmAttendant *self)
{
  if (qm_door_is_locked (self->room))
    part (self, QM_PROMPT_SHUT_OUT);
  else
    join_as_caller (self);
}

/* The call stands in for whatever the station lacks. */
static QmMediaRoles
roles_at (const QmSettings *section)
{
  const gchar *camera = qm_settings_get_text (section, "video");
  const gchar *speaker = qm_settings_get_text (section, "speaker");

  return QM_MEDIA_SEES | (camera && !g_str_equal (camera, "none") ? 0 : QM_MEDIA_SHOWS) |
      (qm_stations_get_microphone (section) ? 0 : QM_MEDIA_SPEAKS) |
      (speaker && *speaker && !g_str_equal (speaker, "none") ? 0 : QM_MEDIA_HEARS);
}

static gboolean
has_a_call (QmAttendants *all, const QmStation *station)
{
  for (GList *link = all->attendants; link; link = link->next) {
    if (((QmAttendant *) link->data)->station == station)
      return TRUE;
  }
  return FALSE;
}

static void
switch_in (QmAttendant *self, const QmSettings *section)
{
  QmStation *station = qm_stations_find (self->room, qm_settings_get_name (section));

  if (qm_door_is_locked (self->room)) {
    part (self, QM_PROMPT_SHUT_OUT);
  } else if (!station || has_a_call (self->all, station)) {
    part (self, QM_PROMPT_BUSY);
  } else {
    self->section = g_strdup (qm_settings_get_name (section));
    join (self, station, roles_at (section));
  }
}

static const QmSettings *
find_section (QmAttendant *self, const QmRoomFile *file)
{
  return qm_room_file_find (
      file, "station", self->section ? self->section : qm_station_get_name (self->station));
}

void
qm_attendant_prepare_for (QmAttendant *self, const QmRoomFile *file)
{
  if (!self->station)
    return;

  const QmSettings *section = find_section (self, file);

  /* The station is going, or a new one needs the caller's name. */
  if (self->section ? !section : section != NULL)
    part (self, QM_PROMPT_GOODBYE);
  else if (section && roles_at (section) != self->roles)
    connect_media (self, 0);
}

/* The code */

static void
arm_or_disarm (QmAttendant *self)
{
  g_autofree gchar *address = g_inet_address_to_string (self->source.address);

  qm_room_announce (
      self->room, gst_structure_new ("alarm-code", "address", G_TYPE_STRING, address, NULL));
  part (self, qm_prompts_word_arming (self->all->prompts, qm_alarm_code_use (self->room)));
}

static void
use_code (QmAttendant *self, const QmCode *code)
{
  switch (code->kind) {
    case QM_CODE_ROOM:
      join_unless_locked (self);
      break;
    case QM_CODE_STATION:
      switch_in (self, code->section);
      break;
    case QM_CODE_ALARM:
      arm_or_disarm (self);
      break;
  }
}

static void
turn_down (QmAttendant *self, QmVerdict verdict)
{
  if (verdict == QM_VERDICT_MORE)
    return;
  if (verdict == QM_VERDICT_WAIT || ++self->n_wrong == MAX_WRONG_CODES)
    part (self, QM_PROMPT_TOO_MANY);
  else
    say (self, QM_PROMPT_WRONG);
}

static void
on_code_abandoned (gpointer data)
{
  QmAttendant *self = data;

  self->pause = 0;
  turn_down (self, qm_door_finish (self->room, &self->source, &self->entry));
}

static void
press_for_code (QmAttendant *self, gchar key)
{
  QmCode code;
  QmVerdict verdict = qm_door_press (self->room, &self->source, &self->entry, key, &code);

  set_timer (self, &self->pause, PAUSE_AFTER_CODE, on_code_abandoned);
  if (verdict == QM_VERDICT_RIGHT)
    use_code (self, &code);
  else
    turn_down (self, verdict);
}

/* The meeting */

static void
on_star_alone (gpointer data)
{
  QmAttendant *self = data;

  self->pause = 0;
  say (self, QM_PROMPT_MENU);
}

static void
press_in_meeting (QmAttendant *self, gchar key)
{
  g_clear_handle_id (&self->pause, g_source_remove);
  if (key == '*')
    set_timer (self, &self->pause, PAUSE_BEFORE_MENU, on_star_alone);
  qm_station_run (self->station,
      gst_structure_new ("key", "key", G_TYPE_STRING, (gchar[]){ key, '\0' }, NULL), NULL);
}

static void
change_view (QmAttendant *self, const GstStructure *event)
{
  guint seat = 0;

  gst_structure_get_uint (event, "watch", &seat);

  g_autofree gchar *view = seat > 0 ? g_strdup_printf ("%u", seat) : g_strdup ("room");

  qm_media_set_view (self->media, view);
  say (self, QM_PROMPT_VIEW);
}

static void
hear_own_event (QmAttendant *self, const GstStructure *event)
{
  const QmStationState was = self->told, *is = qm_station_get_state (self->station);

  self->told = *is;
  /* The state is this very station's, whereas a name may have been another caller's just now. */
  if (was.joined && !is->joined)
    part (self, QM_PROMPT_GOODBYE);
  else if (is->muted != was.muted)
    say (self, is->muted ? QM_PROMPT_MUTED : QM_PROMPT_UNMUTED);
  else if (is->listen_db != was.listen_db)
    say (self, is->listen_db > was.listen_db ? QM_PROMPT_LISTEN_LOUDER : QM_PROMPT_LISTEN_QUIETER);
  else if (is->volume_db != was.volume_db)
    say (self, is->volume_db > was.volume_db ? QM_PROMPT_TALK_LOUDER : QM_PROMPT_TALK_QUIETER);
  else if (gst_structure_has_name (event, "view"))
    change_view (self, event);
  else if (gst_structure_has_name (event, "steering"))
    say (self,
        qm_prompts_word_steering (self->all->prompts, gst_structure_get_string (event, "camera")));
}

void
qm_attendant_hear (QmAttendant *self, const GstStructure *event)
{
  const gchar *name = gst_structure_get_string (event, "station");
  gboolean on;

  if (!self->station)
    return;
  if (gst_structure_has_name (event, "lock") && gst_structure_get_boolean (event, "on", &on))
    say (self, on ? QM_PROMPT_LOCKED : QM_PROMPT_UNLOCKED);
  else if (gst_structure_has_name (event, "reload") && self->section)
    connect_media (self, roles_at (find_section (self, qm_room_get_file (self->room))));
  else if (g_strcmp0 (name, qm_station_get_name (self->station)) == 0)
    hear_own_event (self, event);
}

/* The call */

void
qm_attendant_press (QmAttendant *self, gchar key)
{
  if (self->stage == PARTING || key == '\0' || !qm_code_is_valid ((gchar[]){ key, '\0' }))
    return;

  /* Many end a code with # from habit, and should still hear what came of it. */
  if (self->stage != INVITING && key != '#') {
    self->waiting = NO_PROMPT;
    qm_media_play (self->media, NULL);
  }

  if (self->stage == IN_MEETING)
    press_in_meeting (self, key);
  else if (self->stage == ASKING_FOR_CODE)
    press_for_code (self, key);
  else if (key == '1')
    join_as_caller (self);
}

static void
on_too_slow (gpointer data)
{
  QmAttendant *self = data;

  self->deadline = 0;
  part (self, QM_PROMPT_GOODBYE);
}

/* Whoever picks up may miss the first words. */
static void
invite (gpointer data)
{
  QmAttendant *self = data;

  self->pause = g_timeout_add_once (TIME_TO_JOIN / 3, invite, self);
  say (self, QM_PROMPT_INVITATION);
}

static QmSource
source_of (const QmCaller *caller)
{
  const gchar *number = caller->number ? caller->number : "";

  return (QmSource){ caller->address, caller->via_registrar ? number : NULL };
}

gboolean
qm_attendant_would_refuse (QmRoom *room, const QmCaller *caller)
{
  QmSource source = source_of (caller);

  return !caller->invited && qm_door_get_wait (room, &source) > 0;
}

QmAttendant *
qm_attendant_new (QmRoom *room, QmMedia *media, const QmCaller *caller,
    void (*hang_up) (gpointer data), gpointer data)
{
  QmAttendant *self = g_new (QmAttendant, 1);

  *self = (QmAttendant){ room, qm_room_get_feature (room, &qm_attendant_feature), media, hang_up,
    data, .name = g_strdup (caller->name ? caller->name : ""),
    .claim = g_strdup (source_of (caller).claim), .waiting = NO_PROMPT,
    .stage = caller->invited ? INVITING : ASKING_FOR_CODE };
  self->source = (QmSource){ caller->address ? g_object_ref (caller->address) : NULL, self->claim };
  self->all->attendants = g_list_prepend (self->all->attendants, self);

  set_timer (self, &self->deadline, TIME_TO_JOIN, on_too_slow);
  if (caller->invited)
    invite (self);
  else if (qm_door_is_open (room))
    join_unless_locked (self);
  else
    say (self, QM_PROMPT_CODE);
  return self;
}

void
qm_attendant_free (QmAttendant *self)
{
  self->all->attendants = g_list_remove (self->all->attendants, self);
  enter_stage (self, PARTING);
  release_station (self);
  g_clear_object (&self->source.address);
  g_free (self->claim);
  g_free (self->name);
  g_free (self);
}

QmStation *
qm_attendant_get_station (QmAttendant *self)
{
  return self->station;
}
