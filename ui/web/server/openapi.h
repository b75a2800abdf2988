/* The OpenAPI description of the routes, and of the room's commands. */

#pragma once

#include <json-glib/json-glib.h>

/* @cookie is the name of the session's. */
JsonObject *qm_openapi_describe (const gchar *cookie);
