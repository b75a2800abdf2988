/* One live stream, for any number of takers, none of whom can hold it up.
 *
 * Its timestamps are running times of the room's clock (see branch.h). Hold and drop references on
 * the main thread only: the last one takes down what makes the stream. */

#pragma once

#include <gst/gst.h>

#define QM_TYPE_OUTLET (qm_outlet_get_type ())
G_DECLARE_FINAL_TYPE (QmOutlet, qm_outlet, QM, OUTLET, GObject)

/* Runs in the stream's thread, and must not block or call back into the outlet. */
typedef void (*QmOutletFunc) (GstSample *sample, gpointer data);

/* Carries what passes through @pad, whether or not that is linked; without one, nothing. */
QmOutlet *qm_outlet_new (GstPad *pad);
void qm_outlet_set_pad (QmOutlet *self, GstPad *pad);

/* Calls @destroy with @data when the outlet goes. */
void qm_outlet_set_maker (QmOutlet *self, gpointer data, GDestroyNotify destroy);

void qm_outlet_subscribe (QmOutlet *self, QmOutletFunc function, gpointer data);
/* The function is not running when this returns. */
void qm_outlet_unsubscribe (QmOutlet *self, QmOutletFunc function, gpointer data);

/* From any thread. An encoder makes at most two a second, however many ask. */
void qm_outlet_request_key_frame (QmOutlet *self);
