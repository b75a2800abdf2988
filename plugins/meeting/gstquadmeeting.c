/* quadmeeting: the whole meeting as one bin. This file is its face: pads, properties, signals and
 * messages. wiring.c builds what is behind the pads, and conductor.c keeps it to one timeline.
 *
 * Lock order: the wiring lock, then the conductor's, then object locks. */

#include <stdio.h>

#include "mixer/dtmf/keys.h"
#include "plugins/meeting/gstquadmeetingpad.h"
#include "plugins/meeting/stages.h"
#include "plugins/meeting/startgate.h"
#include "plugins/meeting/structures.h"
#include "plugins/meeting/wiring.h"
#include "plugins/mix/gstquadmix.h"

GST_DEBUG_CATEGORY_STATIC (gst_quad_meeting_debug);
#define GST_CAT_DEFAULT gst_quad_meeting_debug

#define MAX_VIEWS 32

G_DECLARE_FINAL_TYPE (GstQuadMeeting, gst_quad_meeting, GST, QUAD_MEETING, GstBin)
GST_ELEMENT_REGISTER_DECLARE (quadmeeting);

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
  /* gst-launch requests a pad on trial before a decoder has a stream for it, and sets its
   * properties only that once. So a label outlives a pad that was never fed. */
  gchar *unused_labels[QM_MAX_STATIONS];
};

enum {
  PROP_CODE = 1,
  PROP_FORCE_LIVE,
  PROP_VOLUME,
  /* From here on, the main view's. */
  PROP_LAYOUT,
  PROP_CLOSE_RANKS,
  PROP_SOLO_SEAT,
  PROP_FIRST_LOOK,
};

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

static void child_proxy_init (GstChildProxyInterface *iface);

G_DEFINE_FINAL_TYPE_WITH_CODE (GstQuadMeeting, gst_quad_meeting, GST_TYPE_BIN,
    G_IMPLEMENT_INTERFACE (GST_TYPE_CHILD_PROXY, child_proxy_init))
GST_ELEMENT_REGISTER_DEFINE (
    quadmeeting, "quadmeeting", GST_RANK_NONE, gst_quad_meeting_get_type ())

#define LOCK_WIRING(self)                                                                          \
  G_GNUC_UNUSED g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&(self)->wiring_lock)

/* Stations */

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
static void
admit_if_open (GstQuadMeeting *self, guint first, guint last)
{
  QmMeeting *meeting = gst_quad_conductor_lock (self->conductor);

  for (guint station = first; station <= last; station++) {
    if (self->has_begun && qm_meeting_is_open_to_all (meeting) && has_station (self, station))
      qm_meeting_admit (meeting, station);
  }
  gst_quad_conductor_unlock (self->conductor);
}

/* Beginning */

static void
set_pace (GstQuadMeeting *self, gboolean live)
{
  gst_quad_wiring_set_pace (&self->wiring, live, live && !self->has_file_input);
}

static void
begin (GstQuadMeeting *self, gboolean live)
{
  set_pace (self, live || self->wiring.live);
  if (self->has_begun)
    return;

  GST_DEBUG_OBJECT (self, "beginning, %s", self->wiring.live ? "live" : "not live");
  self->has_begun = TRUE;
  admit_if_open (self, 0, QM_MAX_STATIONS - 1);
  if (!self->wiring.live)
    gst_quad_wiring_end_unfed (&self->wiring);
}

static GstPadProbeReturn
on_input_starts (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  GstQuadMeeting *self = user_data;
  GstEventType type = GST_EVENT_TYPE (info->data);

  /* A demuxer sends caps while it is still adding pads, so what waits is the segment. */
  if (type != GST_EVENT_SEGMENT && type != GST_EVENT_EOS)
    return GST_PAD_PROBE_OK;

  gboolean input_is_live = gst_quad_input_is_live (pad);

  if (!input_is_live && !g_atomic_int_get (&self->has_begun))
    gst_quad_wait_for_inputs (GST_ELEMENT (self), pad);

  gboolean live = input_is_live || gst_quad_pipeline_is_live (GST_ELEMENT (self));
  LOCK_WIRING (self);

  self->has_file_input |= type == GST_EVENT_SEGMENT && !input_is_live;
  begin (self, live);
  return GST_PAD_PROBE_OK;
}

