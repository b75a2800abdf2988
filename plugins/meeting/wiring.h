/* Builds and takes down what stands behind each pad of a meeting:
 *
 *   video_N  camera stage ─┬─ feed ─ quadmix ─ screen stage  video
 *                          └─ feed ─ quadmix ─ screen stage  view_M
 *   audio_N  microphone stage ─ quadaudiomix ─┬─ speaker stage  audio
 *                                             └─ speaker stage  return_N
 *
 * The owner does the locking. */

#pragma once

#include "plugins/meeting/conductor.h"

typedef enum {
  GST_QUAD_PORT_CAMERA,
  GST_QUAD_PORT_MICROPHONE,
  GST_QUAD_PORT_RETURN,
  GST_QUAD_PORT_SOUND,
  GST_QUAD_PORT_VIEW,
} GstQuadPortRole;

/* One pad of the meeting. The bin owns the objects. */
typedef struct {
  GstQuadPortRole role;
  guint number; /* of the station, or of the view */
  GstPad *pad;
  GstElement *stage;
  GstElement *mix; /* views only */
} GstQuadPort;

typedef struct {
  GstBin *bin;
  GstQuadConductor *conductor;
  GstElement *audio_mix;
  GstElement *main_mix; /* behind "video"; the other views take its look */
  GPtrArray *ports;
  gboolean live, leaky;
} GstQuadWiring;

/* The properties of quadmix that all views share. */
extern const gchar *const gst_quad_look_properties[];

/* Wires the meeting's two fixed pads. */
void gst_quad_wiring_init (
    GstQuadWiring *wiring, GstBin *bin, GstQuadConductor *conductor, GstPad *video, GstPad *audio);
void gst_quad_wiring_clear (GstQuadWiring *wiring);

void gst_quad_wiring_add (GstQuadWiring *wiring, GstQuadPortRole role, guint number, GstPad *pad);
void gst_quad_wiring_remove (GstQuadWiring *wiring, GstQuadPort *port);

GstQuadPort *gst_quad_wiring_find (GstQuadWiring *wiring, GstQuadPortRole role, guint number);
GstQuadPort *gst_quad_wiring_find_pad (GstQuadWiring *wiring, GstPad *pad);

/* Call when the pad of @view is linked or unlinked. Its mixer makes frames only in between, so none
 * is on its way in a format that the peer was not asked about. */
void gst_quad_wiring_follow_link (GstQuadPort *view);

/* Live, the mixers run by the clock even with no input. Leaky, no output can hold them up. */
void gst_quad_wiring_set_pace (GstQuadWiring *wiring, gboolean live, gboolean leaky);

/* Ends what nothing will ever feed, so that a meeting of files does not wait for it. */
void gst_quad_wiring_end_unfed (GstQuadWiring *wiring);

/* The station whose microphone stage holds @element, or QM_NOBODY. Needs no lock. */
gint gst_quad_wiring_station_of (GstObject *element);

/* Whether an error from @element concerns one camera alone. Needs no lock. */
gboolean gst_quad_wiring_is_dispensable (GstObject *element);
