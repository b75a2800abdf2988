/* What the files of quadmeeting share. wiring.c builds what is behind the pads, and conductor.c
 * keeps it to one timeline.
 *
 * Lock order: the wiring lock, then the conductor's, then object locks. */

#pragma once

#include "plugins/meeting/wiring.h"

G_DECLARE_FINAL_TYPE (GstQuadMeeting, gst_quad_meeting, GST, QUAD_MEETING, GstBin)

struct _GstQuadMeeting {
  GstBin parent;

  const gchar *missing; /* an element that is not installed; then nothing is wired */
  GstQuadConductor *conductor;

  /* Recursive, as a message handler may ask for a pad. Guards all below. */
  GRecMutex wiring_lock;
  GstQuadWiring wiring;
  gboolean force_live;
  gboolean has_begun;
  gboolean has_file_input; /* one that is not live, and so is paced by the outputs alone */
};

#define LOCK_WIRING(self)                                                                          \
  G_GNUC_UNUSED g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&(self)->wiring_lock)

void gst_quad_meeting_install_pads (GstElementClass *element_class);
GstPad *gst_quad_meeting_new_pad (
    GstQuadMeeting *self, const gchar *template_name, const gchar *name);

/* These need the wiring lock. */
void gst_quad_meeting_begin (GstQuadMeeting *self, gboolean live);
void gst_quad_meeting_set_pace (GstQuadMeeting *self, gboolean live);
void gst_quad_meeting_admit_if_open (GstQuadMeeting *self, guint first, guint last);
