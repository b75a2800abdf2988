/* The kernel's display connectors, by their names in /sys/class/drm. */

#pragma once

#include <glib.h>

/* A connector with a display on it, and all that it takes to drive that. */
typedef struct _QmConnector QmConnector;

/* @wish is such as "HDMI-A-1", "card1-HDMI-A-1" or "card1", or "" for any. @width and @height are
 * those of a mode, or 0, and then become those of the preferred one. Blocks. */
QmConnector *qm_connector_open (const gchar *wish, gint *width, gint *height, GError **error);
void qm_connector_free (QmConnector *connector);

/* A DRM device that has this connector alone. It belongs to the connector. */
gint qm_connector_get_fd (const QmConnector *connector);

/* Does not block. */
gboolean qm_connector_check_plugged (const QmConnector *connector, GError **error);
