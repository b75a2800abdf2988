/* Takes one outlet at a time, and changes over without a gap. Encoded video can only change at a
 * key frame, so until the new outlet has one, the old goes on. Use it on the main thread. */

#pragma once

#include "ui/media/outlet.h"

typedef struct _QmSwitch QmSwitch;

/* @function gets one sample at a time, and each outlet's first is a key frame. */
QmSwitch *qm_switch_new (QmOutletFunc function, gpointer data);
/* The function is not running when this returns. */
void qm_switch_free (QmSwitch *self);

/* A change to nothing takes effect at once. */
void qm_switch_set_outlet (QmSwitch *self, QmOutlet *outlet);

/* From any thread, and from the function. */
void qm_switch_request_key_frame (QmSwitch *self);
