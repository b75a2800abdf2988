/* The folder of recordings, read in other threads. Only regular files with the ending of a
 * recording, directly in the folder, are listed or served. */

#pragma once

#include <libsoup/soup.h>

void qm_recordings_list (SoupServerMessage *message, const gchar *folder);
void qm_recordings_serve (
    SoupServerMessage *message, const gchar *folder, const gchar *name, gboolean as_attachment);

/* What to answer to the header @range, which may be NULL, for a file of @size: SOUP_STATUS_OK,
 * PARTIAL_CONTENT or REQUESTED_RANGE_NOT_SATISFIABLE. Sets the bytes to send, up to before @end. */
guint qm_range_choose (const gchar *range, goffset size, goffset *start, goffset *end);
