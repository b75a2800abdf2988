/* What call.c, dialog.c and placing.c share. */

#pragma once

#include "ui/phone/line/call.h"

#define QM_SDP_TYPE "application/sdp"

struct _QmCall {
  QmCalls *calls;
  QmSettings *phone; /* as it was at the start */
  guint id;
  QmCaller caller; /* owns its members */
  GInetSocketAddress *source;
  QmSipUri *callee;
  GCancellable *lookup;

  nua_handle_t *handle;
  gchar *contact;
  guint challenges;
  gboolean is_answered;
  gboolean awaits_answer; /* our offer went in a 200, so the ACK must answer it */
  gboolean awaits_info;

  QmMedia *media;
  QmAttendant *attendant;
  QmCallErrand errand; /* all zeroes if it has none */
  gboolean is_attended;
  gchar *lost; /* why the media is gone */
  guint timer; /* ends the ringing, or probes the peer, or hangs up for lost media */
};

/* A call that has not begun is known to nobody, and is simply freed. */
QmCall *qm_call_new (QmCalls *calls, const QmCaller *caller);
void qm_call_free (QmCall *call);
void qm_call_begin (QmCall *call);

/* Makes its contact and its media. */
gboolean qm_call_prepare (QmCall *call, const gchar *transport, GError **error);
/* Hands it to its attendant or errand, if it has not been. */
void qm_call_attend (QmCall *call);

/* Hangs up then, unless it has been attended to. */
void qm_call_give_up_in (QmCall *call, guint seconds);
/* Frees a call whose dialog is over, or is being seen to. */
void qm_call_end (QmCall *call, const gchar *reason);
