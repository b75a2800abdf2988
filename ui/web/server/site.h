/* What the routes are served from, and the checks that every request passes on its way to one. */

#pragma once

#include "ui/web/server/access.h"
#include "ui/web/server/metrics.h"
#include "ui/web/server/stills.h"
#include "ui/web/server/stream.h"

#define QM_WEB_MAX_BODY 16384
#define QM_WEB_MAX_HEADERS 16384
#define QM_WEB_MAX_UPLOAD_MIB 32
#define QM_WEB_MAX_UPLOADS 2

typedef struct {
  QmRoom *room;
  QmSettings *settings; /* NULL while nothing is served */
  gchar *origin;        /* likewise */
  GCancellable *gone;   /* cancelled when the site is, for work that may outlast it */
  QmAccess *access;
  QmEventStream *events;
  QmStills *stills;
  QmMetrics *metrics;
} QmSite;

/* Answers all the requests of @server. */
void qm_site_attach (QmSite *site, SoupServer *server);
