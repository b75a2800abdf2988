/* What the room file says of the archive. */

#pragma once

#include "ui/settings/file.h"

extern const QmSectionSpec qm_archive_sections[];

/* The [station] sections with archive=yes. The caller owns only the array. */
GPtrArray *qm_archive_get_stations (const QmRoomFile *file);

/* A reference to [archive], or to its fallbacks if only a station asks for it; or else NULL. */
QmSettings *qm_archive_get_settings (const QmRoomFile *file);

gboolean qm_archive_has_clips (const QmSettings *settings);