/* Pads */

static void
on_link_changed (GstPad *pad, GstPad *peer, GstQuadMeeting *self)
{
  LOCK_WIRING (self);
  const GstQuadPort *port = self->missing ? NULL : gst_quad_wiring_find_pad (&self->wiring, pad);

  if (port && port->role == GST_QUAD_PORT_VIEW) {
    /* A view that nobody watches is given nobody to show. */
    gst_quad_conductor_interrupt (self->conductor);
    gst_quad_conductor_resume (self->conductor);
  } else if (port && port->role != GST_QUAD_PORT_SOUND && gst_pad_is_linked (pad)) {
    /* Not on request: gst-launch requests pads on trial while it looks for the right link. */
    admit_if_open (self, port->number, port->number);
  }
}

static GstPad *
new_pad (GstQuadMeeting *self, const gchar *template_name, const gchar *name)
{
  GstPadTemplate *templ = gst_element_get_pad_template (GST_ELEMENT (self), template_name);
  GType type = GST_PAD_TEMPLATE_GTYPE (templ);
  GstPad *pad = g_object_new (type == G_TYPE_NONE ? GST_TYPE_GHOST_PAD : type, "name", name,
      "direction", GST_PAD_TEMPLATE_DIRECTION (templ), "template", templ, NULL);

  g_signal_connect (pad, "linked", G_CALLBACK (on_link_changed), self);
  if (GST_PAD_IS_SINK (pad))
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
  GstPad *pad = new_pad (self, template_name, name);

  if (role == GST_QUAD_PORT_CAMERA) {
    g_object_set (pad, "label", self->unused_labels[number], NULL);
    g_clear_pointer (&self->unused_labels[number], g_free);
  }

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
  g_autofree gchar *stream_id = gst_pad_get_stream_id (pad);

  if (port->role == GST_QUAD_PORT_CAMERA && !stream_id)
    g_object_get (pad, "label", &self->unused_labels[port->number], NULL);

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

/* Lets gst-launch say video_0::label=Name. */
static GObject *
get_child_by_name (GstChildProxy *proxy, const gchar *name)
{
  GstPad *pad = gst_element_get_static_pad (GST_ELEMENT (proxy), name);

  return pad ? G_OBJECT (pad) : (GObject *) gst_bin_get_by_name (GST_BIN (proxy), name);
}

static void
child_proxy_init (GstChildProxyInterface *iface)
{
  iface->get_child_by_name = get_child_by_name;
}

/* Messages from inside */

static void
hear_key (GstQuadMeeting *self, GstMessage *message)
{
  const GstStructure *fields = gst_message_get_structure (message);
  gint station = gst_quad_wiring_station_of (GST_MESSAGE_SRC (message)), number;
  guint64 time;

  if (station != QM_NOBODY && gst_structure_get_int (fields, "number", &number) &&
      gst_structure_get_uint64 (fields, "running-time", &time)) {
    gst_quad_conductor_hear_key (
        self->conductor, station, qm_dtmf_key (number), GST_CLOCK_TIME_IS_VALID (time) ? time : 0);
  }
}

static void
announce_signal (GstQuadMeeting *self, GstMessage *message)
{
  QmEvent event = { QM_VERB_SIGNAL };
  GstClockTime time = 0;

  /* Every view notices the same. */
  if (GST_MESSAGE_SRC (message) != GST_OBJECT (self->wiring.main_mix))
    return;

  gst_structure_get (gst_message_get_structure (message), "pad", G_TYPE_UINT, &event.station,
      "signal", G_TYPE_BOOLEAN, &event.value, "running-time", G_TYPE_UINT64, &time, NULL);
  const QmScene *scene = qm_meeting_get_scene (gst_quad_conductor_lock (self->conductor));
  event.seat = qm_roster_seat_of (&scene->roster, event.station);
  gst_quad_conductor_announce (self->conductor, &event, time);
  gst_quad_conductor_unlock (self->conductor);
}

static void
warn_instead (GstQuadMeeting *self, GstMessage *message)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *debug = NULL;

  gst_message_parse_error (message, &error, &debug);
  gst_element_post_message (
      GST_ELEMENT (self), gst_message_new_warning (GST_MESSAGE_SRC (message), error, debug));
}

