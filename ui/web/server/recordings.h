/* The folder of recordings, read in other threads. Only regular files with the ending of a
 * recording, directly in the folder, are listed or served. */

#pragma once

#include <libsoup/soup.h>

void qm_recordings_list (SoupServerMessage *message, const gchar *folder);
void qm_recordings_serve (
    SoupServerMessage *message, const gchar *folder, const gchar *name, gboolean as_attachment);
