/* The SOURCE arguments of a command: what each one is, and what it holds. */

#pragma once

#include "ui/media/probe.h"

typedef struct {
  gchar *location; /* the path of a file, or else what the user wrote */
  gboolean is_file;
  QmMediaInfo info; /* of what is not a file: the tracks that it may have */
} QmSource;

/* Fails for a file that is missing or is not media. Opens no device and no connection. */
QmSource *qm_source_new (const gchar *argument, GError **error);
void qm_source_free (QmSource *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmSource, qm_source_free)

/* Whether @path leads to the source's file, by whatever name. */
gboolean qm_source_is_at (const QmSource *source, const gchar *path);
