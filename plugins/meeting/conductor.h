/* Keeps the mixers of one meeting to one timeline.
 *
 * Keys are heard in each station's own thread, early and in any order. The audio mixer is the one
 * place where all stations reach the same running time, so it keeps the beat: before each block,
 * the keys that are due are pressed in order. What they change becomes a cue, which every mixer
 * takes up when it gets to that time. From files, a view waits for the beat and the beat for the
 * slowest view, so the result does not depend on threads. Live, nobody waits. */

#pragma once

#include <gst/base/base.h>

#include "mixer/meeting/meeting.h"

typedef struct _GstQuadConductor GstQuadConductor;

/* Makes @mixer show or sound @scene. Runs in the mixer's thread, without the conductor's lock. */
typedef void (*GstQuadSceneFunc) (GstElement *mixer, const QmScene *scene);

/* Events are posted as messages from @owner. */
GstQuadConductor *gst_quad_conductor_new (GstElement *owner);
void gst_quad_conductor_free (GstQuadConductor *self);

/* The first mixer is the audio mixer, and the others are views. Add and remove one only while it
 * is stopped. */
void gst_quad_conductor_add_mixer (
    GstQuadConductor *self, GstElement *mixer, GstQuadSceneFunc apply);
void gst_quad_conductor_remove_mixer (GstQuadConductor *self, GstElement *mixer);

/* The only way to the meeting. Unlocking cues what has changed, and posts the events. */
QmMeeting *gst_quad_conductor_lock (GstQuadConductor *self);
void gst_quad_conductor_unlock (GstQuadConductor *self);

/* With the lock held: the running time that the meeting has reached. */
GstClockTime gst_quad_conductor_get_time (GstQuadConductor *self);

/* With the lock held: announces an event that comes from outside the meeting's rules. */
void gst_quad_conductor_announce (
    GstQuadConductor *self, const QmEvent *event, GstClockTime running_time);

/* Runs @command at once. */
gboolean gst_quad_conductor_run (GstQuadConductor *self, const QmCommand *command, GError **error);

/* Presses @key when the beat reaches @running_time. */
void gst_quad_conductor_hear_key (
    GstQuadConductor *self, guint station, gchar key, GstClockTime running_time);

void gst_quad_conductor_set_live (GstQuadConductor *self, gboolean live);

/* No mixer waits for another between these two calls, which nest. A waiting mixer holds its own
 * locks, so pads and states change only in between. Resuming applies the scene to new pads. */
void gst_quad_conductor_interrupt (GstQuadConductor *self);
void gst_quad_conductor_resume (GstQuadConductor *self);

/* Back to running time 0, with an empty meeting. The mixers are stopped. */
void gst_quad_conductor_reset (GstQuadConductor *self);
