/* The sync separator: finds the sync pulses in a waveform. It compares the means of short windows,
 * never single samples, so noise and the colour subcarrier do not trip it. */

#pragma once

#include "hw/composite/input/clamp.h"
#include "hw/composite/input/waveform.h"
#include "hw/composite/standard.h"

/* A search looks at this many pulses, and reads no further than the span before its end. */
#define QM_SYNC_SEARCH_LINES 9
#define QM_SYNC_SEARCH_SPAN ((QM_SYNC_SEARCH_LINES + 1) * 64e-6)

/* Line pulses at a steady rate. */
typedef struct {
  const QmStandard *standard;
  gdouble place;  /* of one pulse's 0H */
  gdouble period; /* in samples */
  QmLevels levels;
} QmPulseTrain;

/* What one line has of sync. What it lacks is NAN. */
typedef struct {
  gdouble edge;       /* the place of 0H */
  gdouble porch, tip; /* their levels */
  gboolean broad[2];  /* whether each half of the line is a broad pulse */
} QmLineSync;

/* Looks before @end for the pulses of either standard, at any level. @polarity is 1 for sync below
 * blanking, or -1. */
gboolean qm_sync_separator_search (
    const QmWaveform *waveform, gdouble end, gint polarity, QmPulseTrain *train);

/* Looks at a line that should begin at @place, and have @levels. */
QmLineSync qm_sync_separator_read (
    const QmWaveform *waveform, gdouble place, const QmLevels *levels);
