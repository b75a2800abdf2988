/* Three kinds of thread meet here. The owner waits and judges. An opener starts the pipeline, so
 * that the owner can report a source that hangs as it opens. The pipeline's own threads deliver
 * buffers, and are held back until each is due. */

#pragma once

#include "plugins/source/connection.h"
#include "plugins/source/hardware.h"
#include "plugins/source/intake.h"
#include "plugins/source/timeline.h"

struct _GstQuadConnection {
  const GstQuadSrcSettings *settings;
  const GstQuadHost *host;

  /* The owner's. */
  GstElement *pipeline;
  GThread *opener;
  GstQuadState announced;

  /* The owner changes these only while there is no pipeline. */
  GstQuadDecoderWatch *decoder;
  GstElementFactory *failed_hardware;

  GstQuadIntake *intake; /* set by the opener before anything streams */
  gint untimed;          /* atomic: the stream's times mean nothing */

  GMutex lock; /* guards the rest */
  GCond changed;
  gboolean interrupted;
  gboolean closing; /* the pipeline, which a loop may then open again */
  gboolean at_end;
  const gchar *no_signal; /* why a board gives no picture, until its next frame */
  gchar *failure;
  gchar *missing_decoder;
  GstQuadTimeline timeline;
  GList *waits; /* of GstClockID */
  guint64 n_buffers;
  gboolean has_video, expects_video;
  gint64 last_alive;      /* monotonic time */
  GstSample *only_sample; /* while the source may yet prove to be a still */
};

/* The host's running time. */
GstClockTime gst_quad_connection_get_time (GstQuadConnection *self);

/* With the lock. Takes @reason, and keeps the first, as later ones only follow from it. */
void gst_quad_connection_fail (GstQuadConnection *self, gchar *reason);

/* Takes @news, and posts it from the quadsrc. */
void gst_quad_connection_post (GstQuadConnection *self, GstQuadMedia media, GstStructure *news);

/* For the owner. Closing is without the lock. */
void gst_quad_connection_open_pipeline (GstQuadConnection *self);
void gst_quad_connection_close_pipeline (GstQuadConnection *self);

/* The intake's function, whose @data is the connection. */
GstFlowReturn gst_quad_connection_receive (GstQuadStream *stream, GstBuffer *taken, gpointer data);
