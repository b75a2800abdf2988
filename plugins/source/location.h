/* The kinds of location, and the elements that read each. No text from here holds a password. */

#pragma once

#include "plugins/source/types.h"

/* Why the location can never work, or NULL. Opens nothing. */
gchar *gst_quad_location_find_problem (const GstQuadSrcSettings *settings);

/* A floating element, whose unlinked source pads, present or to come, carry the streams.
 * May block on a device. On failure, returns NULL and sets @reason. */
GstElement *gst_quad_location_open (const GstQuadSrcSettings *settings, gchar **reason);

/* Whether the end of the stream is to be expected, unless the source is live. */
gboolean gst_quad_location_is_finite (const gchar *location);

/* What to tell the user: @what happened, and what to check for this kind of location. */
gchar *gst_quad_location_advise (const gchar *location, const gchar *what);
gchar *gst_quad_location_explain (const gchar *location, const GError *error);
