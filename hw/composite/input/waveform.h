/* A stretch of the signal, as an oscilloscope would hold it. A place in it counts samples from its
 * start and need not be whole. Places stay small, so they are as precise after months as at first.
 */

#pragma once

#include <glib.h>

typedef struct {
  gfloat *samples;
  gint length;
  gdouble rate;
} QmWaveform;

/* The mean level between two times, in seconds after @place. Both are inside the waveform. */
gdouble qm_waveform_mean (const QmWaveform *waveform, gdouble place, gdouble from, gdouble to);
