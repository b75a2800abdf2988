/* Starting GStreamer, and making elements with errors that a user can act on. */

#pragma once

#include <gst/gst.h>

/* Starts GStreamer with the plugin that was built or installed with this program. */
gboolean qm_elements_init (GError **error);

/* Adds a new element to @bin, which owns it. */
GstElement *qm_elements_add (GstBin *bin, const gchar *factory, GError **error);

/* Adds a chain in gst-launch syntax to @bin, as one element with the pads "sink" and "src".
 * @description must never hold a user's text. */
GstElement *qm_elements_add_chain (GstBin *bin, const gchar *description, GError **error);

/* Gives @bin a pad called @name that leads to the pad "sink" of @child. */
void qm_elements_expose_sink (GstBin *bin, const gchar *name, GstElement *child);

/* A floating pipeline from gst-launch syntax, which must never hold a user's text. */
GstElement *qm_elements_parse (GError **error, const gchar *format, ...) G_GNUC_PRINTF (2, 3);
