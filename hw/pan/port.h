/* A device that heads share, and the thread that talks to it. Opening, writing to and closing a USB
 * device can each take seconds, so none of it happens on the main thread, which calls these. */

#pragma once

#include "hw/pan/driver.h"

typedef struct _QmPanPort QmPanPort;

/* Those who name the same @device get the same port. */
QmPanPort *qm_pan_port_join (const gchar *device, gpointer user);
/* Not while an order of this user's is under way. */
void qm_pan_port_leave (QmPanPort *port, gpointer user);
const GList *qm_pan_port_get_users (QmPanPort *port);

/* In the default main context. One of @answer and @error is NULL. */
typedef void (*QmPanPortFunc) (const QmPanAnswer *answer, const GError *error, gpointer data);

/* Opens the device if need be. Orders keep their turn, but those that @may_wait let others pass.
 * @location must last until @done is called. */
void qm_pan_port_deliver (QmPanPort *port, const QmPanLocation *location, const QmPanOrder *order,
    gboolean may_wait, QmPanPortFunc done, gpointer data);
