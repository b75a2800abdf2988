/* Leads an outlet, usually of a branch, into the meeting as a station's microphone or camera. Use
 * it on the main thread.
 *
 * It holds a few buffers at most, and drops the oldest. It claims the latency of a quadsrc
 * whatever lies upstream, so that a late stream delays only itself. */

#pragma once

#include "ui/room/station.h"

typedef struct _QmInlet QmInlet;

/* @track is "audio" or "video", which @station must not have yet. Free the inlet before it. */
QmInlet *qm_inlet_new (QmStation *station, const gchar *track);
void qm_inlet_free (QmInlet *inlet);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmInlet, qm_inlet_free)

/* Changes over to @outlet, or to nothing, and the station keeps its seat. The stream is raw, in any
 * format, and passes at once: no sink of the branch should wait for the clock. */
void qm_inlet_set_outlet (QmInlet *inlet, QmOutlet *outlet);
