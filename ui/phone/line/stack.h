/* Sofia-SIP, listening where [phone] says. It does its work in a thread of its own, and everything
 * here, the callbacks too, runs on the main thread. */

#pragma once

#include <sofia-sip/nua.h>
#include <sofia-sip/sip_status.h>

#include "ui/phone/line/address.h"
#include "ui/phone/line/connections.h"
#include "ui/settings/settings.h"

typedef struct _QmStack QmStack;

typedef struct {
  nua_event_t type;
  gint status;
  const gchar *phrase;
  nua_handle_t *handle;
  gpointer owner; /* what the handle is bound to */
  const sip_t *sip;
  tagi_t *tags;
  GInetSocketAddress *source; /* of the packet; NULL if the event came from none */
} QmSipEvent;

typedef void (*QmSipEventFunc) (const QmSipEvent *event, gpointer data);

/* @on_event gets new calls, and the events of handles that are bound to something. A port that
 * cannot be had is an error in G_IO_ERROR. */
QmStack *qm_stack_new (
    const QmSettings *phone, QmSipEventFunc on_event, gpointer data, GError **error);
/* Says goodbye to every peer, which takes a few seconds at most. There are no more events. */
void qm_stack_close (QmStack *stack);
gboolean qm_stack_is_closed (QmStack *stack);
void qm_stack_free (QmStack *stack);

nua_t *qm_stack_get_nua (QmStack *stack);
QmConnections *qm_stack_get_connections (QmStack *stack);
/* Whether the host's addresses have changed under a stack that listens on all of them. */
gboolean qm_stack_is_stale (QmStack *stack);

/* Our address towards @peer. NULL if we do not listen on @transport, or not in its family. */
GInetSocketAddress *qm_stack_find_local (
    QmStack *stack, const gchar *transport, GInetAddress *peer);

/* The value of a Contact header. */
gchar *qm_sip_contact (
    const gchar *user, GInetAddress *address, guint16 port, const gchar *transport);
/* Ends the call on @handle with BYE or CANCEL, and sees to the rest of it. */
void qm_sip_hang_up (nua_handle_t *handle, gboolean is_answered);
/* Why a request failed, such as "486 Busy Here". */
gchar *qm_sip_event_to_reason (const QmSipEvent *event);
/* Answers a 401 or 407 with the account of @phone, unless @tried, which starts as 0, tells that
 * this has been done in vain. */
gboolean qm_sip_authenticate (const QmSipEvent *event, const QmSettings *phone, guint *tried);

/* If @event is a challenge, ends its request with QM_SIP_DECLINED. Sofia-SIP would otherwise hold
 * every later request of the call behind it, the BYE too. */
void qm_sip_decline_challenge (const QmSipEvent *event);
#define QM_SIP_DECLINED 904
