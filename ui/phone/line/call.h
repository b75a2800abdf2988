/* One call, in or out: its dialog, which ties its media to its attendant. */

#pragma once

#include "ui/phone/attendant/attendant.h"
#include "ui/phone/line/stack.h"
#include "ui/room/room.h"

typedef struct _QmCall QmCall;

/* What calls share. A call is in the list from its start to its end, and frees itself. */
typedef struct {
  QmRoom *room;
  QmStack *stack;
  QmSettings *phone;
  GQueue list;
  guint last_id;
} QmCalls;

/* What a call of ours is for, in place of an attendant. None of these may hang up. */
typedef struct {
  guint ringing_seconds;
  void (*answered) (QmMedia *media, gpointer data);
  void (*key) (gchar key, gpointer data);
  void (*ended) (gpointer data);
  gpointer data;
} QmCallErrand;

/* Answers the INVITE of @event. If it cannot, gives the status to refuse it with, and else 0. */
gint qm_call_answer (
    QmCalls *calls, const QmSipEvent *event, const QmCaller *caller, GError **error);
/* @server is the registrar's address if the call goes through it, and else NULL. Without an
 * @errand, the callee is invited to the meeting. A failure comes later, as the end of the call. */
QmCall *qm_call_place (
    QmCalls *calls, const QmSipUri *callee, GInetAddress *server, const QmCallErrand *errand);
void qm_call_hang_up (QmCall *call, const gchar *reason);

/* For the events that have @call as their owner. */
void qm_call_handle (QmCall *call, const QmSipEvent *event);

guint qm_call_get_id (QmCall *call);
/* Its address is NULL while the callee's is being looked up. */
const QmCaller *qm_call_get_caller (QmCall *call);
/* Where its INVITE came from. NULL for a call of ours. */
GInetSocketAddress *qm_call_get_source (QmCall *call);
/* NULL until the caller has joined. */
QmStation *qm_call_get_station (QmCall *call);
JsonObject *qm_call_describe (QmCall *call);
