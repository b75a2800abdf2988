/* The alarms that nobody has acknowledged yet, and the words for them. Which ones were acknowledged
 * is kept in a file, as the room announces all that are latched again after a restart. */

#pragma once

#include <glib.h>

typedef struct _QmNews QmNews;

/* A file at @path that is missing or cannot be understood acknowledges nothing. */
QmNews *qm_news_new (const gchar *path);
void qm_news_free (QmNews *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmNews, qm_news_free)

/* Returns whether it is news. */
gboolean qm_news_add (QmNews *self, const gchar *station, const gchar *cause, gboolean is_restored);
void qm_news_acknowledge (QmNews *self);
void qm_news_clear (QmNews *self);

/* Has the file brought up to date with the calls above. Returns why that fails so far, or NULL. */
gchar *qm_news_save (QmNews *self);

gboolean qm_news_is_pending (const QmNews *self);
gboolean qm_news_was_acknowledged (const QmNews *self);

/* In English, such as "Alarm. Motion at Yard." */
gchar *qm_news_to_words (const QmNews *self);
