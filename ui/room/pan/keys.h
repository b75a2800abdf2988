/* The keys of a [station] whose camera moves. */

#pragma once

#include "hw/pan/head.h"
#include "ui/settings/file.h"

extern const QmKey qm_pan_keys[];

gboolean qm_pan_keys_are_set (const QmSettings *station);
void qm_pan_keys_check (QmRoomFile *file, const QmSettings *station);

/* Of a station that has passed the check. */
void qm_pan_keys_read (const QmSettings *station, QmPanLocation *location, QmPanRules *rules);
/* Whether both describe the same head, with the same rules. */
gboolean qm_pan_keys_agree (const QmSettings *station, const QmSettings *other);
