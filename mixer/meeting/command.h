/* The meeting's vocabulary. A command that takes effect comes back as the event of the same name.
 */

#pragma once

#include <glib.h>

#define QM_MIN_VOLUME_DB (-60)
#define QM_MAX_VOLUME_DB 12

typedef enum {
  QM_VERB_JOIN,
  QM_VERB_LEAVE,
  QM_VERB_SEAT,
  QM_VERB_KEY,
  QM_VERB_MUTE,
  QM_VERB_VOLUME,
  QM_VERB_LISTEN,
  QM_VERB_VIEW,
  QM_VERB_CAMERA,
  QM_VERB_LOCK,
  QM_VERB_END,
  QM_VERB_START,
  QM_VERB_WRONG_CODE,
  QM_VERB_REFUSED,
  QM_VERB_TALK,
  QM_VERB_SIGNAL,
  QM_VERB_STEER,
  QM_VERB_SET_ALARM_CODE,
  QM_VERB_ALARM_CODE,
} QmVerb;

typedef enum {
  QM_VALUE_NONE,
  QM_VALUE_BOOLEAN,
  QM_VALUE_INT,
  QM_VALUE_UINT,
  QM_VALUE_KEY,
  QM_VALUE_STEER,
  QM_VALUE_CODE, /* a secret, so its command has no event */
} QmValueType;

/* What a key asks of a camera. */
typedef enum {
  QM_STEER_LEFT,
  QM_STEER_RIGHT,
  QM_STEER_UP,
  QM_STEER_DOWN,
  QM_STEER_STOP,
  QM_STEER_OUT,
  QM_STEER_IN,
  QM_STEER_AUTO,
  QM_STEER_NEXT, /* another camera */
  QM_STEER_DONE, /* camera control is over */
} QmSteer;

/* What a front end needs to translate a verb. */
typedef struct {
  const gchar *name;
  gboolean is_command; /* FALSE if it is only ever an event */
  gboolean has_station;
  QmValueType value_type;
  const gchar *value_name;
  gint min, max;
} QmVerbInfo;

typedef struct {
  QmVerb verb;
  guint station;
  gint value;
  gboolean relative; /* the value is a step from the present one; a boolean toggles */
  const gchar *code; /* borrowed */
} QmCommand;

typedef struct {
  QmVerb verb;
  guint station;
  gint value;
  guint seat; /* the station's; on leaving, the one it had */
} QmEvent;

const QmVerbInfo *qm_verb_info (QmVerb verb);

const gchar *qm_steer_get_name (QmSteer steer);

/* Finds commands only. */
gboolean qm_verb_from_name (const gchar *name, QmVerb *verb);
