/* Keeping systemd informed, if it started the room. */

#pragma once

#include "ui/room/room.h"

/* Says that the room is ready, and from then on feeds the watchdog for as long as @room mixes.
 * Returns what qm_service_stop() takes. */
guint qm_service_start (QmRoom *room);
void qm_service_stop (guint watchdog);
