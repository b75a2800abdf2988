/* What the alarm remembers across a restart, as the text of its state file. */

#pragma once

#include "ui/room/alarm/guard.h"

/* @tuning is as in tuning.h. */
gchar *qm_alarm_memory_to_text (const QmGuard *guard, const GArray *tuning);

/* Restores a disarmed @guard and an empty @tuning, or else leaves both as they were. */
gboolean qm_alarm_memory_from_text (
    QmGuard *guard, GArray *tuning, const gchar *text, gint64 now, GError **error);