static void
gst_quad_meeting_handle_message (GstBin *bin, GstMessage *message)
{
  GstQuadMeeting *self = GST_QUAD_MEETING (bin);

  if (gst_message_has_name (message, "dtmf-event")) {
    hear_key (self, message);
  } else if (gst_message_has_name (message, "quadmix-signal")) {
    announce_signal (self, message);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR &&
      gst_quad_wiring_is_dispensable (GST_MESSAGE_SRC (message))) {
    warn_instead (self, message);
  } else {
    GST_BIN_CLASS (gst_quad_meeting_parent_class)->handle_message (bin, message);
    return;
  }
  gst_message_unref (message);
}

/* Action signals */

static gchar *
gst_quad_meeting_command (GstQuadMeeting *self, const GstStructure *structure)
{
  g_autoptr (GError) error = NULL;
  QmCommand command;

  g_return_val_if_fail (structure != NULL, NULL);

  if (gst_quad_command_from_structure (structure, &command, &error) &&
      gst_quad_conductor_run (self->conductor, &command, &error))
    return NULL;
  return g_strdup (error->message);
}

static gboolean
gst_quad_meeting_join (GstQuadMeeting *self, guint station)
{
  return gst_quad_conductor_run (self->conductor, &(QmCommand){ QM_VERB_JOIN, station }, NULL);
}

static gboolean
gst_quad_meeting_leave (GstQuadMeeting *self, guint station)
{
  return gst_quad_conductor_run (self->conductor, &(QmCommand){ QM_VERB_LEAVE, station }, NULL);
}

static gboolean
gst_quad_meeting_dial (GstQuadMeeting *self, guint station, const gchar *keys)
{
  gboolean done = keys != NULL;

  for (; done && *keys; keys++) {
    done = gst_quad_conductor_run (
        self->conductor, &(QmCommand){ QM_VERB_KEY, station, g_ascii_toupper (*keys) }, NULL);
  }
  return done;
}

/* States */

static gboolean
check_ready (GstQuadMeeting *self)
{
  gboolean has_code = qm_meeting_get_code (gst_quad_conductor_lock (self->conductor)) != NULL;

  gst_quad_conductor_unlock (self->conductor);
  if (self->missing) {
    GST_ELEMENT_ERROR (self, CORE, MISSING_PLUGIN,
        ("The element %s is missing: install GStreamer's base and good plugins", self->missing),
        (NULL));
  } else if (!has_code) {
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS, ("%s", QM_CODE_RULE), (NULL));
  }
  return !self->missing && has_code;
}

static GstStateChangeReturn
gst_quad_meeting_change_state (GstElement *element, GstStateChange transition)
{
  GstQuadMeeting *self = GST_QUAD_MEETING (element);

  if (transition == GST_STATE_CHANGE_NULL_TO_READY && !check_ready (self))
    return GST_STATE_CHANGE_FAILURE;

  /* No input may ever start it: every camera could be dead. */
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING) {
    gboolean live = gst_quad_pipeline_is_live (element);
    LOCK_WIRING (self);

    if (live || self->force_live)
      begin (self, TRUE);
  }

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    gst_quad_conductor_interrupt (self->conductor);

  GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_quad_meeting_parent_class)->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    LOCK_WIRING (self);

    self->has_begun = self->has_file_input = FALSE;
    set_pace (self, self->force_live);
    gst_quad_conductor_reset (self->conductor);
    gst_quad_conductor_resume (self->conductor);
  }
  return result;
}

/* Properties */

static void
set_code (GstQuadMeeting *self, const gchar *code)
{
  LOCK_WIRING (self);
  gboolean valid =
      qm_meeting_set_code (gst_quad_conductor_lock (self->conductor), code ? code : "");

  gst_quad_conductor_unlock (self->conductor);
  if (!valid && self->has_begun)
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS, ("%s", QM_CODE_RULE), (NULL));
  admit_if_open (self, 0, QM_MAX_STATIONS - 1);
}

