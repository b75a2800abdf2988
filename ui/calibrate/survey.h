/* What some seconds of a camera say about the rule that suits it. */

#pragma once

#include "mixer/motion/detector.h"

/* A film is a GPtrArray of at least two of these, in order. */
typedef struct {
  QmSketch sketch;
  gint64 time; /* in nanoseconds */
} QmShot;

typedef struct {
  guint noise;     /* the largest difference where nothing moved */
  guint threshold; /* to propose */
  QmMask restless; /* what moved much of the time, with a margin */
  QmMask passing;  /* what moved only now and then */
} QmStillness;

/* Leaves out what @mask ignores, which must not be everything. */
QmStillness qm_survey_stillness (GPtrArray *film, const QmMask *mask);

/* The largest area, in per cent, that would have raised an alarm. */
gdouble qm_survey_peak (GPtrArray *film, const QmMotionRule *rule);

/* An area between two peaks, either of which is negative if it was not measured. 0 if there is no
 * room between them. */
gdouble qm_survey_choose_area (gdouble to_ignore, gdouble to_catch);
