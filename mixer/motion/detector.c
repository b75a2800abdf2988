#include "mixer/motion/detector.h"

#include "mixer/motion/change.h"
#include "mixer/motion/cover.h"
#include "mixer/motion/shift.h"

#define MILLISECOND G_GINT64_CONSTANT (1000000)
#define LINGER (1000 * MILLISECOND)
/* Pictures are kept for two intervals, about five to each. The tenth off is for jitter. */
#define KEPT 12
#define SPACING(interval) ((interval) / 5 * 9 / 10)

typedef struct {
  QmSketch sketch;
  gint64 time;
} Memory;

struct _QmMotionDetector {
  Memory memories[KEPT]; /* a ring */
  gint n_memories, newest;

  gint64 looked_at, moved_at;
  gint64 steady_at;    /* when a search last found no shift */
  gboolean suspicious; /* the last look was over the area */
  QmMotionVerdict verdict;
  QmCover cover;
  QmChangeScratch scratch;
};

QmMotionDetector *
qm_motion_detector_new (void)
{
  return g_new0 (QmMotionDetector, 1);
}

void
qm_motion_detector_free (QmMotionDetector *detector)
{
  g_free (detector);
}

gboolean
qm_motion_detector_is_due (const QmMotionDetector *detector, const QmMotionRule *rule, gint64 time)
{
  return detector->n_memories == 0 ||
      time - detector->looked_at >= SPACING (MIN (rule->interval, QM_MOTION_DEFAULT_INTERVAL));
}

static void
remember (QmMotionDetector *self, const QmMotionRule *rule, const QmSketch *sketch, gint64 time)
{
  if (self->n_memories > 0 && time - self->memories[self->newest].time < SPACING (rule->interval))
    return;
  self->newest = (self->newest + 1) % KEPT;
  self->memories[self->newest].sketch = *sketch;
  self->memories[self->newest].time = time;
  self->n_memories = MIN (self->n_memories + 1, KEPT);
}

/* The picture nearest to @time. */
static const QmSketch *
recall (const QmMotionDetector *self, gint64 time)
{
  const Memory *best = &self->memories[self->newest];

  for (gint age = 1; age < self->n_memories; age++) {
    const Memory *memory = &self->memories[(self->newest + KEPT - age) % KEPT];

    if (ABS (memory->time - time) < ABS (best->time - time))
      best = memory;
  }
  return &best->sketch;
}

static gdouble
to_per_cent (gint samples)
{
  return 100.0 * samples / QM_SKETCH_SAMPLES;
}

/* A pet that runs changes twice its size, so what moved is counted once. That would also halve
 * somebody who creeps, who is therefore measured over twice the time as well. */
static gdouble
measure_area (QmMotionDetector *self, const QmMotionRule *rule, const QmSketch *sketch, gint64 time)
{
  const QmSketch *recent = recall (self, time - rule->interval);
  const QmSketch *older = recall (self, time - 2 * rule->interval);
  QmChange change =
      qm_change_measure (recent, sketch, &rule->mask, rule->threshold, &self->scratch);
  gint samples = change.moved;

  if (change.moved < change.changed && to_per_cent (change.moved) <= rule->area &&
      older != recent) {
    QmChange slow = qm_change_measure (older, sketch, &rule->mask, rule->threshold, &self->scratch);

    samples = CLAMP (slow.moved, change.moved, change.changed);
  }
  return to_per_cent (samples);
}

/* The search is dear, so it is made less often once it can no longer prevent an alarm. */
static gboolean
has_camera_moved (
    QmMotionDetector *self, const QmMotionRule *rule, const QmSketch *sketch, gint64 time)
{
  if (self->verdict.moving && time - self->steady_at < LINGER / 2)
    return FALSE;
  if (qm_shift_is_global (recall (self, time - rule->interval), sketch))
    return TRUE;
  self->steady_at = time;
  return FALSE;
}

static void
judge (QmMotionDetector *self, const QmMotionRule *rule, const QmSketch *sketch, gint64 time)
{
  gdouble area = measure_area (self, rule, sketch, time);
  /* One damaged picture is not motion, unless there are too few pictures to wait for another. */
  gboolean confirmed = self->suspicious || time - self->looked_at > rule->interval / 2;

  if (area > rule->area && has_camera_moved (self, rule, sketch, time)) {
    self->n_memories = 0;
    area = 0;
  }
  self->suspicious = area > rule->area;
  self->verdict.area = area;
  if (self->suspicious && confirmed) {
    self->verdict.moving = TRUE;
    self->moved_at = time;
  } else if (time - self->moved_at >= LINGER) {
    self->verdict.moving = FALSE;
  }
}

QmMotionVerdict
qm_motion_detector_look (
    QmMotionDetector *detector, const QmMotionRule *rule, const QmSketch *sketch, gint64 time)
{
  if (detector->n_memories > 0) {
    judge (detector, rule, sketch, time);
    qm_cover_look (&detector->cover, sketch, &rule->mask, time - detector->looked_at,
        detector->verdict.area, rule->dark_is_covered);
    detector->verdict.covered = detector->cover.covered;
  }
  remember (detector, rule, sketch, time);
  detector->looked_at = time;
  return detector->verdict;
}

QmMotionVerdict
qm_motion_detector_restart (QmMotionDetector *detector)
{
  if (!detector->cover.covered)
    detector->cover = (QmCover){ 0 };
  detector->n_memories = 0;
  detector->suspicious = FALSE;
  detector->verdict = (QmMotionVerdict){ .covered = detector->cover.covered };
  return detector->verdict;
}
