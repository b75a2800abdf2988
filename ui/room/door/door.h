/* The way in for visitors, by telephone or otherwise. It judges their codes under one set of limits
 * on guessing, and announces "wrong-code" with the visitor's address. Main thread only. */

#pragma once

#include "ui/room/door/entry.h"
#include "ui/room/station.h"

/* Judges a whole code, which may be anyone's text. If it is right, sets @found, which holds until
 * the next reload. The alarm's code is for keypads, and is wrong here. */
QmVerdict qm_door_try (QmRoom *room, const QmSource *source, const gchar *code, QmCode *found);

/* The same for a code that comes key by key, and for one whose keys have stopped coming. */
QmVerdict qm_door_press (
    QmRoom *room, const QmSource *source, QmEntry *entry, gchar key, QmCode *found);
QmVerdict qm_door_finish (QmRoom *room, const QmSource *source, QmEntry *entry);

/* How long until a code from @source will be looked at, or 0. */
GTimeSpan qm_door_get_wait (QmRoom *room, const QmSource *source);

/* Whether the room's code is empty. */
gboolean qm_door_is_open (QmRoom *room);
/* Whether the meeting is locked, so that even the right code must not join anyone. */
gboolean qm_door_is_locked (QmRoom *room);

/* Makes anyone's @text a name that looks like that of no station in @file. */
gchar *qm_door_choose_name (const QmRoomFile *file, const gchar *text);

/* For the check of a section that lets visitors in from beyond loopback, through its @key: refuses
 * the default code and an empty one, and warns of short ones. */
void qm_door_check_strength (QmRoomFile *file, const QmSettings *section, const gchar *key);
