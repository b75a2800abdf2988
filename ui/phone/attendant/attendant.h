/* What a caller meets once the call is up: the prompt, the code, the meeting and the spoken menu.
 */

#pragma once

#include "ui/phone/media/media.h"

typedef struct _QmAttendant QmAttendant;

typedef struct {
  const gchar *name;      /* anyone's text */
  GInetAddress *address;  /* where the signalling comes from */
  const gchar *number;    /* what the caller claims; it counts only if @via_registrar */
  gboolean via_registrar; /* the address is our own PBX or provider, which many callers share */
  gboolean invited;       /* we placed the call, so no code is needed */
} QmCaller;

/* Whether this caller has guessed too often, and is to be turned away unanswered. */
gboolean qm_attendant_would_refuse (QmRoom *room, const QmCaller *caller);

/* @hang_up ends the call, and may free the attendant. It is called at most once, and never from
 * within one of these functions. Free the attendant before @media. */
QmAttendant *qm_attendant_new (QmRoom *room, QmMedia *media, const QmCaller *caller,
    void (*hang_up) (gpointer data), gpointer data);
/* The caller leaves. */
void qm_attendant_free (QmAttendant *self);

void qm_attendant_press (QmAttendant *self, gchar key);

/* NULL until the caller has joined. */
QmStation *qm_attendant_get_station (QmAttendant *self);
