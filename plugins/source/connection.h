/* One attempt to play a location, in a private pipeline, to the pads of a quadsrc. */

#pragma once

#include "plugins/source/gstquadsrcpad.h"

/* Where the streams go. */
typedef struct {
  GstQuadSrcPad *pads[GST_QUAD_N_MEDIA]; /* NULL if not requested */
  GstClock *clock;
  GstClockTime base_time;
} GstQuadHost;

typedef enum {
  GST_QUAD_STATE_CLOSED,
  GST_QUAD_STATE_CONNECTED,
  GST_QUAD_STATE_NO_SIGNAL, /* the source works, and has no picture to give */
  GST_QUAD_STATE_LOST,
  GST_QUAD_STATE_ENDED,
} GstQuadState;

typedef struct _GstQuadConnection GstQuadConnection;

/* Starts to connect. Both arguments must outlive the connection. */
GstQuadConnection *gst_quad_connection_new (
    const GstQuadSrcSettings *settings, const GstQuadHost *host);

/* Waits for the next state. CONNECTED and NO_SIGNAL may take turns, and any other is the last.
 * With NO_SIGNAL and LOST, @reason is set to text that the connection owns. */
GstQuadState gst_quad_connection_wait (GstQuadConnection *self, const gchar **reason);

/* From any thread, without blocking. Nothing reaches the pads afterwards. */
void gst_quad_connection_interrupt (GstQuadConnection *self);

/* Takes as long as the source takes to close. */
void gst_quad_connection_free (GstQuadConnection *self);
