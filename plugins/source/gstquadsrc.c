/* quadsrc: a live camera or microphone that never fails.
 *
 *   location -> private pipeline -> intake -> timeline -> pad queue -> host pipeline
 *               `------------ connection ------------'
 *
 * A feed makes one connection after another. The pads are all that the two pipelines share.
 *
 * Lock order: the element's lock, the feed's, the connection's, a pad's. None is held across a
 * state change of the private pipeline, a push or a message. */

#include "plugins/source/feed.h"
#include "plugins/source/location.h"
#include "plugins/source/secrets.h"

GST_DEBUG_CATEGORY (gst_quad_src_debug);
#define GST_CAT_DEFAULT gst_quad_src_debug

#define GST_TYPE_QUAD_SRC (gst_quad_src_get_type ())
G_DECLARE_FINAL_TYPE (GstQuadSrc, gst_quad_src, GST, QUAD_SRC, GstElement)

struct _GstQuadSrc {
  GstElement parent;

  GMutex lock; /* guards everything */
  GstQuadSrcSettings settings;
  gboolean active, idle;
  gboolean end_with_file;
  GstQuadHost host; /* has a clock only while playing */
  GstQuadFeed *feed;
  GstQuadFeed *stopped_feed; /* which may still be closing its source */
  GstQuadState state;
  gboolean told_to_end;
  guint reconnects;
};

G_DEFINE_FINAL_TYPE (GstQuadSrc, gst_quad_src, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DECLARE (quadsrc);
GST_ELEMENT_REGISTER_DEFINE (quadsrc, "quadsrc", GST_RANK_NONE, GST_TYPE_QUAD_SRC);

enum {
  PROP_LOCATION = 1,
  PROP_WIDTH,
  PROP_HEIGHT,
  PROP_FRAMERATE,
  PROP_INPUT,
  PROP_NORM,
  PROP_LOOP,
  PROP_TIMEOUT,
  PROP_ACTIVE,
  PROP_IDLE,
  PROP_END_WITH_FILE,
  PROP_DISPLAY_LOCATION,
  PROP_PROBLEM,
  PROP_RECONNECTS,
};

static const GstQuadSrcSettings defaults = {
  .hint = { 1280, 720, 30, 1 },
  .input = -1,
  .timeout = 5 * GST_SECOND,
};

static GstStaticPadTemplate templates[GST_QUAD_N_MEDIA] = {
  [GST_QUAD_MEDIA_VIDEO] = GST_STATIC_PAD_TEMPLATE (
      "video", GST_PAD_SRC, GST_PAD_REQUEST, GST_STATIC_CAPS ("video/x-raw")),
  [GST_QUAD_MEDIA_AUDIO] = GST_STATIC_PAD_TEMPLATE (
      "audio", GST_PAD_SRC, GST_PAD_REQUEST, GST_STATIC_CAPS ("audio/x-raw, layout=interleaved")),
};

/* With the lock. */
static void
end_pads (GstQuadSrc *self)
{
  for (guint media = 0; media < GST_QUAD_N_MEDIA; media++) {
    if (self->host.pads[media])
      gst_quad_src_pad_end (self->host.pads[media]);
  }
}

/* With the lock. What to post, or NULL if @state is no news. */
static GstStructure *
enter_state (GstQuadSrc *self, GstQuadState state, const gchar *reason)
{
  static const gchar *const names[] = {
    [GST_QUAD_STATE_CONNECTED] = "connected",
    [GST_QUAD_STATE_LOST] = "lost",
    [GST_QUAD_STATE_ENDED] = "ended",
  };

  if (state == self->state)
    return NULL;
  if (state == GST_QUAD_STATE_CONNECTED && self->state == GST_QUAD_STATE_LOST)
    self->reconnects++;
  self->state = state;

  g_autofree gchar *location = gst_quad_secrets_hide (self->settings.location);
  GstStructure *news = gst_structure_new ("quadsrc", "state", G_TYPE_STRING, names[state],
      "location", G_TYPE_STRING, location ? location : "", NULL);
  if (reason)
    gst_structure_set (news, "reason", G_TYPE_STRING, reason, NULL);
  return news;
}

static void
on_report (GstElement *element, GstQuadFeed *feed, GstQuadState state, const gchar *reason)
{
  GstQuadSrc *self = GST_QUAD_SRC (element);

  if (reason)
    GST_INFO_OBJECT (self, "%s", reason);

  g_mutex_lock (&self->lock);
  GstStructure *news = feed == self->feed ? enter_state (self, state, reason) : NULL;
  g_mutex_unlock (&self->lock);
  if (news)
    gst_element_post_message (element, gst_message_new_element (GST_OBJECT (self), news));

  /* After the message, as a program stops listening at EOS. */
  g_mutex_lock (&self->lock);
  if (self->state == GST_QUAD_STATE_ENDED && self->end_with_file)
    end_pads (self);
  g_mutex_unlock (&self->lock);
}

/* With the lock. Stops the feed, and starts one with the present settings if there should be one.
 */
static void
renew_feed (GstQuadSrc *self)
{
  gboolean has_pads =
      self->host.pads[GST_QUAD_MEDIA_VIDEO] || self->host.pads[GST_QUAD_MEDIA_AUDIO];

  if (self->feed) {
    gst_quad_feed_stop (self->feed);
    self->stopped_feed = g_steal_pointer (&self->feed);
  }
  if (self->host.clock && self->active && has_pads && !self->told_to_end &&
      self->state != GST_QUAD_STATE_ENDED) {
    self->feed = gst_quad_feed_start (&self->settings, &self->host,
        g_steal_pointer (&self->stopped_feed), GST_ELEMENT (self), on_report);
  }
}

static void
set_playing (GstQuadSrc *self, gboolean playing)
{
  GstClock *clock = playing ? gst_element_get_clock (GST_ELEMENT (self)) : NULL;
  GstClockTime base_time = gst_element_get_base_time (GST_ELEMENT (self));

  if (playing && !clock) {
    clock = gst_system_clock_obtain ();
    base_time = gst_clock_get_time (clock);
  }

  QM_HOLD_MUTEX (&self->lock);
  gst_clear_object (&self->host.clock);
  self->host.clock = clock;
  self->host.base_time = base_time;
  renew_feed (self);
}

static GstStateChangeReturn
gst_quad_src_change_state (GstElement *element, GstStateChange transition)
{
  GstQuadSrc *self = GST_QUAD_SRC (element);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    QM_HOLD_MUTEX (&self->lock);

    self->state = GST_QUAD_STATE_CLOSED;
    self->told_to_end = FALSE;
    self->reconnects = 0;
  } else if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING) {
    set_playing (self, TRUE);
  } else if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED) {
    set_playing (self, FALSE);
  }

  GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_quad_src_parent_class)->change_state (element, transition);
  if (result == GST_STATE_CHANGE_SUCCESS &&
      GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PAUSED)
    return GST_STATE_CHANGE_NO_PREROLL;
  return result;
}

