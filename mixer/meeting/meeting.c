#include "mixer/meeting/meeting.h"

#include <string.h>

G_DEFINE_QUARK (QmMeetingError, qm_meeting_error)

typedef struct {
  gboolean exists;
  gboolean has_camera;
  gboolean is_steering;
  guint announced_seat;
  QmKeypad keypad;
} Station;

struct _QmMeeting {
  QmScene scene;
  Station stations[QM_MAX_STATIONS];
  gchar *code; /* NULL after an invalid one */
  gchar alarm_code[QM_MAX_CODE_LENGTH + 1];
  gboolean locked;

  QmEventFunc on_event;
  gpointer user_data;
};

QmMeeting *
qm_meeting_new (QmEventFunc on_event, gpointer user_data)
{
  QmMeeting *meeting = g_new0 (QmMeeting, 1);

  qm_roster_init (&meeting->scene.roster, 4);
  meeting->scene.talker = QM_NOBODY;
  meeting->code = g_strdup (QM_DEFAULT_CODE);
  meeting->on_event = on_event;
  meeting->user_data = user_data;
  return meeting;
}

void
qm_meeting_free (QmMeeting *meeting)
{
  g_free (meeting->code);
  g_free (meeting);
}

const QmScene *
qm_meeting_get_scene (const QmMeeting *meeting)
{
  return &meeting->scene;
}

const gchar *
qm_meeting_get_code (const QmMeeting *meeting)
{
  return meeting->code;
}

gboolean
qm_meeting_set_code (QmMeeting *meeting, const gchar *code)
{
  g_free (meeting->code);
  meeting->code = qm_code_is_valid (code) ? g_strdup (code) : NULL;
  return meeting->code != NULL;
}

gboolean
qm_meeting_is_open_to_all (const QmMeeting *meeting)
{
  return g_strcmp0 (meeting->code, "") == 0;
}

static gboolean
is_member (const QmMeeting *meeting, guint station)
{
  return qm_roster_find (&meeting->scene.roster, station) != NULL;
}

static void
announce (QmMeeting *meeting, QmVerb verb, guint station, gint value)
{
  QmEvent event = { verb, station, value, meeting->stations[station].announced_seat };

  meeting->on_event (&event, meeting->user_data);
}

static void
announce_moves (QmMeeting *meeting)
{
  const QmRoster *roster = &meeting->scene.roster;

  for (guint i = 0; i < roster->n_members; i++) {
    const QmMember *member = &roster->members[i];
    Station *station = &meeting->stations[member->id];

    if (station->announced_seat != member->seat) {
      station->announced_seat = member->seat;
      announce (meeting, QM_VERB_SEAT, member->id, member->seat);
    }
  }
}

/* Carries out a command that sets one boolean or number. */
static void
change (QmMeeting *meeting, const QmCommand *command, gint *setting)
{
  const QmVerbInfo *info = qm_verb_info (command->verb);
  gint value = command->value;

  if (command->relative && info->value_type == QM_VALUE_BOOLEAN)
    value = !*setting;
  else if (command->relative)
    value = CLAMP (*setting + value, info->min, info->max);

  if (value != *setting) {
    *setting = value;
    announce (meeting, command->verb, command->station, value);
  }
}

void
qm_meeting_set_seating (QmMeeting *meeting, guint n_seats, gboolean close_ranks)
{
  qm_roster_set_close_ranks (&meeting->scene.roster, close_ranks);
  qm_roster_set_seats (&meeting->scene.roster, n_seats);
  announce_moves (meeting);
}

void
qm_meeting_set_talker (QmMeeting *meeting, gint station)
{
  gint *talker = &meeting->scene.talker;

  if (station != QM_NOBODY && !is_member (meeting, station))
    station = QM_NOBODY;
  if (station == *talker)
    return;

  if (*talker != QM_NOBODY)
    announce (meeting, QM_VERB_TALK, *talker, FALSE);
  *talker = station;
  if (*talker != QM_NOBODY)
    announce (meeting, QM_VERB_TALK, *talker, TRUE);
}

