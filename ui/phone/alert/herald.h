/* One alarm call: it says the message over and over, and listens for the key that acknowledges it.
 * Its media is never connected to the room. */

#pragma once

#include "ui/room/room.h"

typedef struct _QmHerald QmHerald;

typedef struct {
  void (*acknowledged) (gpointer data); /* must not free the herald, which says thanks */
  void (*ended) (gpointer data);        /* may */
} QmHeraldCallbacks;

/* @alarm is the [alarm] section. Fails if the line cannot call @number just now. */
QmHerald *qm_herald_new (QmRoom *room, const QmSettings *alarm, const gchar *number,
    const QmHeraldCallbacks *callbacks, gpointer data, GError **error);
/* Hangs up, with no callback. */
void qm_herald_free (QmHerald *self);

const gchar *qm_herald_get_number (const QmHerald *self);
gboolean qm_herald_is_acknowledged (const QmHerald *self);

/* What all heralds say, before they name the key. */
void qm_heralds_set_message (QmRoom *room, const gchar *words);
