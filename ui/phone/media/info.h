/* What phones say in the body of a SIP INFO. */

#pragma once

#include <glib.h>

typedef struct {
  gchar key;       /* or 0 */
  gint64 duration; /* in microseconds */
  gboolean wants_key_frame;
} QmInfo;

/* FALSE if @type is not one that we know. */
gboolean qm_info_parse (QmInfo *info, const gchar *type, const gchar *body, gsize length);
