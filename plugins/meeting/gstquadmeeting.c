/* quadmeeting: the whole meeting as one bin. This file has its properties, signals and messages. */

#include "plugins/meeting/gstquadmeeting.h"

#include "mixer/dtmf/keys.h"
#include "plugins/common/neighbours.h"
#include "plugins/meeting/gstquadmeetingpad.h"
#include "plugins/meeting/stages.h"
#include "plugins/meeting/structures.h"
#include "plugins/mix/gstquadmix.h"

GST_ELEMENT_REGISTER_DECLARE (quadmeeting);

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

static void child_proxy_init (GstChildProxyInterface *iface);

G_DEFINE_FINAL_TYPE_WITH_CODE (GstQuadMeeting, gst_quad_meeting, GST_TYPE_BIN,
    G_IMPLEMENT_INTERFACE (GST_TYPE_CHILD_PROXY, child_proxy_init))
GST_ELEMENT_REGISTER_DEFINE (
    quadmeeting, "quadmeeting", GST_RANK_NONE, gst_quad_meeting_get_type ())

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

static gboolean
has_keypad (GstQuadMeeting *self, guint station)
{
  g_autofree gchar *name = g_strdup_printf ("audio_%u", station);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (GST_ELEMENT (self), name);
  gboolean keypad = FALSE;

  if (pad)
    g_object_get (pad, "keypad", &keypad, NULL);
  return keypad;
}

static void
hear_key (GstQuadMeeting *self, GstMessage *message)
{
  const GstStructure *fields = gst_message_get_structure (message);
  gint station = gst_quad_wiring_station_of (GST_MESSAGE_SRC (message)), number;
  guint64 time;

  if (station != QM_NOBODY && has_keypad (self, station) &&
      gst_structure_get_int (fields, "number", &number) &&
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
    gboolean live = qm_neighbours_are_live (element);
    LOCK_WIRING (self);

    if (live || self->force_live)
      gst_quad_meeting_begin (self, TRUE);
  }

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    gst_quad_conductor_interrupt (self->conductor);

  GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_quad_meeting_parent_class)->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    LOCK_WIRING (self);

    self->has_begun = self->has_file_input = FALSE;
    gst_quad_meeting_set_pace (self, self->force_live);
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
  gst_quad_meeting_admit_if_open (self, 0, QM_MAX_STATIONS - 1);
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
    gst_quad_meeting_set_pace (self, self->force_live);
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

  gst_quad_wiring_clear (&self->wiring);
  gst_quad_conductor_free (self->conductor);
  g_rec_mutex_clear (&self->wiring_lock);
  G_OBJECT_CLASS (gst_quad_meeting_parent_class)->finalize (object);
}

static void
gst_quad_meeting_init (GstQuadMeeting *self)
{
  GstPad *video = gst_quad_meeting_new_pad (self, "video", "video"),
         *audio = gst_quad_meeting_new_pad (self, "audio", "audio");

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

  object_class->set_property = gst_quad_meeting_set_property;
  object_class->get_property = gst_quad_meeting_get_property;
  object_class->dispose = gst_quad_meeting_dispose;
  object_class->finalize = gst_quad_meeting_finalize;
  element_class->change_state = gst_quad_meeting_change_state;
  GST_BIN_CLASS (klass)->handle_message = gst_quad_meeting_handle_message;

  gst_quad_meeting_install_pads (element_class);
  install_properties (object_class);
  install_signals (G_TYPE_FROM_CLASS (klass));

  gst_element_class_set_static_metadata (element_class, "Quad-split meeting",
      "Filter/Editor/Video/Audio/Compositor",
      "Stations dial a code to take the next quadrant, see the quad and hear the others",
      "The quadmeet authors");
}