static void
update_seating (GstQuadMeeting *self)
{
  QmLayout layout;
  gboolean close_ranks;

  g_object_get (self->wiring.main_mix, "layout", &layout, "close-ranks", &close_ranks, NULL);
  qm_meeting_set_seating (
      gst_quad_conductor_lock (self->conductor), qm_layout_n_seats (layout), close_ranks);
  gst_quad_conductor_unlock (self->conductor);
}

/* The mixer that keeps a borrowed property. */
static GObject *
keeper_of (GstQuadMeeting *self, guint id)
{
  return G_OBJECT (id == PROP_VOLUME ? self->wiring.audio_mix : self->wiring.main_mix);
}

static void
gst_quad_meeting_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstQuadMeeting *self = GST_QUAD_MEETING (object);

  if (self->missing)
    return;

  if (id == PROP_CODE) {
    set_code (self, g_value_get_string (value));
  } else if (id == PROP_FORCE_LIVE) {
    self->force_live = g_value_get_boolean (value);
    set_pace (self, self->force_live);
  } else {
    g_object_set_property (keeper_of (self, id), pspec->name, value);
    if (id == PROP_LAYOUT || id == PROP_CLOSE_RANKS)
      update_seating (self);
  }
}

static void
gst_quad_meeting_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstQuadMeeting *self = GST_QUAD_MEETING (object);

  if (id == PROP_CODE) {
    g_value_set_string (value, qm_meeting_get_code (gst_quad_conductor_lock (self->conductor)));
    gst_quad_conductor_unlock (self->conductor);
  } else if (id == PROP_FORCE_LIVE) {
    g_value_set_boolean (value, self->force_live);
  } else if (!self->missing) {
    g_object_get_property (keeper_of (self, id), pspec->name, value);
  }
}

static gboolean
release_if_requested (GstElement *element, GstPad *pad, gpointer user_data)
{
  if (GST_PAD_TEMPLATE_PRESENCE (GST_PAD_PAD_TEMPLATE (pad)) == GST_PAD_REQUEST)
    gst_element_release_request_pad (element, pad);
  return TRUE;
}

/* GstBin would remove the children first, and only then release the pads that are wired to them. */
static void
gst_quad_meeting_dispose (GObject *object)
{
  gst_element_foreach_pad (GST_ELEMENT (object), release_if_requested, NULL);
  G_OBJECT_CLASS (gst_quad_meeting_parent_class)->dispose (object);
}

static void
gst_quad_meeting_finalize (GObject *object)
{
  GstQuadMeeting *self = GST_QUAD_MEETING (object);

  for (guint i = 0; i < QM_MAX_STATIONS; i++)
    g_free (self->unused_labels[i]);
  gst_quad_wiring_clear (&self->wiring);
  gst_quad_conductor_free (self->conductor);
  g_rec_mutex_clear (&self->wiring_lock);
  G_OBJECT_CLASS (gst_quad_meeting_parent_class)->finalize (object);
}

static void
gst_quad_meeting_init (GstQuadMeeting *self)
{
  GstPad *video = new_pad (self, "video", "video"), *audio = new_pad (self, "audio", "audio");

  g_rec_mutex_init (&self->wiring_lock);
  self->conductor = gst_quad_conductor_new (GST_ELEMENT (self));
  self->missing = gst_quad_stages_find_missing ();
  if (!self->missing)
    gst_quad_wiring_init (&self->wiring, GST_BIN (self), self->conductor, video, audio);
  gst_element_add_pad (GST_ELEMENT (self), video);
  gst_element_add_pad (GST_ELEMENT (self), audio);
}

