/* Reading a request and answering it. */

#pragma once

#include <json-glib/json-glib.h>
#include <libsoup/soup.h>

/* NULL if it has none. */
const gchar *qm_request_get_header (SoupServerMessage *message, const gchar *name);
/* The body, where none counts as an empty object. If it is no JSON object, answers so. */
JsonObject *qm_request_read_json (SoupServerMessage *message);

void qm_reply_set_header (SoupServerMessage *message, const gchar *name, const gchar *format, ...)
    G_GNUC_PRINTF (3, 4);
void qm_reply_bytes (SoupServerMessage *message, guint status, const gchar *type, GBytes *body);
void qm_reply_json (SoupServerMessage *message, guint status, JsonObject *body);
void qm_reply_error (SoupServerMessage *message, guint status, const gchar *format, ...)
    G_GNUC_PRINTF (3, 4);
/* Answers with one of the pages' files. */
void qm_reply_file (
    SoupServerMessage *message, guint status, const gchar *folder, const gchar *name);
/* For a command that has failed: 400, 404, or else 409. */
void qm_reply_refusal (SoupServerMessage *message, const GError *error);
/* For the routes of files, where a bad picture is also 400, and a failing disk 500. */
void qm_reply_failure (SoupServerMessage *message, const GError *error);

/* As a body. */
GBytes *qm_json_to_bytes (JsonObject *object);

/* Holds the answer back, and returns a reference. */
SoupServerMessage *qm_reply_defer (SoupServerMessage *message);
/* Sends what has been added to a deferred answer, unless its client has gone. */
void qm_reply_resume (SoupServerMessage *message);
gboolean qm_reply_is_over (SoupServerMessage *message);