static gboolean
gst_quad_src_send_event (GstElement *element, GstEvent *event)
{
  GstQuadSrc *self = GST_QUAD_SRC (element);
  gboolean is_eos = GST_EVENT_TYPE (event) == GST_EVENT_EOS;

  if (is_eos) {
    QM_HOLD_MUTEX (&self->lock);

    self->told_to_end = TRUE;
    renew_feed (self);
    end_pads (self);
  }
  gst_event_unref (event);
  return is_eos;
}

static GstPad *
gst_quad_src_request_new_pad (
    GstElement *element, GstPadTemplate *template, const gchar *name, const GstCaps *caps)
{
  GstQuadSrc *self = GST_QUAD_SRC (element);
  GstQuadMedia media =
      g_str_equal (template->name_template, "video") ? GST_QUAD_MEDIA_VIDEO : GST_QUAD_MEDIA_AUDIO;
  g_autoptr (GstPad) existing = gst_element_get_static_pad (element, template->name_template);

  if (existing)
    return NULL;

  GstQuadSrcPad *pad = gst_quad_src_pad_new (template, media);
  if (!gst_element_add_pad (element, GST_PAD (pad)))
    return NULL;

  QM_HOLD_MUTEX (&self->lock);
  self->host.pads[media] = pad;
  gst_quad_src_pad_set_idle (pad, self->idle);
  renew_feed (self);
  if (self->told_to_end || (self->state == GST_QUAD_STATE_ENDED && self->end_with_file))
    gst_quad_src_pad_end (pad);
  return GST_PAD (pad);
}

