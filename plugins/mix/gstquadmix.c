/* Lock order: the element's object lock, then a pad's. Neither is held while painting, notifying
 * or posting. */

#include "plugins/mix/gstquadmix.h"

#include "plugins/common/lock.h"
#include "plugins/mix/formats.h"
#include "plugins/mix/gstquadmixpad.h"

#define DEFAULT_DWELL (5 * GST_SECOND)
#define DEFAULT_SIGNAL_TIMEOUT (500 * GST_MSECOND)
#define MAX_BORDER 256

typedef enum {
  SEATING_BY_NUMBER, /* until the meeting starts */
  SEATING_BY_ARRIVAL,
  SEATING_FOLLOWED, /* the roster is somebody else's */
} Seating;

struct _GstQuadMix {
  GstQuadMixBase parent;

  /* Guarded by the object lock. */
  QmLayout layout;
  QmTileStyle style;
  gboolean close_ranks;
  guint solo_seat;
  GstClockTime dwell, signal_timeout;
  GRefString *idle_text, *idle_link;
  Seating seating;
  QmRoster roster;
  QmSequence sequence;

  QmPainter *painter; /* the aggregator's thread only */
};

/* All that one frame shows, taken at one moment. */
typedef struct {
  QmTileStyle style;
  guint n_tiles;
  QmTile tiles[QM_LAYOUT_MAX_TILES];
  GstQuadMixPad *pads[QM_LAYOUT_MAX_TILES];
  GRefString *notice, *link;
} Scene;

enum {
  PROP_LAYOUT = 1,
  PROP_CLOSE_RANKS,
  PROP_SOLO_SEAT,
  PROP_DWELL,
  PROP_SCALING,
  PROP_BORDER,
  PROP_SHOW_MUTED,
  PROP_SHOW_TALKER,
  PROP_SHOW_STILLS,
  PROP_IDLE_TEXT,
  PROP_IDLE_LINK,
  PROP_SIGNAL_TIMEOUT,
  N_PROPS
};

G_DEFINE_FINAL_TYPE (GstQuadMix, gst_quad_mix, GST_TYPE_QUAD_MIX_BASE)
GST_ELEMENT_REGISTER_DEFINE (quadmix, "quadmix", GST_RANK_NONE, GST_TYPE_QUAD_MIX);

/* With the object lock. The joined pad with the lowest number that is not in the roster. */
static GstQuadMixPad *
find_newcomer (GstQuadMix *self)
{
  GstQuadMixPad *first = NULL;

  for (GList *link = GST_ELEMENT (self)->sinkpads; link; link = link->next) {
    guint number = gst_quad_mix_pad_get_number (link->data);

    if (gst_quad_mix_pad_is_joined (link->data) && !qm_roster_find (&self->roster, number) &&
        (!first || number < gst_quad_mix_pad_get_number (first)))
      first = link->data;
  }
  return first;
}

/* With the object lock. */
static GstQuadMixPad *
find_pad (GstQuadMix *self, const QmMember *member)
{
  for (GList *link = GST_ELEMENT (self)->sinkpads; member && link; link = link->next) {
    if (gst_quad_mix_pad_get_number (link->data) == member->id)
      return link->data;
  }
  return NULL;
}

/* With the object lock. Brings the roster in line with the pads and the properties. */
static void
update_roster (GstQuadMix *self)
{
  QmRoster *roster = &self->roster;
  GstQuadMixPad *pad;

  if (self->seating == SEATING_BY_NUMBER)
    qm_roster_init (roster, 0);
  qm_roster_set_seats (roster, qm_layout_n_seats (self->layout));
  qm_roster_set_close_ranks (roster, self->close_ranks);

  for (guint i = roster->n_members; i-- > 0;) {
    pad = find_pad (self, &roster->members[i]);
    if (!pad || !gst_quad_mix_pad_is_joined (pad))
      qm_roster_leave (roster, roster->members[i].id);
  }
  do
    pad = find_newcomer (self);
  while (pad && qm_roster_join (roster, gst_quad_mix_pad_get_number (pad), TRUE));
}