static void
join (QmMeeting *meeting, guint number)
{
  QmRoster *roster = &meeting->scene.roster;
  Station *station = &meeting->stations[number];

  if (is_member (meeting, number))
    return;
  if (roster->n_members == 0)
    announce (meeting, QM_VERB_START, 0, 0);

  qm_roster_join (roster, number, station->has_camera);
  qm_keypad_clear (&station->keypad);
  station->announced_seat = qm_roster_seat_of (roster, number);
  announce (meeting, QM_VERB_JOIN, number, 0);
}

static void
steer (QmMeeting *meeting, guint number, QmSteer move)
{
  Station *station = &meeting->stations[number];

  if (!station->is_steering)
    return;
  station->is_steering = move != QM_STEER_DONE;
  announce (meeting, QM_VERB_STEER, number, move);
}

/* Leaves the moves that it causes unannounced, for the caller. */
static void
leave (QmMeeting *meeting, guint number)
{
  QmScene *scene = &meeting->scene;
  Station *station = &meeting->stations[number];

  if (!is_member (meeting, number))
    return;
  if (scene->talker == (gint) number)
    qm_meeting_set_talker (meeting, QM_NOBODY);

  steer (meeting, number, QM_STEER_DONE);
  announce (meeting, QM_VERB_LEAVE, number, 0);
  qm_roster_leave (&scene->roster, number);
  qm_keypad_clear (&station->keypad);
  station->announced_seat = QM_NO_SEAT;
  /* The next person at this station should not start out muted or deafened. */
  scene->voices[number] = (QmVoice){ 0 };

  if (scene->roster.n_members == 0) {
    /* Nobody would be left to unlock it. */
    change (meeting, &(QmCommand){ QM_VERB_LOCK, .value = FALSE }, &meeting->locked);
    announce (meeting, QM_VERB_END, 0, 0);
  }
}

static void
end (QmMeeting *meeting)
{
  while (meeting->scene.roster.n_members > 0)
    leave (meeting, meeting->scene.roster.members[0].id);
}

void
qm_meeting_admit (QmMeeting *meeting, guint station)
{
  if (meeting->locked && !is_member (meeting, station))
    announce (meeting, QM_VERB_REFUSED, station, 0);
  else
    join (meeting, station);
}

void
qm_meeting_add_station (QmMeeting *meeting, guint station, gboolean has_camera)
{
  meeting->stations[station].exists = TRUE;
  meeting->stations[station].has_camera = has_camera;
  if (is_member (meeting, station)) {
    qm_roster_join (&meeting->scene.roster, station, has_camera);
    announce_moves (meeting);
  }
}

void
qm_meeting_remove_station (QmMeeting *meeting, guint station)
{
  leave (meeting, station);
  announce_moves (meeting);
  meeting->stations[station] = (Station){ 0 };
  meeting->scene.voices[station] = (QmVoice){ 0 };
}

void
qm_meeting_reset (QmMeeting *meeting)
{
  end (meeting);
  for (guint i = 0; i < QM_MAX_STATIONS; i++)
    meeting->stations[i].keypad = (QmKeypad){ 0 };
}

static void
dial (QmMeeting *meeting, guint station, gchar key, gint64 now)
{
  QmKeypad *keypad = &meeting->stations[station].keypad;
  GTimeSpan pause;

  if (!meeting->code)
    return;

  switch (qm_keypad_dial (keypad, meeting->code, meeting->alarm_code, key, now, &pause)) {
    case QM_DIAL_RIGHT:
      qm_meeting_admit (meeting, station);
      break;
    case QM_DIAL_ALARM:
      announce (meeting, QM_VERB_ALARM_CODE, station, 0);
      break;
    case QM_DIAL_WRONG:
      announce (meeting, QM_VERB_WRONG_CODE, station, pause / G_TIME_SPAN_SECOND);
      break;
    case QM_DIAL_MORE:
      break;
  }
}

