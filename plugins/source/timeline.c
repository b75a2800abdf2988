#include "plugins/source/timeline.h"

#define REVIEW_INTERVAL GST_SECOND
/* Lateness that is not worth a step in the times, and the room that a step leaves. */
#define MARGIN (5 * GST_MSECOND)
/* A buffer this far from now has a broken timestamp. */
#define MAX_JUMP (10 * GST_SECOND)

/* A source that declares this much latency has a jitter buffer. */
#define BUFFERED (50 * GST_MSECOND)
/* A mixer follows times that slide by this part, and may be left this far behind. */
#define GENTLE_SLIDE 200
#define MAX_SLIP (20 * GST_MSECOND)
/* The time constant of the filter that keeps rough times from counting as a slide. */
#define SLIP_SMOOTHING (200 * GST_MSECOND)

#define NOT_SEEN G_MININT64

static void
begin_review (GstQuadTimeline *timeline, GstClockTime review_time)
{
  timeline->review_time = review_time;
  timeline->least_slack = G_MAXINT64;
  for (guint i = 0; i < G_N_ELEMENTS (timeline->most_slack); i++)
    timeline->most_slack[i] = NOT_SEEN;
}

void
gst_quad_timeline_init (GstQuadTimeline *timeline, GstClockTime grace)
{
  *timeline = (GstQuadTimeline){ .grace = grace, .lap_start = GST_CLOCK_TIME_NONE };
  begin_review (timeline, GST_CLOCK_TIME_NONE);
}

void
gst_quad_timeline_set_live (GstQuadTimeline *timeline, GstClockTime start)
{
  timeline->live = timeline->anchored = TRUE;
  timeline->offset = start;
}

void
gst_quad_timeline_add_latency (GstQuadTimeline *timeline, GstClockTime latency)
{
  timeline->shift = MAX (timeline->shift, (GstClockTimeDiff) latency - timeline->grace);
}

/* A hiccup changes nothing: only a stream that was late for the whole interval does. */
static void
review (GstQuadTimeline *timeline)
{
  GstClockTimeDiff lateness = 0;

  for (guint i = 0; i < G_N_ELEMENTS (timeline->most_slack); i++) {
    if (timeline->most_slack[i] != NOT_SEEN)
      lateness = MAX (lateness, -timeline->most_slack[i]);
  }

  if (lateness > MARGIN && timeline->live)
    timeline->backlog += lateness + MARGIN;
  else if (lateness > MARGIN)
    timeline->offset += lateness + GST_QUAD_TIMELINE_LEAD;
  else if (timeline->least_slack > 3 * MARGIN)
    timeline->backlog -= MIN (timeline->backlog, timeline->least_slack - 2 * MARGIN);
}

static void
note_slack (GstQuadTimeline *timeline, GstQuadMedia media, GstClockTimeDiff slack, GstClockTime now)
{
  /* The first buffer after a pause says nothing of the interval that it ends. */
  if (now < timeline->review_time || timeline->most_slack[media] != NOT_SEEN)
    timeline->most_slack[media] = MAX (timeline->most_slack[media], slack);
  timeline->least_slack = MIN (timeline->least_slack, slack);

  if (!GST_CLOCK_TIME_IS_VALID (timeline->review_time)) {
    timeline->review_time = now + REVIEW_INTERVAL;
  } else if (now >= timeline->review_time) {
    review (timeline);
    /* The next interval starts with its first buffer, so that a pause is not taken for one. */
    begin_review (timeline, GST_CLOCK_TIME_NONE);
  }
}

GstClockTime
gst_quad_timeline_place (GstQuadTimeline *timeline, GstQuadMedia media, GstClockTime time,
    GstClockTime duration, GstClockTime now)
{
  GstClockTimeDiff placed = time + timeline->offset + timeline->shift + timeline->backlog;
  GstClockTimeDiff ahead = GST_CLOCK_DIFF (now, placed);

  if (!timeline->anchored || ABS (ahead) > MAX_JUMP + timeline->shift) {
    GstClockTimeDiff wanted = timeline->live ? timeline->shift : GST_QUAD_TIMELINE_LEAD;

    timeline->anchored = TRUE;
    timeline->offset += wanted - ahead;
    ahead = wanted;
  }

  timeline->lap_start = MIN (timeline->lap_start, time);
  timeline->lap_end = MAX (timeline->lap_end, time + duration);
  note_slack (timeline, media, ahead + timeline->grace, now);
  return MAX ((GstClockTimeDiff) now + ahead, 0);
}

gboolean
gst_quad_timeline_breaks_sound (
    GstQuadTimeline *timeline, GstClockTime placed, GstClockTime duration, gboolean is_flagged)
{
  if (timeline->shift < BUFFERED || !GST_CLOCK_TIME_IS_VALID (duration))
    return is_flagged;

  gdouble weight = MIN ((gdouble) duration / SLIP_SMOOTHING, 1);
  GstClockTimeDiff most = duration / GENTLE_SLIDE;

  timeline->slip += weight * (GST_CLOCK_DIFF (timeline->next_sound, placed) - timeline->slip);
  if (is_flagged || ABS (timeline->slip) > MAX_SLIP) {
    timeline->next_sound = placed + duration;
    timeline->slip = 0;
    return TRUE;
  }
  timeline->next_sound += CLAMP (timeline->slip, -most, most) + duration;
  return FALSE;
}

gboolean
gst_quad_timeline_next_lap (GstQuadTimeline *timeline)
{
  if (timeline->lap_end <= timeline->lap_start)
    return FALSE;

  timeline->offset += timeline->lap_end - timeline->lap_start;
  timeline->lap_start = GST_CLOCK_TIME_NONE;
  timeline->lap_end = 0;
  return TRUE;
}
