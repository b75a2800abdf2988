/* The rules of a meeting: commands go in, events come out, and the scene says how things stand.
 * The owner does the locking. */

#pragma once

#include "mixer/meeting/keypad.h"
#include "mixer/roster.h"

/* Stations are numbered from 0, and the roster has room for them all. */
#define QM_MAX_STATIONS QM_ROSTER_MAX_MEMBERS
#define QM_DEFAULT_CODE "#123"
#define QM_NOBODY (-1)

#define QM_MEETING_ERROR (qm_meeting_error_quark ())
GQuark qm_meeting_error_quark (void);

typedef enum {
  QM_MEETING_ERROR_INVALID,
  QM_MEETING_ERROR_NOT_NOW,
} QmMeetingError;

typedef struct {
  gboolean muted;
  gint volume_db; /* how loud the others hear it */
  gint listen_db; /* how loud it hears the others */
} QmVoice;

/* All that decides what is seen and heard. Assigning it takes a snapshot. */
typedef struct {
  QmRoster roster;
  QmVoice voices[QM_MAX_STATIONS];
  gint talker; /* a station, or QM_NOBODY */
} QmScene;

typedef struct _QmMeeting QmMeeting;

/* Must not call back into the meeting. */
typedef void (*QmEventFunc) (const QmEvent *event, gpointer user_data);

QmMeeting *qm_meeting_new (QmEventFunc on_event, gpointer user_data);
void qm_meeting_free (QmMeeting *meeting);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmMeeting, qm_meeting_free)

const QmScene *qm_meeting_get_scene (const QmMeeting *meeting);
const gchar *qm_meeting_get_code (const QmMeeting *meeting);

/* An invalid code is refused, and then nobody can dial in until a valid one is set. */
gboolean qm_meeting_set_code (QmMeeting *meeting, const gchar *code);
gboolean qm_meeting_is_open_to_all (const QmMeeting *meeting);

void qm_meeting_set_seating (QmMeeting *meeting, guint n_seats, gboolean close_ranks);
void qm_meeting_set_talker (QmMeeting *meeting, gint station);

/* Adds a station, or gives an existing one a camera or takes it away. */
void qm_meeting_add_station (QmMeeting *meeting, guint station, gboolean has_camera);
void qm_meeting_remove_station (QmMeeting *meeting, guint station);

/* Joins as if by the right code: unlike the join command, a locked meeting refuses. */
void qm_meeting_admit (QmMeeting *meeting, guint station);

/* Ends the meeting and forgets the keypads' past. Stations and settings stay. */
void qm_meeting_reset (QmMeeting *meeting);

/* @now, in microseconds, times the keys. A command that changes nothing succeeds with no event. */
gboolean qm_meeting_run (QmMeeting *meeting, const QmCommand *command, gint64 now, GError **error);