static gboolean
publish_seat (GstElement *element, GstPad *sink, gpointer unused)
{
  GstQuadMix *self = GST_QUAD_MIX (element);
  GstQuadMixPad *pad = GST_QUAD_MIX_PAD (sink);

  GST_OBJECT_LOCK (self);
  gboolean changed = gst_quad_mix_pad_set_seat (
      pad, qm_roster_seat_of (&self->roster, gst_quad_mix_pad_get_number (pad)));
  GST_OBJECT_UNLOCK (self);

  if (changed)
    g_object_notify (G_OBJECT (pad), "seat");
  return TRUE;
}

static void
reseat (GstQuadMix *self)
{
  GST_OBJECT_LOCK (self);
  if (self->seating != SEATING_FOLLOWED)
    update_roster (self);
  GST_OBJECT_UNLOCK (self);
  gst_element_foreach_sink_pad (GST_ELEMENT (self), publish_seat, NULL);
}

void
gst_quad_mix_follow_roster (GstQuadMix *self, const QmRoster *roster)
{
  GST_OBJECT_LOCK (self);
  self->seating = SEATING_FOLLOWED;
  self->roster = *roster;
  GST_OBJECT_UNLOCK (self);
  reseat (self);
}

static void
on_joined_changed (GstQuadMix *self, GParamSpec *pspec, GstQuadMixPad *pad)
{
  GST_OBJECT_LOCK (self);
  if (self->seating == SEATING_BY_NUMBER && GST_STATE (self) == GST_STATE_PLAYING)
    self->seating = SEATING_BY_ARRIVAL;
  GST_OBJECT_UNLOCK (self);
  reseat (self);
}

/* With the object lock. */
static guint
latest_talker (GstQuadMix *self)
{
  guint seat = QM_NO_SEAT, latest = 0;

  for (GList *link = GST_ELEMENT (self)->sinkpads; link; link = link->next) {
    guint order = gst_quad_mix_pad_get_talk_order (link->data);
    guint its_seat = qm_roster_seat_of (&self->roster, gst_quad_mix_pad_get_number (link->data));

    if (order > latest && its_seat != QM_NO_SEAT) {
      latest = order;
      seat = its_seat;
    }
  }
  return seat;
}

/* With the object lock. */
static guint
featured_seat (GstQuadMix *self, GstClockTime now)
{
  if (self->layout == QM_LAYOUT_SEQUENCE)
    return qm_sequence_advance (&self->sequence, &self->roster, now, self->dwell);
  self->sequence = (QmSequence){ 0 };
  return self->layout == QM_LAYOUT_SPEAKER ? latest_talker (self) : self->solo_seat;
}

static void
compose_scene (GstQuadMix *self, const QmShape *screen, GstClockTime now, Scene *scene)
{
  QM_HOLD_OBJECT_LOCK (self);
  gboolean idle = TRUE;

  if (self->seating == SEATING_BY_NUMBER)
    self->seating = SEATING_BY_ARRIVAL;

  scene->style = self->style;
  scene->n_tiles = qm_layout_arrange (
      self->layout, &self->roster, featured_seat (self, now), screen, scene->tiles);
  for (guint i = 0; i < scene->n_tiles; i++) {
    GstQuadMixPad *pad = find_pad (self, qm_roster_occupant (&self->roster, scene->tiles[i].seat));

    scene->pads[i] = pad ? gst_object_ref (pad) : NULL;
  }
  for (guint i = 0; i < self->roster.n_members; i++)
    idle &= self->roster.members[i].seat == QM_NO_SEAT;
  scene->notice = idle && self->idle_text ? g_ref_string_acquire (self->idle_text) : NULL;
  scene->link = idle && self->idle_link ? g_ref_string_acquire (self->idle_link) : NULL;
}

