/* What a process holds, from /proc. */

#pragma once

#include <glib.h>

typedef struct {
  gdouble time;
  gdouble memory;                   /* anonymous, resident or swapped, in MB */
  GPtrArray *threads, *descriptors; /* their names */
} Census;

Census *census_take (gint pid);
void census_free (Census *census);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Census, census_free)

/* Whether @late has more threads or descriptors than @early, beyond @spare_threads. */
gboolean census_exceeds (const Census *late, const Census *early, guint spare_threads);

void census_report_counts (const Census *early, const Census *late, guint spare_threads);
/* @history has the Census of each rest. Memory fails the soak only if @is_binding. */
void census_report_memory (GPtrArray *history, gboolean is_binding);
