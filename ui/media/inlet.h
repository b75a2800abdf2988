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

/* Changes over to @outlet, or to nothing, and the station keeps its seat. The stream is raw, and
 * passes at once: no sink of the branch should wait for the clock. A format that the meeting cannot
 * mix is a fault of the station, and is dropped until another comes. */
void qm_inlet_set_outlet (QmInlet *inlet, QmOutlet *outlet);

/* A microphone with no outlet, no queue and no thread, for a source whose thread serves nobody
 * else. That thread pushes, though not while the inlet is being freed. In a burst it may have to
 * wait for the meeting's next block. It borrows @sound and its @caps. */
QmInlet *qm_inlet_new_direct (QmStation *station);
void qm_inlet_push (QmInlet *inlet, GstBuffer *sound, GstCaps *caps);