/* Uses up the scene's references. */
static void
paint_scene (QmPainter *painter, Scene *scene)
{
  for (guint i = 0; i < scene->n_tiles; i++) {
    g_autoptr (GstQuadMixPad) pad = scene->pads[i];
    g_auto (QmCameraView) camera = { 0 };

    if (pad)
      gst_quad_mix_pad_get_view (pad, scene->style.show_stills, &camera);
    qm_painter_paint_tile (painter, &scene->tiles[i], &scene->style, &camera);
  }
  qm_painter_paint_notice (painter, scene->notice, scene->link);
  g_clear_pointer (&scene->notice, g_ref_string_release);
  g_clear_pointer (&scene->link, g_ref_string_release);
}

static gboolean
watch_signal (GstElement *element, GstPad *sink, gpointer running_time)
{
  GstQuadMixPad *pad = GST_QUAD_MIX_PAD (sink);
  GstClockTime now = *(GstClockTime *) running_time;
  gboolean signal;

  GST_OBJECT_LOCK (element);
  GstClockTime timeout = GST_QUAD_MIX (element)->signal_timeout;
  GST_OBJECT_UNLOCK (element);

  if (!gst_quad_mix_pad_update_signal (pad, now, timeout, &signal))
    return TRUE;

  gst_element_post_message (element,
      gst_message_new_element (GST_OBJECT (element),
          gst_structure_new ("quadmix-signal", "pad", G_TYPE_UINT,
              gst_quad_mix_pad_get_number (pad), "signal", G_TYPE_BOOLEAN, signal, "running-time",
              G_TYPE_UINT64, now, NULL)));
  /* The pipeline may have settled its latency without this camera. */
  if (signal && GST_CLOCK_TIME_IS_VALID (gst_aggregator_get_latency (GST_AGGREGATOR (element))))
    gst_element_post_message (element, gst_message_new_latency (GST_OBJECT (element)));
  return TRUE;
}

static GstFlowReturn
gst_quad_mix_aggregate_frames (GstVideoAggregator *aggregator, GstBuffer *buffer)
{
  GstQuadMix *self = GST_QUAD_MIX (aggregator);
  GstClockTime now = gst_aggregator_simple_get_next_time (GST_AGGREGATOR (self));
  QmShape screen = qm_mix_shape_of (&aggregator->info);
  GstVideoFrame output;
  Scene scene;

  gst_element_foreach_sink_pad (GST_ELEMENT (self), watch_signal, &now);
  if (gst_quad_mix_base_is_blind (GST_QUAD_MIX_BASE (self)))
    return GST_FLOW_OK;

  if (!gst_video_frame_map (&output, &aggregator->info, buffer, GST_MAP_WRITE)) {
    GST_ELEMENT_ERROR (self, RESOURCE, WRITE, ("Cannot write to the output frame."), (NULL));
    return GST_FLOW_ERROR;
  }
  compose_scene (self, &screen, now, &scene);
  qm_painter_begin (self->painter, &output);
  paint_scene (self->painter, &scene);
  gst_video_frame_unmap (&output);
  return GST_FLOW_OK;
}

static gboolean
gst_quad_mix_stop (GstAggregator *aggregator)
{
  GstQuadMix *self = GST_QUAD_MIX (aggregator);

  GST_OBJECT_LOCK (self);
  if (self->seating == SEATING_BY_ARRIVAL)
    self->seating = SEATING_BY_NUMBER;
  self->sequence = (QmSequence){ 0 };
  GST_OBJECT_UNLOCK (self);
  reseat (self);
  return GST_AGGREGATOR_CLASS (gst_quad_mix_parent_class)->stop (aggregator);
}

static GstPad *
gst_quad_mix_request_new_pad (
    GstElement *element, GstPadTemplate *template, const gchar *name, const GstCaps *caps)
{
  GstPad *pad = GST_ELEMENT_CLASS (gst_quad_mix_parent_class)
                    ->request_new_pad (element, template, name, caps);

  if (pad) {
    g_signal_connect_object (
        pad, "notify::joined", G_CALLBACK (on_joined_changed), element, G_CONNECT_SWAPPED);
    /* First, as gst-launch sets the pad's properties from here. */
    gst_child_proxy_child_added (GST_CHILD_PROXY (element), G_OBJECT (pad), GST_OBJECT_NAME (pad));
    reseat (GST_QUAD_MIX (element));
  }
  return pad;
}

