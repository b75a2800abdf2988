#include "mixer/meeting/command.h"

#include "mixer/roster.h"

#define ON_OR_OFF QM_VALUE_BOOLEAN, "on", FALSE, TRUE
#define DECIBELS QM_VALUE_INT, "db", QM_MIN_VOLUME_DB, QM_MAX_VOLUME_DB

static const QmVerbInfo verbs[] = {
  [QM_VERB_JOIN] = { "join", TRUE, TRUE },
  [QM_VERB_LEAVE] = { "leave", TRUE, TRUE },
  [QM_VERB_SEAT] = { "seat", TRUE, TRUE, QM_VALUE_UINT, "seat", 1, QM_ROSTER_MAX_SEATS },
  [QM_VERB_KEY] = { "key", TRUE, TRUE, QM_VALUE_KEY, "key" },
  [QM_VERB_MUTE] = { "mute", TRUE, TRUE, ON_OR_OFF },
  [QM_VERB_VOLUME] = { "volume", TRUE, TRUE, DECIBELS },
  [QM_VERB_LISTEN] = { "listen", TRUE, TRUE, DECIBELS },
  [QM_VERB_VIEW] = { "view", TRUE, TRUE, QM_VALUE_UINT, "watch", 0, QM_ROSTER_MAX_SEATS },
  [QM_VERB_CAMERA] = { "camera", TRUE, TRUE },
  [QM_VERB_LOCK] = { "lock", TRUE, FALSE, ON_OR_OFF },
  [QM_VERB_END] = { "end", TRUE, FALSE },
  [QM_VERB_START] = { "start", FALSE, FALSE },
  [QM_VERB_WRONG_CODE] = { "wrong-code", FALSE, TRUE, QM_VALUE_UINT, "pause" },
  [QM_VERB_REFUSED] = { "refused", FALSE, TRUE },
  [QM_VERB_TALK] = { "talk", FALSE, TRUE, ON_OR_OFF },
  [QM_VERB_SIGNAL] = { "signal", FALSE, TRUE, ON_OR_OFF },
  [QM_VERB_STEER] = { "steer", FALSE, TRUE, QM_VALUE_STEER, "move" },
  [QM_VERB_SET_ALARM_CODE] = { "set-alarm-code", TRUE, FALSE, QM_VALUE_CODE, "code" },
  [QM_VERB_ALARM_CODE] = { "alarm-code", FALSE, TRUE },
};

static const gchar *const steer_names[] = {
  [QM_STEER_LEFT] = "left",
  [QM_STEER_RIGHT] = "right",
  [QM_STEER_UP] = "up",
  [QM_STEER_DOWN] = "down",
  [QM_STEER_STOP] = "stop",
  [QM_STEER_OUT] = "out",
  [QM_STEER_IN] = "in",
  [QM_STEER_AUTO] = "auto",
  [QM_STEER_NEXT] = "next",
  [QM_STEER_DONE] = "done",
};

const QmVerbInfo *
qm_verb_info (QmVerb verb)
{
  return &verbs[verb];
}

const gchar *
qm_steer_get_name (QmSteer steer)
{
  return steer_names[steer];
}

gboolean
qm_verb_from_name (const gchar *name, QmVerb *verb)
{
  for (guint i = 0; i < G_N_ELEMENTS (verbs); i++) {
    if (verbs[i].is_command && g_str_equal (verbs[i].name, name)) {
      *verb = i;
      return TRUE;
    }
  }
  return FALSE;
}
