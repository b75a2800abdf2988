/* The location "composite:PATH?OPTION=VALUE&...": sampled composite video, through quadadc. */

#pragma once

#include "plugins/source/types.h"

/* As for the functions of location.h. */
gboolean gst_quad_composite_matches (const gchar *location);
gchar *gst_quad_composite_find_problem (const GstQuadSrcSettings *settings);
GstElement *gst_quad_composite_open (const GstQuadSrcSettings *settings, gchar **reason);
