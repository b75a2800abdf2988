/* The routes to the files of the archive and of the frame store. */

#pragma once

#include "ui/web/server/routes.h"

void qm_gallery_serve_entry (const QmRequest *request);
void qm_gallery_serve_entry_thumbnail (const QmRequest *request);

void qm_gallery_serve_still (const QmRequest *request);
void qm_gallery_serve_still_thumbnail (const QmRequest *request);
void qm_gallery_serve_still_page (const QmRequest *request);
void qm_gallery_add_still (const QmRequest *request);
