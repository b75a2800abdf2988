/* The answers of the commands that list the archive. */

#pragma once

#include "ui/room/archive/catalogue.h"
#include "ui/room/room.h"

extern const QmKey qm_listing_archive_arguments[], qm_listing_timeline_arguments[];

/* @names holds the cameras that are archived now, which may have no entries yet. */
gboolean qm_list_archive (QmCatalogue *catalogue, GPtrArray *names, const QmSettings *arguments,
    JsonObject *reply, GError **error);
gboolean qm_list_timeline (QmCatalogue *catalogue, GPtrArray *names, const QmSettings *arguments,
    JsonObject *reply, GError **error);

/* Adds "clips", "stills" and "bytes", of all cameras. */
void qm_list_totals (QmCatalogue *catalogue, JsonObject *object);
