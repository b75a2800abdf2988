/* Keeping the passwords of a location out of what people see. */

#pragma once

#include <glib.h>

/* @location with each password replaced by "***". */
gchar *gst_quad_secrets_hide (const gchar *location);

/* @text, written by someone else, without the passwords of @location in whatever context. */
gchar *gst_quad_secrets_scrub (const gchar *text, const gchar *location);