static void
gst_quad_src_release_pad (GstElement *element, GstPad *pad)
{
  GstQuadSrc *self = GST_QUAD_SRC (element);

  g_mutex_lock (&self->lock);
  for (guint media = 0; media < GST_QUAD_N_MEDIA; media++) {
    if (self->host.pads[media] == GST_QUAD_SRC_PAD (pad))
      self->host.pads[media] = NULL;
  }
  renew_feed (self);
  g_mutex_unlock (&self->lock);

  gst_pad_set_active (pad, FALSE);
  gst_element_remove_pad (element, pad);
}

static void
gst_quad_src_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstQuadSrc *self = GST_QUAD_SRC (object);
  GstQuadSrcSettings *settings = &self->settings;
  QM_HOLD_MUTEX (&self->lock);

  switch (id) {
    case PROP_LOCATION:
      if (g_strcmp0 (settings->location, g_value_get_string (value)) == 0)
        return;
      g_free (settings->location);
      settings->location = g_value_dup_string (value);
      break;
    case PROP_ACTIVE:
      if (self->active == g_value_get_boolean (value))
        return;
      self->active = g_value_get_boolean (value);
      break;
    case PROP_IDLE:
      self->idle = g_value_get_boolean (value);
      if (self->host.pads[GST_QUAD_MEDIA_VIDEO])
        gst_quad_src_pad_set_idle (self->host.pads[GST_QUAD_MEDIA_VIDEO], self->idle);
      return;
    case PROP_WIDTH:
      settings->hint.width = g_value_get_int (value);
      return;
    case PROP_HEIGHT:
      settings->hint.height = g_value_get_int (value);
      return;
    case PROP_FRAMERATE:
      settings->hint.fps_n = gst_value_get_fraction_numerator (value);
      settings->hint.fps_d = gst_value_get_fraction_denominator (value);
      return;
    case PROP_INPUT:
      settings->input = g_value_get_int (value);
      return;
    case PROP_NORM:
      g_free (settings->norm);
      settings->norm = g_value_dup_string (value);
      return;
    case PROP_LOOP:
      settings->loop = g_value_get_boolean (value);
      return;
    case PROP_TIMEOUT:
      settings->timeout = g_value_get_uint64 (value);
      return;
    case PROP_END_WITH_FILE:
      self->end_with_file = g_value_get_boolean (value);
      return;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
      return;
  }

  self->state = GST_QUAD_STATE_CLOSED;
  renew_feed (self);
}

static void
gst_quad_src_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstQuadSrc *self = GST_QUAD_SRC (object);
  const GstQuadSrcSettings *settings = &self->settings;
  QM_HOLD_MUTEX (&self->lock);

  switch (id) {
    case PROP_LOCATION:
      g_value_set_string (value, settings->location);
      break;
    case PROP_ACTIVE:
      g_value_set_boolean (value, self->active);
      break;
    case PROP_IDLE:
      g_value_set_boolean (value, self->idle);
      break;
    case PROP_WIDTH:
      g_value_set_int (value, settings->hint.width);
      break;
    case PROP_HEIGHT:
      g_value_set_int (value, settings->hint.height);
      break;
    case PROP_FRAMERATE:
      gst_value_set_fraction (value, settings->hint.fps_n, settings->hint.fps_d);
      break;
    case PROP_INPUT:
      g_value_set_int (value, settings->input);
      break;
    case PROP_NORM:
      g_value_set_string (value, settings->norm);
      break;
    case PROP_LOOP:
      g_value_set_boolean (value, settings->loop);
      break;
    case PROP_TIMEOUT:
      g_value_set_uint64 (value, settings->timeout);
      break;
    case PROP_END_WITH_FILE:
      g_value_set_boolean (value, self->end_with_file);
      break;
    case PROP_DISPLAY_LOCATION:
      g_value_take_string (value, gst_quad_secrets_hide (settings->location));
      break;
    case PROP_PROBLEM:
      g_value_take_string (value, gst_quad_location_find_problem (settings));
      break;
    case PROP_RECONNECTS:
      g_value_set_uint (value, self->reconnects);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  }
}

