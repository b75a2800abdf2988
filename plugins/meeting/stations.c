/* The pads of quadmeeting: how stations come and go, and how their first data begins the meeting.
 */

#include <string.h>

#include "plugins/common/neighbours.h"
#include "plugins/common/trials.h"
#include "plugins/meeting/gstquadmeeting.h"
#include "plugins/meeting/gstquadmeetingpad.h"

#define MAX_VIEWS 32
#define WAS_LINKED "quadmeeting-was-linked"

#define CAMERA_CAPS GST_STATIC_CAPS ("video/x-raw; image/jpeg")
#define VIDEO_CAPS GST_STATIC_CAPS ("video/x-raw")
#define AUDIO_CAPS GST_STATIC_CAPS ("audio/x-raw")

static GstStaticPadTemplate templates[] = {
  [GST_QUAD_PORT_CAMERA] =
      GST_STATIC_PAD_TEMPLATE ("video_%u", GST_PAD_SINK, GST_PAD_REQUEST, CAMERA_CAPS),
  [GST_QUAD_PORT_MICROPHONE] =
      GST_STATIC_PAD_TEMPLATE ("audio_%u", GST_PAD_SINK, GST_PAD_REQUEST, AUDIO_CAPS),
  [GST_QUAD_PORT_RETURN] =
      GST_STATIC_PAD_TEMPLATE ("return_%u", GST_PAD_SRC, GST_PAD_REQUEST, AUDIO_CAPS),
  [GST_QUAD_PORT_SOUND] =
      GST_STATIC_PAD_TEMPLATE ("audio", GST_PAD_SRC, GST_PAD_ALWAYS, AUDIO_CAPS),
  [GST_QUAD_PORT_VIEW] =
      GST_STATIC_PAD_TEMPLATE ("view_%u", GST_PAD_SRC, GST_PAD_REQUEST, VIDEO_CAPS),
};
static GstStaticPadTemplate video_template =
    GST_STATIC_PAD_TEMPLATE ("video", GST_PAD_SRC, GST_PAD_ALWAYS, VIDEO_CAPS);

static gboolean
has_station (GstQuadMeeting *self, guint station)
{
  return gst_quad_wiring_find (&self->wiring, GST_QUAD_PORT_CAMERA, station) ||
      gst_quad_wiring_find (&self->wiring, GST_QUAD_PORT_MICROPHONE, station) ||
      gst_quad_wiring_find (&self->wiring, GST_QUAD_PORT_RETURN, station);
}

/* A station exists for as long as it has a pad. */
static void
update_station (GstQuadMeeting *self, guint station)
{
  QmMeeting *meeting = gst_quad_conductor_lock (self->conductor);

  if (has_station (self, station)) {
    qm_meeting_add_station (meeting, station,
        gst_quad_wiring_find (&self->wiring, GST_QUAD_PORT_CAMERA, station) != NULL);
  } else {
    qm_meeting_remove_station (meeting, station);
  }
  gst_quad_conductor_unlock (self->conductor);
}

/* With no code, stations are in without dialling. */
void
gst_quad_meeting_admit_if_open (GstQuadMeeting *self, guint first, guint last)
{
  QmMeeting *meeting = gst_quad_conductor_lock (self->conductor);

  for (guint station = first; station <= last; station++) {
    if (self->has_begun && qm_meeting_is_open_to_all (meeting) && has_station (self, station))
      qm_meeting_admit (meeting, station);
  }
  gst_quad_conductor_unlock (self->conductor);
}

void
gst_quad_meeting_set_pace (GstQuadMeeting *self, gboolean live)
{
  gst_quad_wiring_set_pace (&self->wiring, live, live && !self->has_file_input);
}

void
gst_quad_meeting_begin (GstQuadMeeting *self, gboolean live)
{
  gst_quad_meeting_set_pace (self, live || self->wiring.live);
  if (self->has_begun)
    return;

  g_atomic_int_set (&self->has_begun, TRUE);
  gst_quad_meeting_admit_if_open (self, 0, QM_MAX_STATIONS - 1);
  if (!self->wiring.live)
    gst_quad_wiring_end_unfed (&self->wiring);
}

static gboolean
is_live (GstPad *input)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean live = FALSE;

  if (gst_pad_peer_query (input, query))
    gst_query_parse_latency (query, &live, NULL, NULL);
  return live;
}

static void
await_other_inputs (GstElement *meeting, GstPad *input)
{
  gint64 deadline = 0;

  while (!GST_PAD_IS_FLUSHING (input) && !qm_neighbours_are_live (meeting) &&
      qm_neighbours_await_streams (meeting, &deadline))
    continue;
}

static GstPadProbeReturn
on_input_starts (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  GstQuadMeeting *self = user_data;
  GstEventType type = GST_EVENT_TYPE (info->data);

  /* A demuxer sends caps while it is still adding pads, so what waits is the segment. */
  if (type != GST_EVENT_SEGMENT && type != GST_EVENT_EOS)
    return GST_PAD_PROBE_OK;

  gboolean input_is_live = is_live (pad);

  if (!input_is_live && !g_atomic_int_get (&self->has_begun))
    await_other_inputs (GST_ELEMENT (self), pad);

  gboolean live = input_is_live || qm_neighbours_are_live (GST_ELEMENT (self));
  LOCK_WIRING (self);

  self->has_file_input |= type == GST_EVENT_SEGMENT && !input_is_live;
  gst_quad_meeting_begin (self, live);
  return GST_PAD_PROBE_OK;
}

