/* Maps the running time of a source to that of the host, the same for video and audio.
 *
 * A live source keeps its times, moved by as much of its latency as the pads do not report. Any
 * other starts now. Either is moved further when it keeps arriving late. */

#pragma once

#include "plugins/source/types.h"

/* How far ahead of its time a source that is not live is read, which covers the seek of a loop. */
#define GST_QUAD_TIMELINE_LEAD (40 * GST_MSECOND)

typedef struct {
  gboolean live;
  gboolean anchored;
  GstClockTimeDiff grace;   /* how long after its time a buffer may arrive */
  GstClockTimeDiff offset;  /* from the source's time to the host's */
  GstClockTimeDiff shift;   /* for the latency that a live source declares */
  GstClockTimeDiff backlog; /* for the latency that it does not declare */

  GstClockTime lap_start, lap_end; /* in the source's time */

  /* The time that buffers had to spare, over the current second. */
  GstClockTime review_time;
  GstClockTimeDiff most_slack[GST_QUAD_N_MEDIA + 1];
  GstClockTimeDiff least_slack;

  GstClockTime next_sound; /* where a mixer has room for it */
  GstClockTimeDiff slip;   /* how far from there it has lately been */
} GstQuadTimeline;

void gst_quad_timeline_init (GstQuadTimeline *timeline, GstClockTime grace);

/* The source runs on the host's clock, and its time 0 is @start there. */
void gst_quad_timeline_set_live (GstQuadTimeline *timeline, GstClockTime start);
void gst_quad_timeline_add_latency (GstQuadTimeline *timeline, GstClockTime latency);

/* The host's time for a buffer that arrives @now. */
GstClockTime gst_quad_timeline_place (GstQuadTimeline *timeline, GstQuadMedia media,
    GstClockTime time, GstClockTime duration, GstClockTime now);

/* Whether a buffer of sound is to be flagged as a break, as the source may have done already. A
 * jitter buffer's times slide fast as it settles. A mixer that is not told would play all of the
 * sound, and lag the picture for up to a minute. */
gboolean gst_quad_timeline_breaks_sound (
    GstQuadTimeline *timeline, GstClockTime placed, GstClockTime duration, gboolean is_flagged);

/* The source starts over, and is to follow on from its end. FALSE if the lap was empty. */
gboolean gst_quad_timeline_next_lap (GstQuadTimeline *timeline);