static void
gst_quad_src_finalize (GObject *object)
{
  GstQuadSrc *self = GST_QUAD_SRC (object);

  /* A program that exits next would otherwise pull the libraries from under the feed's thread. */
  g_clear_pointer (&self->stopped_feed, gst_quad_feed_free);
  gst_clear_object (&self->host.clock);
  g_free (self->settings.location);
  g_free (self->settings.norm);
  g_mutex_clear (&self->lock);
  G_OBJECT_CLASS (gst_quad_src_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *klass)
{
  const GParamFlags readable = G_PARAM_READABLE | G_PARAM_STATIC_STRINGS;
  const GParamFlags setting = readable | G_PARAM_WRITABLE | GST_PARAM_MUTABLE_READY;
  const GParamFlags control = readable | G_PARAM_WRITABLE | GST_PARAM_MUTABLE_PLAYING;
  GParamSpec *specs[] = {
    [PROP_LOCATION] = g_param_spec_string ("location", "Location",
        "A V4L2 device, alsa:DEVICE, a URL, a file or pipeline:FRAGMENT", NULL, control),
    [PROP_WIDTH] = g_param_spec_int ("width", "Width", "The widest picture to ask of a V4L2 device",
        1, 16384, defaults.hint.width, setting),
    [PROP_HEIGHT] = g_param_spec_int ("height", "Height",
        "The tallest picture to ask of a V4L2 device", 1, 16384, defaults.hint.height, setting),
    [PROP_FRAMERATE] = gst_param_spec_fraction ("framerate", "Frame rate",
        "The rate to ask of a V4L2 device, and to play a file at if it has no timestamps", 1, 1,
        240, 1, defaults.hint.fps_n, defaults.hint.fps_d, setting),
    [PROP_INPUT] = g_param_spec_int ("input", "Input",
        "The input of a capture card, from 0 (-1 = leave as it is)", -1, 255, defaults.input,
        setting),
    [PROP_NORM] = g_param_spec_string ("norm", "Norm",
        "The norm of an analogue input, such as PAL, NTSC or SECAM (NULL = leave as it is)", NULL,
        setting),
    [PROP_LOOP] =
        g_param_spec_boolean ("loop", "Loop", "Play a file over and over", FALSE, setting),
    [PROP_TIMEOUT] = g_param_spec_uint64 ("timeout", "Timeout",
        "Nanoseconds without data after which the source is lost (at least 10 s while it opens)",
        100 * GST_MSECOND, 3600 * GST_SECOND, defaults.timeout, setting),
    [PROP_ACTIVE] = g_param_spec_boolean (
        "active", "Active", "Whether to have the source open while playing", TRUE, control),
    [PROP_IDLE] = g_param_spec_boolean ("idle", "Idle",
        "Nobody looks: black frames may stand in for pictures that need decoding", FALSE, control),
    [PROP_END_WITH_FILE] = g_param_spec_boolean ("end-with-file", "End with file",
        "Send EOS when a file ends, rather than go silent", TRUE, setting),
    [PROP_DISPLAY_LOCATION] = g_param_spec_string ("display-location", "Display location",
        "The location with its passwords hidden", NULL, readable),
    [PROP_PROBLEM] = g_param_spec_string ("problem", "Problem",
        "Why the location can never work, found without opening it (NULL = none)", NULL, readable),
    [PROP_RECONNECTS] = g_param_spec_uint ("reconnects", "Reconnects",
        "How often the source has connected after being lost", 0, G_MAXUINT, 0, readable),
  };

  for (guint id = 1; id < G_N_ELEMENTS (specs); id++)
    g_object_class_install_property (klass, id, specs[id]);
}

static void
gst_quad_src_class_init (GstQuadSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (gst_quad_src_debug, "quadsrc", 0, "Source that never fails");

  object_class->set_property = gst_quad_src_set_property;
  object_class->get_property = gst_quad_src_get_property;
  object_class->finalize = gst_quad_src_finalize;
  install_properties (object_class);

  element_class->change_state = gst_quad_src_change_state;
  element_class->send_event = gst_quad_src_send_event;
  element_class->request_new_pad = gst_quad_src_request_new_pad;
  element_class->release_pad = gst_quad_src_release_pad;
  for (guint media = 0; media < GST_QUAD_N_MEDIA; media++)
    gst_element_class_add_static_pad_template (element_class, &templates[media]);
  gst_element_class_set_static_metadata (element_class, "Source that never fails",
      "Source/Video/Audio",
      "Plays a camera, microphone, URL or file live, and reconnects whenever it is lost",
      "The quadmeet project");
}

static void
gst_quad_src_init (GstQuadSrc *self)
{
  g_mutex_init (&self->lock);
  self->settings = defaults;
  self->active = TRUE;
  self->end_with_file = TRUE;
  GST_OBJECT_FLAG_SET (self, GST_ELEMENT_FLAG_SOURCE | GST_ELEMENT_FLAG_REQUIRE_CLOCK);
}
