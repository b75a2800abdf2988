/* The queues and converters between the meeting's pads and its mixers. Each is a floating element
 * with the pads "sink" and "src", except that a camera stage has taps in place of "src". */

#pragma once

#include <gst/gst.h>

/* The first element that the stages need and that is not installed, or NULL. */
const gchar *gst_quad_stages_find_missing (void);

GstElement *gst_quad_camera_stage_new (void);
void gst_quad_camera_stage_tap (GstElement *stage, GstPad *sink);
void gst_quad_camera_stage_untap (GstElement *stage, GstPad *tap);

/* From one camera to one view. */
GstElement *gst_quad_feed_stage_new (void);
GstElement *gst_quad_screen_stage_new (void);

GstElement *gst_quad_microphone_stage_new (void);
GstElement *gst_quad_speaker_stage_new (void);

/* Whether a feed or microphone stage passes its buffers on in their own thread. */
void gst_quad_stage_set_live (GstElement *stage, gboolean live);

/* Whether a screen or speaker stage that is full drops its oldest rather than hold up the mixer. */
void gst_quad_stage_set_leaky (GstElement *stage, gboolean leaky);