static void
install_properties (GObjectClass *klass)
{
  g_object_class_install_property (klass, PROP_CODE,
      g_param_spec_string ("code", "Code",
          "What a station dials to join, in the keys 0-9, *, # and A-D (empty = everyone is in)",
          QM_DEFAULT_CODE, G_PARAM_READWRITE | GST_PARAM_MUTABLE_PLAYING | G_PARAM_STATIC_STRINGS));
  g_object_class_install_property (klass, PROP_FORCE_LIVE,
      g_param_spec_boolean ("force-live", "Force live",
          "Run by the clock from the start, even with no live source in the pipeline", FALSE,
          G_PARAM_READWRITE | G_PARAM_CONSTRUCT_ONLY | G_PARAM_STATIC_STRINGS));
  g_object_class_install_property (klass, PROP_VOLUME,
      g_param_spec_double ("volume", "Volume", "Master volume of all that is heard (1 = unchanged)",
          0, 10, 1, G_PARAM_READWRITE | GST_PARAM_MUTABLE_PLAYING | G_PARAM_STATIC_STRINGS));

  gst_quad_class_borrow_property (klass, PROP_LAYOUT, GST_TYPE_QUAD_MIX, "layout");
  gst_quad_class_borrow_property (klass, PROP_CLOSE_RANKS, GST_TYPE_QUAD_MIX, "close-ranks");
  gst_quad_class_borrow_property (klass, PROP_SOLO_SEAT, GST_TYPE_QUAD_MIX, "solo-seat");
  for (guint i = 0; gst_quad_look_properties[i]; i++) {
    gst_quad_class_borrow_property (
        klass, PROP_FIRST_LOOK + i, GST_TYPE_QUAD_MIX, gst_quad_look_properties[i]);
  }
}

static void
install_signals (GType type)
{
  const GSignalFlags action = G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION;

  g_signal_new_class_handler ("join", type, action, G_CALLBACK (gst_quad_meeting_join), NULL, NULL,
      NULL, G_TYPE_BOOLEAN, 1, G_TYPE_UINT);
  g_signal_new_class_handler ("leave", type, action, G_CALLBACK (gst_quad_meeting_leave), NULL,
      NULL, NULL, G_TYPE_BOOLEAN, 1, G_TYPE_UINT);
  g_signal_new_class_handler ("dial", type, action, G_CALLBACK (gst_quad_meeting_dial), NULL, NULL,
      NULL, G_TYPE_BOOLEAN, 2, G_TYPE_UINT, G_TYPE_STRING);
  g_signal_new_class_handler ("command", type, action, G_CALLBACK (gst_quad_meeting_command), NULL,
      NULL, NULL, G_TYPE_STRING, 1, GST_TYPE_STRUCTURE | G_SIGNAL_TYPE_STATIC_SCOPE);
}

static void
gst_quad_meeting_class_init (GstQuadMeetingClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (gst_quad_meeting_debug, "quadmeeting", 0, "Quad-split meeting");

  object_class->set_property = gst_quad_meeting_set_property;
  object_class->get_property = gst_quad_meeting_get_property;
  object_class->dispose = gst_quad_meeting_dispose;
  object_class->finalize = gst_quad_meeting_finalize;
  element_class->request_new_pad = gst_quad_meeting_request_new_pad;
  element_class->release_pad = gst_quad_meeting_release_pad;
  element_class->change_state = gst_quad_meeting_change_state;
  GST_BIN_CLASS (klass)->handle_message = gst_quad_meeting_handle_message;

  install_properties (object_class);
  install_signals (G_TYPE_FROM_CLASS (klass));

  gst_element_class_add_static_pad_template (element_class, &video_template);
  for (GstQuadPortRole role = 0; role < G_N_ELEMENTS (templates); role++) {
    GType type = role == GST_QUAD_PORT_CAMERA ? GST_TYPE_QUAD_CAMERA_PAD
        : role == GST_QUAD_PORT_VIEW          ? GST_TYPE_QUAD_VIEW_PAD
                                              : GST_TYPE_GHOST_PAD;

    gst_element_class_add_static_pad_template_with_gtype (element_class, &templates[role], type);
  }
  gst_element_class_set_static_metadata (element_class, "Quad-split meeting",
      "Filter/Editor/Video/Audio/Compositor",
      "Stations dial a code to take the next quadrant, see the quad and hear the others",
      "The quadmeet authors");
}
