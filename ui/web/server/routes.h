/* The one table of routes, from which requests are answered and the API is described. */

#pragma once

#include "ui/web/server/site.h"

typedef enum {
  QM_ROUTE_LOGIN,
  QM_ROUTE_OPEN,
  QM_ROUTE_GUEST, /* open, unless the room takes no guests */
} QmRouteAccess;

typedef struct {
  QmSite *site;
  SoupServerMessage *message;
  const gchar *name;       /* what stood in place of the path's {parameter} */
  const QmSettings *query; /* checked against the route's parameters */
} QmRequest;

/* A table of them ends with an empty one. */
typedef struct {
  const gchar *method;
  const gchar *path; /* may have one {parameter}, which holds no slash */
  void (*serve) (const QmRequest *request);
  QmRouteAccess access;
  guint status;      /* of success */
  const gchar *type; /* of the body that comes with it, if any */
  const gchar *summary;
  const QmKey *parameters; /* the path's and the query's; or the members of a POST's JSON */
  gboolean takes_file;     /* as its body, of up to QM_WEB_MAX_UPLOAD_MIB */
} QmRoute;

typedef enum {
  QM_IN_PATH,
  QM_IN_QUERY,
  QM_IN_BODY,
} QmParameterPlace;

/* The route that stands for each of the room's commands. */
#define QM_COMMAND_PATH "/api/v1/{command}"

extern const QmRoute qm_routes[];

/* The route for @path, which is for another method if none is for @method. Sets its parameter. */
const QmRoute *qm_routes_find (const gchar *method, const gchar *path, gchar **name);
QmParameterPlace qm_route_place_parameter (const QmRoute *route, const QmKey *key);
void qm_route_run (const QmRoute *route, QmSite *site, SoupServerMessage *message,
    const gchar *name, GHashTable *query);
