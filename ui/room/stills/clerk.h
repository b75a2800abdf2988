/* Sees orders through: hands them to other threads, and then puts what they made into its seat or
 * onto its screen, and tells of it. Main thread only. */

#pragma once

#include "ui/common/chore.h"
#include "ui/room/stills/order.h"

typedef struct _QmClerk QmClerk;

/* All the reading and writing of stills. Decoding takes turns, to bound its memory. */
extern QmChores qm_still_chores;

QmClerk *qm_clerk_new (QmRoom *room, QmSeats *seats);
/* Waits a few seconds for files that are being written. */
void qm_clerk_free (QmClerk *clerk);

/* Takes @given, and waits a moment for it. One that needs longer replies "pending", and ends in its
 * event or a fault. */
gboolean qm_clerk_submit (QmClerk *clerk, QmOrder *given, JsonObject *reply, GError **error);

/* What is on its way to the seat of @station comes to nothing, and with @saves_too what is on its
 * way from there. NULL means every seat. */
void qm_clerk_withdraw (QmClerk *clerk, const gchar *station, gboolean saves_too);
void qm_clerk_withdraw_from_screen (QmClerk *clerk, const gchar *screen);