static void
on_link_changed (GstPad *pad, GstPad *peer, GstQuadMeeting *self)
{
  LOCK_WIRING (self);
  GstQuadPort *port = self->missing ? NULL : gst_quad_wiring_find_pad (&self->wiring, pad);

  g_object_set_data (G_OBJECT (pad), WAS_LINKED, pad);
  if (port && port->role == GST_QUAD_PORT_VIEW) {
    gst_quad_wiring_follow_link (port);
  } else if (port && port->role != GST_QUAD_PORT_SOUND && gst_pad_is_linked (pad)) {
    /* Not on request: gst-launch requests pads on trial while it looks for the right link. */
    gst_quad_meeting_admit_if_open (self, port->number, port->number);
  }
}

GstPad *
gst_quad_meeting_new_pad (GstQuadMeeting *self, const gchar *template_name, const gchar *name)
{
  GstPadTemplate *templ = gst_element_get_pad_template (GST_ELEMENT (self), template_name);
  GType type = GST_PAD_TEMPLATE_GTYPE (templ);
  GstPad *pad = g_object_new (type == G_TYPE_NONE ? GST_TYPE_GHOST_PAD : type, "name", name,
      "direction", GST_PAD_TEMPLATE_DIRECTION (templ), "template", templ, NULL);

  g_signal_connect (pad, "linked", G_CALLBACK (on_link_changed), self);
  if (GST_PAD_IS_SRC (pad))
    g_signal_connect (pad, "unlinked", G_CALLBACK (on_link_changed), self);
  else
    gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_input_starts, self, NULL);
  return pad;
}

static gboolean
choose_number (GstQuadMeeting *self, GstQuadPortRole role, const gchar *name, guint *number)
{
  guint limit = role == GST_QUAD_PORT_VIEW ? MAX_VIEWS : QM_MAX_STATIONS;
  guint64 asked;

  if (name && !strchr (name, '%')) {
    if (!g_ascii_string_to_unsigned (strrchr (name, '_') + 1, 10, 0, limit - 1, &asked, NULL)) {
      GST_ELEMENT_WARNING (self, CORE, PAD,
          ("There can be no pad %s: numbers go from 0 to %u", name, limit - 1), (NULL));
      return FALSE;
    }
    *number = asked;
    return !gst_quad_wiring_find (&self->wiring, role, *number);
  }

  for (*number = 0; *number < limit; ++*number) {
    if (!gst_quad_wiring_find (&self->wiring, role, *number))
      return TRUE;
  }
  return FALSE;
}

static GstPad *
gst_quad_meeting_request_new_pad (
    GstElement *element, GstPadTemplate *templ, const gchar *asked_name, const GstCaps *caps)
{
  GstQuadMeeting *self = GST_QUAD_MEETING (element);
  const gchar *template_name = GST_PAD_TEMPLATE_NAME_TEMPLATE (templ);
  GstQuadPortRole role = 0;
  guint number;

  while (!g_str_equal (templates[role].name_template, template_name))
    role++;

  LOCK_WIRING (self);
  if (self->missing || !choose_number (self, role, asked_name, &number))
    return NULL;

  g_autofree gchar *name =
      g_strdup_printf ("%.*s%u", (int) strcspn (template_name, "%"), template_name, number);
  GstPad *pad = gst_quad_meeting_new_pad (self, template_name, name);

  qm_trials_restore (element, pad);
  gst_quad_conductor_interrupt (self->conductor);
  gst_quad_wiring_add (&self->wiring, role, number, pad);
  gst_quad_conductor_resume (self->conductor);

  if (role != GST_QUAD_PORT_VIEW)
    update_station (self, number);
  gst_element_add_pad (element, pad);
  gst_child_proxy_child_added (GST_CHILD_PROXY (self), G_OBJECT (pad), name);
  return pad;
}

static void
gst_quad_meeting_release_pad (GstElement *element, GstPad *pad)
{
  GstQuadMeeting *self = GST_QUAD_MEETING (element);

  g_rec_mutex_lock (&self->wiring_lock);
  GstQuadPort *port = gst_quad_wiring_find_pad (&self->wiring, pad);
  GstQuadPort was = *port;

  if (GST_PAD_IS_SINK (pad) && !g_object_get_data (G_OBJECT (pad), WAS_LINKED))
    qm_trials_remember (element, pad);

  gst_quad_conductor_interrupt (self->conductor);
  gst_quad_wiring_remove (&self->wiring, port);
  gst_quad_conductor_resume (self->conductor);
  if (was.role != GST_QUAD_PORT_VIEW)
    update_station (self, was.number);
  g_rec_mutex_unlock (&self->wiring_lock);

  /* Unlocked, as this waits for the streaming thread, which may want the lock. */
  gst_pad_set_active (pad, FALSE);
  gst_child_proxy_child_removed (GST_CHILD_PROXY (self), G_OBJECT (pad), GST_OBJECT_NAME (pad));
  gst_element_remove_pad (element, pad);
}

void
gst_quad_meeting_install_pads (GstElementClass *element_class)
{
  const GType types[G_N_ELEMENTS (templates)] = {
    [GST_QUAD_PORT_CAMERA] = GST_TYPE_QUAD_CAMERA_PAD,
    [GST_QUAD_PORT_MICROPHONE] = GST_TYPE_QUAD_MICROPHONE_PAD,
    [GST_QUAD_PORT_VIEW] = GST_TYPE_QUAD_VIEW_PAD,
  };

  element_class->request_new_pad = gst_quad_meeting_request_new_pad;
  element_class->release_pad = gst_quad_meeting_release_pad;

  gst_element_class_add_static_pad_template (element_class, &video_template);
  for (GstQuadPortRole role = 0; role < G_N_ELEMENTS (templates); role++) {
    gst_element_class_add_static_pad_template_with_gtype (
        element_class, &templates[role], types[role] ? types[role] : GST_TYPE_GHOST_PAD);
  }
}