static void
gst_quad_mix_release_pad (GstElement *element, GstPad *pad)
{
  g_signal_handlers_disconnect_by_func (pad, on_joined_changed, element);
  gst_child_proxy_child_removed (GST_CHILD_PROXY (element), G_OBJECT (pad), GST_OBJECT_NAME (pad));
  GST_ELEMENT_CLASS (gst_quad_mix_parent_class)->release_pad (element, pad);
  reseat (GST_QUAD_MIX (element));
}

static void
set_string (GRefString **string, const GValue *value)
{
  g_clear_pointer (string, g_ref_string_release);
  if (g_value_get_string (value))
    *string = g_ref_string_new (g_value_get_string (value));
}

static void
gst_quad_mix_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstQuadMix *self = GST_QUAD_MIX (object);

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_LAYOUT:
      self->layout = g_value_get_enum (value);
      break;
    case PROP_CLOSE_RANKS:
      self->close_ranks = g_value_get_boolean (value);
      break;
    case PROP_SOLO_SEAT:
      self->solo_seat = g_value_get_uint (value);
      break;
    case PROP_DWELL:
      self->dwell = g_value_get_uint64 (value);
      break;
    case PROP_SCALING:
      self->style.scaling = g_value_get_enum (value);
      break;
    case PROP_BORDER:
      self->style.border = g_value_get_uint (value);
      break;
    case PROP_SHOW_MUTED:
      self->style.show_muted = g_value_get_boolean (value);
      break;
    case PROP_SHOW_TALKER:
      self->style.show_talker = g_value_get_boolean (value);
      break;
    case PROP_SHOW_STILLS:
      self->style.show_stills = g_value_get_boolean (value);
      break;
    case PROP_IDLE_TEXT:
      set_string (&self->idle_text, value);
      break;
    case PROP_IDLE_LINK:
      set_string (&self->idle_link, value);
      break;
    case PROP_SIGNAL_TIMEOUT:
      self->signal_timeout = g_value_get_uint64 (value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (self);

  if (id == PROP_LAYOUT || id == PROP_CLOSE_RANKS)
    reseat (self);
}

static void
gst_quad_mix_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstQuadMix *self = GST_QUAD_MIX (object);
  QM_HOLD_OBJECT_LOCK (self);

  switch (id) {
    case PROP_LAYOUT:
      g_value_set_enum (value, self->layout);
      break;
    case PROP_CLOSE_RANKS:
      g_value_set_boolean (value, self->close_ranks);
      break;
    case PROP_SOLO_SEAT:
      g_value_set_uint (value, self->solo_seat);
      break;
    case PROP_DWELL:
      g_value_set_uint64 (value, self->dwell);
      break;
    case PROP_SCALING:
      g_value_set_enum (value, self->style.scaling);
      break;
    case PROP_BORDER:
      g_value_set_uint (value, self->style.border);
      break;
    case PROP_SHOW_MUTED:
      g_value_set_boolean (value, self->style.show_muted);
      break;
    case PROP_SHOW_TALKER:
      g_value_set_boolean (value, self->style.show_talker);
      break;
    case PROP_SHOW_STILLS:
      g_value_set_boolean (value, self->style.show_stills);
      break;
    case PROP_IDLE_TEXT:
      g_value_set_string (value, self->idle_text);
      break;
    case PROP_IDLE_LINK:
      g_value_set_string (value, self->idle_link);
      break;
    case PROP_SIGNAL_TIMEOUT:
      g_value_set_uint64 (value, self->signal_timeout);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
}

