/* The clamp and the gain control: follow the blanking level and the depth of sync, from which every
 * other level is known. Both are in the units of the samples. */

#pragma once

#include <glib.h>

typedef struct {
  gdouble blanking;
  gdouble depth; /* blanking less the sync tip: negative if the signal is upside down */
} QmLevels;

typedef struct {
  QmLevels levels;
  gdouble drift; /* of blanking in a line, so that hum is followed without lag */
  gdouble bias;  /* of the last few depths from the average */
  gint n_depths; /* in the average */
} QmClamp;

/* Starts from @levels, the mean of @n_lines. */
void qm_clamp_start (QmClamp *clamp, const QmLevels *levels, gint n_lines);

/* Takes one line's back porch and sync tip. Either is NAN if the line has none. */
void qm_clamp_follow (QmClamp *clamp, gdouble porch, gdouble tip);
