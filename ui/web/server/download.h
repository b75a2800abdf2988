/* Files from the disk, read in other threads at the client's pace. */

#pragma once

#include <libsoup/soup.h>

/* Sends the file at @path, or one Range of it, if it is a regular one and no link. @type must be a
 * constant. */
void qm_download_serve (
    SoupServerMessage *message, const gchar *path, const gchar *type, gboolean as_attachment);

/* What to answer to the header @range, which may be NULL, for a file of @size: SOUP_STATUS_OK,
 * PARTIAL_CONTENT or REQUESTED_RANGE_NOT_SATISFIABLE. Sets the bytes to send, up to before @end. */
guint qm_range_choose (const gchar *range, goffset size, goffset *start, goffset *end);