static void
gst_quad_mix_finalize (GObject *object)
{
  GstQuadMix *self = GST_QUAD_MIX (object);

  g_clear_pointer (&self->idle_text, g_ref_string_release);
  g_clear_pointer (&self->idle_link, g_ref_string_release);
  qm_painter_free (self->painter);
  G_OBJECT_CLASS (gst_quad_mix_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *object_class)
{
  const GParamFlags flags =
      G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING;
  static GParamSpec *properties[N_PROPS];

  properties[PROP_LAYOUT] = g_param_spec_enum ("layout", "Layout", "How the seats share the screen",
      GST_TYPE_QUAD_MIX_LAYOUT, QM_LAYOUT_QUAD, flags);
  properties[PROP_CLOSE_RANKS] = g_param_spec_boolean ("close-ranks", "Close ranks",
      "When somebody leaves, move those behind up instead of keeping the seat free", FALSE, flags);
  properties[PROP_SOLO_SEAT] = g_param_spec_uint ("solo-seat", "Solo seat",
      "The seat that the solo layout shows", 1, QM_ROSTER_MAX_SEATS, 1, flags);
  properties[PROP_DWELL] = g_param_spec_uint64 ("dwell", "Dwell",
      "How long the sequence layout shows each seat, in nanoseconds", 1, G_MAXUINT64, DEFAULT_DWELL,
      flags);
  properties[PROP_SCALING] = g_param_spec_enum ("scaling", "Scaling",
      "What to do with a picture of another shape than its tile", GST_TYPE_QUAD_MIX_SCALING,
      QM_SCALING_FIT, flags);
  properties[PROP_BORDER] = g_param_spec_uint ("border", "Border",
      "The width of a grey line around each occupied tile, in pixels, rounded up to even", 0,
      MAX_BORDER, 0, flags);
  properties[PROP_SHOW_MUTED] = g_param_spec_boolean (
      "show-muted", "Show muted", "Mark the pictures of pads that are muted", FALSE, flags);
  properties[PROP_SHOW_TALKER] = g_param_spec_boolean (
      "show-talker", "Show talker", "Outline the pictures of pads that are talking", FALSE, flags);
  properties[PROP_SHOW_STILLS] = g_param_spec_boolean ("show-stills", "Show stills",
      "Show a pad's still, if it has one, in place of its camera", TRUE, flags);
  properties[PROP_IDLE_TEXT] = g_param_spec_string (
      "idle-text", "Idle text", "Plain text to show while nobody is seated", NULL, flags);
  properties[PROP_IDLE_LINK] = g_param_spec_string ("idle-link", "Idle link",
      "An address to show, as text and as a QR code, while nobody is seated", NULL, flags);
  properties[PROP_SIGNAL_TIMEOUT] = g_param_spec_uint64 ("signal-timeout", "Signal timeout",
      "How long a camera's next picture may be overdue before its seat says \"No signal\", in "
      "nanoseconds",
      0, G_MAXUINT64, DEFAULT_SIGNAL_TIMEOUT, flags);
  g_object_class_install_properties (object_class, N_PROPS, properties);
}

static void
gst_quad_mix_class_init (GstQuadMixClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->set_property = gst_quad_mix_set_property;
  object_class->get_property = gst_quad_mix_get_property;
  object_class->finalize = gst_quad_mix_finalize;
  element_class->request_new_pad = gst_quad_mix_request_new_pad;
  element_class->release_pad = gst_quad_mix_release_pad;
  GST_AGGREGATOR_CLASS (klass)->stop = gst_quad_mix_stop;
  GST_VIDEO_AGGREGATOR_CLASS (klass)->aggregate_frames = gst_quad_mix_aggregate_frames;

  install_properties (object_class);
  gst_element_class_set_static_metadata (element_class, "Quad-split video mixer",
      "Filter/Editor/Video/Compositor",
      "Seats cameras in join order and reads them out into one picture", "The quadmeet project");
}

static void
gst_quad_mix_init (GstQuadMix *self)
{
  self->painter = qm_painter_new ();
}
