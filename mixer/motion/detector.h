/* Decides from a camera's pictures whether something is moving, and whether the camera is covered.
 * Times are in nanoseconds, and never go back. Nothing is allocated after the detector itself. */

#pragma once

#include "mixer/motion/sketch.h"

/* The original's rule: 1000 of its 26,624 samples, between pictures 13 frames apart. */
#define QM_MOTION_DEFAULT_THRESHOLD 48
#define QM_MOTION_DEFAULT_AREA 3.76
#define QM_MOTION_DEFAULT_INTERVAL G_GINT64_CONSTANT (500000000)

typedef struct {
  guint threshold; /* a sample has changed if it differs by more, out of 255 */
  gdouble area;    /* more than this per cent of the picture is motion */
  gint64 interval; /* between the pictures that are compared */
  QmMask mask;
  gboolean dark_is_covered;
} QmMotionRule;

#define QM_MOTION_RULE_INIT                                                                        \
  {                                                                                                \
    QM_MOTION_DEFAULT_THRESHOLD, QM_MOTION_DEFAULT_AREA, QM_MOTION_DEFAULT_INTERVAL                \
  }

typedef struct {
  gboolean moving; /* until a second has passed without motion */
  gboolean covered;
  gdouble area; /* per cent */
} QmMotionVerdict;

typedef struct _QmMotionDetector QmMotionDetector;

QmMotionDetector *qm_motion_detector_new (void);
void qm_motion_detector_free (QmMotionDetector *detector);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmMotionDetector, qm_motion_detector_free)

/* About ten pictures a second are wanted. The others need not be read. */
gboolean qm_motion_detector_is_due (
    const QmMotionDetector *detector, const QmMotionRule *rule, gint64 time);

QmMotionVerdict qm_motion_detector_look (
    QmMotionDetector *detector, const QmMotionRule *rule, const QmSketch *sketch, gint64 time);

/* Forgets the scene, and any motion in it. A camera that is covered stays so. */
QmMotionVerdict qm_motion_detector_restart (QmMotionDetector *detector);
