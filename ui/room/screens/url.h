/* The URL of a screen that is a stream. No message from here repeats any of it. */

#pragma once

#include "ui/room/screens/output.h"

/* NULL if the screen's "output" is no URL. Its query is still escaped. */
GUri *qm_url_parse (const QmSettings *settings);
/* The same, and notes the mistake in @file. */
GUri *qm_url_check (QmRoomFile *file, const QmSettings *settings);

/* For a QmOutput: the URL without user, password or query. */
gchar *qm_url_hide_secrets (const gchar *output);

/* The numeric address that @url names to listen on, or NULL if it has another name. */
GInetAddress *qm_url_get_address (GUri *url);

/* Refuses an address that is not numeric, and warns if others can reach it with no @secret. */
void qm_url_check_listener (
    QmRoomFile *file, const QmSettings *settings, GUri *url, const gchar *secret, const gchar *fix);
