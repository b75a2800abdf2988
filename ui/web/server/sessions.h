/* Who is logged in. The file holds only digests, keyed with the credentials, so it lets nobody in
 * and is void once they change. Times are seconds since 1970. */

#pragma once

#include <glib.h>

#define QM_SESSIONS_MAX 64
#define QM_SESSION_SECONDS (30 * 24 * 60 * 60)

typedef struct _QmSessions QmSessions;

/* Reads the file at @path, if there is one. It is then kept up to date. */
QmSessions *qm_sessions_new (const gchar *path, const gchar *credentials);
void qm_sessions_free (QmSessions *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmSessions, qm_sessions_free)

/* Returns the new session's secret. If there are too many, the oldest ends. */
gchar *qm_sessions_open (QmSessions *self, gint64 now);
gboolean qm_sessions_has (QmSessions *self, const gchar *secret, gint64 now);
void qm_sessions_close (QmSessions *self, const gchar *secret);
void qm_sessions_close_all (QmSessions *self);
