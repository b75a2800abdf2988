/* The pads of quadmeeting that have properties. They only hold the values, which the wiring binds
 * to the mixers. */

#pragma once

#include <gst/gst.h>

/* video_%u */
#define GST_TYPE_QUAD_CAMERA_PAD (gst_quad_camera_pad_get_type ())
GType gst_quad_camera_pad_get_type (void);

/* audio_%u */
#define GST_TYPE_QUAD_MICROPHONE_PAD (gst_quad_microphone_pad_get_type ())
GType gst_quad_microphone_pad_get_type (void);

/* @pad reads its "level" from the audio mixer's pad @meter. */
void gst_quad_microphone_pad_set_meter (GstPad *pad, GstPad *meter);

/* view_%u */
#define GST_TYPE_QUAD_VIEW_PAD (gst_quad_view_pad_get_type ())
GType gst_quad_view_pad_get_type (void);

/* Gives @klass the property called @name of @owner, with the same type, range and blurb. */
void gst_quad_class_borrow_property (GObjectClass *klass, guint id, GType owner, const gchar *name);

/* The one station that @pad shows, or QM_NOBODY if it shows the seats, as "video" does. */
gint gst_quad_view_pad_get_station (GstPad *pad);
