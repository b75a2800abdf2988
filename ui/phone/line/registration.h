/* Keeps the line registered with the PBX or provider of [phone]. */

#pragma once

#include "ui/phone/line/stack.h"
#include "ui/room/room.h"

typedef struct _QmRegistration QmRegistration;

QmRegistration *qm_registration_new (QmRoom *room, QmStack *stack, const QmSettings *phone);
/* Withdraws the registration. */
void qm_registration_free (QmRegistration *self);

/* For the events that have @self as their owner. */
void qm_registration_handle (QmRegistration *self, const QmSipEvent *event);

/* Where the last acceptance came from, or NULL. */
GInetAddress *qm_registration_get_server (QmRegistration *self);
/* "registering", "registered", "failed" or "refused". */
const gchar *qm_registration_get_state (QmRegistration *self);

/* The value of a From header for the account of @phone, which must have a registrar. */
gchar *qm_account_get_address (const QmSettings *phone);
/* Where its requests go first: the proxy, or else the registrar. */
QmSipUri *qm_account_get_first_hop (const QmSettings *phone);