static void
press (QmMeeting *meeting, guint station, gchar key, gint64 now)
{
  QmCommand command;
  QmSteer move;

  announce (meeting, QM_VERB_KEY, station, key);
  /* The * that ends camera control goes on to begin a command. */
  if (qm_key_to_steer (key, &move))
    steer (meeting, station, move);

  if (!is_member (meeting, station)) {
    dial (meeting, station, key, now);
  } else if (qm_keypad_press (&meeting->stations[station].keypad, key, now, &command)) {
    command.station = station;
    qm_meeting_run (meeting, &command, now, NULL);
  }
}

static gboolean
check (const QmMeeting *meeting, const QmCommand *command, GError **error)
{
  const QmVerbInfo *info = qm_verb_info (command->verb);
  gint value = command->value;

  if (info->has_station &&
      (command->station >= QM_MAX_STATIONS || !meeting->stations[command->station].exists)) {
    g_set_error (error, QM_MEETING_ERROR, QM_MEETING_ERROR_INVALID, "There is no station %u",
        command->station);
    return FALSE;
  }

  if (info->value_type == QM_VALUE_KEY) {
    if (value == '\0' || !strchr (QM_KEYS, value)) {
      g_set_error_literal (
          error, QM_MEETING_ERROR, QM_MEETING_ERROR_INVALID, "A key is one of 0-9, *, # and A-D");
      return FALSE;
    }
  } else if (info->value_type == QM_VALUE_CODE) {
    if (!qm_code_is_valid (command->code)) {
      g_set_error_literal (error, QM_MEETING_ERROR, QM_MEETING_ERROR_INVALID, QM_CODE_RULE);
      return FALSE;
    }
  } else if (!command->relative && (value < info->min || value > info->max)) {
    g_set_error (error, QM_MEETING_ERROR, QM_MEETING_ERROR_INVALID, "“%s” must be from %d to %d",
        info->value_name, info->min, info->max);
    return FALSE;
  }
  return TRUE;
}

static gboolean
not_now (GError **error, const gchar *reason)
{
  g_set_error_literal (error, QM_MEETING_ERROR, QM_MEETING_ERROR_NOT_NOW, reason);
  return FALSE;
}

gboolean
qm_meeting_run (QmMeeting *meeting, const QmCommand *command, gint64 now, GError **error)
{
  QmScene *scene = &meeting->scene;
  guint station = command->station;

  if (!check (meeting, command, error))
    return FALSE;

  switch (command->verb) {
    case QM_VERB_JOIN:
      join (meeting, station);
      break;
    case QM_VERB_LEAVE:
      leave (meeting, station);
      break;
    case QM_VERB_END:
      end (meeting);
      break;
    case QM_VERB_KEY:
      press (meeting, station, command->value, now);
      break;
    case QM_VERB_MUTE:
      change (meeting, command, &scene->voices[station].muted);
      break;
    case QM_VERB_VOLUME:
      change (meeting, command, &scene->voices[station].volume_db);
      break;
    case QM_VERB_LISTEN:
      change (meeting, command, &scene->voices[station].listen_db);
      break;
    case QM_VERB_LOCK:
      if (command->value && scene->roster.n_members == 0)
        return not_now (error, "There is no meeting to lock");
      change (meeting, command, &meeting->locked);
      break;
    case QM_VERB_SEAT:
      if (qm_roster_seat_of (&scene->roster, station) == QM_NO_SEAT)
        return not_now (error, "The station has no seat to move from");
      if (!qm_roster_swap (
              &scene->roster, qm_roster_seat_of (&scene->roster, station), command->value))
        return not_now (error, "This layout has no such seat");
      break;
    case QM_VERB_SET_ALARM_CODE:
      g_strlcpy (meeting->alarm_code, command->code, sizeof meeting->alarm_code);
      break;
    case QM_VERB_CAMERA:
      meeting->stations[station].is_steering = is_member (meeting, station);
      qm_keypad_clear (&meeting->stations[station].keypad);
      announce (meeting, QM_VERB_CAMERA, station, 0);
      break;
    default:
      /* Screens are the application's: it acts on the event. */
      announce (meeting, command->verb, station, command->value);
      break;
  }
  announce_moves (meeting);
  return TRUE;
}
