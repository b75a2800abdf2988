/* The back half of a private pipeline: finds the streams of a source, decodes the first video and
 * the first audio if they are wanted, and hands over the buffers of them all. */

#pragma once

#include "plugins/source/types.h"

/* Only the stream's own thread uses it. */
typedef struct {
  GstQuadMedia media;
  GstPad *pad;
  GstCaps *caps;
  GstSegment segment;
  /* For the receiver. */
  guint64 n_buffers;
  GstClockTime next_time;
} GstQuadStream;

/* Takes @buffer, and may block the stream. */
typedef GstFlowReturn (*GstQuadReceiveFunc) (
    GstQuadStream *stream, GstBuffer *buffer, gpointer data);

typedef struct _GstQuadIntake GstQuadIntake;

/* Adds @source to @pipeline. @formats are raw caps, or NULL for what is not wanted. */
GstQuadIntake *gst_quad_intake_new (GstBin *pipeline, GstElement *source,
    GstCaps *const formats[GST_QUAD_N_MEDIA], gboolean software_only, GstQuadReceiveFunc receive,
    gpointer data);

/* Whether any stream so far is wanted. */
gboolean gst_quad_intake_has_wanted (GstQuadIntake *intake);

/* Stops the pipeline, which may take long. */
void gst_quad_intake_free (GstQuadIntake *intake);
