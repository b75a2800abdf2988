#include "plugins/meeting/gstquadmeetingpad.h"

#include "mixer/meeting/meeting.h"
#include "plugins/mix/gstquadmix.h"
#include "plugins/mix/gstquadmixpad.h"

enum {
  PROP_LABEL = 1,
  PROP_ALARM,
  PROP_STILL,
  PROP_KEYPAD,
  PROP_LEVEL,
  PROP_LAYOUT,
  PROP_SOLO_SEAT,
  PROP_STATION,
};

typedef struct {
  GstGhostPad parent;

  /* Guarded by the object lock. */
  gchar *label;
  gboolean alarm;
  GstSample *still;
  gboolean keypad;
  QmLayout layout;
  guint solo_seat;
  gint station;

  GstPad *meter; /* set before the pad is added */
} GstQuadMeetingPad;

typedef GstQuadMeetingPad GstQuadCameraPad, GstQuadMicrophonePad, GstQuadViewPad;
typedef GstGhostPadClass GstQuadCameraPadClass, GstQuadMicrophonePadClass, GstQuadViewPadClass;

G_DEFINE_FINAL_TYPE (GstQuadCameraPad, gst_quad_camera_pad, GST_TYPE_GHOST_PAD)
G_DEFINE_FINAL_TYPE (GstQuadMicrophonePad, gst_quad_microphone_pad, GST_TYPE_GHOST_PAD)
G_DEFINE_FINAL_TYPE (GstQuadViewPad, gst_quad_view_pad, GST_TYPE_GHOST_PAD)

/* g_param_spec_override() would hide the property from gst-inspect-1.0. */
static GParamSpec *
copy_pspec (GParamSpec *pspec)
{
  const gchar *name = pspec->name, *nick = g_param_spec_get_nick (pspec);
  const gchar *blurb = g_param_spec_get_blurb (pspec);
  const GValue *fallback = g_param_spec_get_default_value (pspec);
  GParamFlags flags = G_PARAM_READWRITE | GST_PARAM_MUTABLE_PLAYING;

  switch (G_TYPE_FUNDAMENTAL (pspec->value_type)) {
    case G_TYPE_BOOLEAN:
      return g_param_spec_boolean (name, nick, blurb, g_value_get_boolean (fallback), flags);
    case G_TYPE_UINT:
      return g_param_spec_uint (name, nick, blurb, G_PARAM_SPEC_UINT (pspec)->minimum,
          G_PARAM_SPEC_UINT (pspec)->maximum, g_value_get_uint (fallback), flags);
    case G_TYPE_UINT64:
      return g_param_spec_uint64 (name, nick, blurb, G_PARAM_SPEC_UINT64 (pspec)->minimum,
          G_PARAM_SPEC_UINT64 (pspec)->maximum, g_value_get_uint64 (fallback), flags);
    case G_TYPE_ENUM:
      return g_param_spec_enum (
          name, nick, blurb, pspec->value_type, g_value_get_enum (fallback), flags);
    case G_TYPE_STRING:
      return g_param_spec_string (name, nick, blurb, g_value_get_string (fallback), flags);
    default:
      return g_param_spec_boxed (name, nick, blurb, pspec->value_type, flags);
  }
}

void
gst_quad_class_borrow_property (GObjectClass *klass, guint id, GType owner, const gchar *name)
{
  g_autoptr (GTypeClass) owner_class = g_type_class_ref (owner);
  GParamSpec *pspec = g_object_class_find_property (G_OBJECT_CLASS (owner_class), name);

  g_object_class_install_property (klass, id, copy_pspec (pspec));
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstQuadMeetingPad *pad = (GstQuadMeetingPad *) object;

  GST_OBJECT_LOCK (pad);
  switch (id) {
    case PROP_LABEL:
      g_free (pad->label);
      pad->label = g_value_dup_string (value);
      break;
    case PROP_ALARM:
      pad->alarm = g_value_get_boolean (value);
      break;
    case PROP_STILL:
      gst_mini_object_replace ((GstMiniObject **) &pad->still, g_value_get_boxed (value));
      break;
    case PROP_KEYPAD:
      pad->keypad = g_value_get_boolean (value);
      break;
    case PROP_LAYOUT:
      pad->layout = g_value_get_enum (value);
      break;
    case PROP_SOLO_SEAT:
      pad->solo_seat = g_value_get_uint (value);
      break;
    case PROP_STATION:
      pad->station = g_value_get_int (value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (pad);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstQuadMeetingPad *pad = (GstQuadMeetingPad *) object;

  if (id == PROP_LEVEL) {
    g_object_get_property (G_OBJECT (pad->meter), "level", value);
    return;
  }

  GST_OBJECT_LOCK (pad);
  switch (id) {
    case PROP_LABEL:
      g_value_set_string (value, pad->label);
      break;
    case PROP_ALARM:
      g_value_set_boolean (value, pad->alarm);
      break;
    case PROP_STILL:
      g_value_set_boxed (value, pad->still);
      break;
    case PROP_KEYPAD:
      g_value_set_boolean (value, pad->keypad);
      break;
    case PROP_LAYOUT:
      g_value_set_enum (value, pad->layout);
      break;
    case PROP_SOLO_SEAT:
      g_value_set_uint (value, pad->solo_seat);
      break;
    case PROP_STATION:
      g_value_set_int (value, pad->station);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (pad);
}

static void
gst_quad_camera_pad_finalize (GObject *object)
{
  GstQuadCameraPad *pad = (GstQuadCameraPad *) object;

  g_free (pad->label);
  g_clear_pointer (&pad->still, gst_sample_unref);
  G_OBJECT_CLASS (gst_quad_camera_pad_parent_class)->finalize (object);
}

static void
gst_quad_camera_pad_class_init (GstQuadCameraPadClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = gst_quad_camera_pad_finalize;
  g_object_class_install_property (object_class, PROP_LABEL,
      g_param_spec_string ("label", "Label", "Name to draw on this station's picture", NULL,
          G_PARAM_READWRITE | GST_PARAM_MUTABLE_PLAYING | G_PARAM_STATIC_STRINGS));
  gst_quad_class_borrow_property (object_class, PROP_ALARM, GST_TYPE_QUAD_MIX_PAD, "alarm");
  gst_quad_class_borrow_property (object_class, PROP_STILL, GST_TYPE_QUAD_MIX_PAD, "still");
}

static void
gst_quad_camera_pad_init (GstQuadCameraPad *pad)
{
}

void
gst_quad_microphone_pad_set_meter (GstPad *pad, GstPad *meter)
{
  gst_object_replace ((GstObject **) &((GstQuadMicrophonePad *) pad)->meter, GST_OBJECT (meter));
}

static void
gst_quad_microphone_pad_finalize (GObject *object)
{
  gst_clear_object (&((GstQuadMicrophonePad *) object)->meter);
  G_OBJECT_CLASS (gst_quad_microphone_pad_parent_class)->finalize (object);
}

static void
gst_quad_microphone_pad_class_init (GstQuadMicrophonePadClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = gst_quad_microphone_pad_finalize;
  g_object_class_install_property (object_class, PROP_KEYPAD,
      g_param_spec_boolean ("keypad", "Keypad",
          "Act on the keys in this sound. Their tones are removed either way", TRUE,
          G_PARAM_READWRITE | GST_PARAM_MUTABLE_PLAYING | G_PARAM_STATIC_STRINGS));
  g_object_class_install_property (object_class, PROP_LEVEL,
      g_param_spec_double ("level", "Level", "How loud the others hear this station, in dBFS",
          -G_MAXDOUBLE, G_MAXDOUBLE, -100, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}

static void
gst_quad_microphone_pad_init (GstQuadMicrophonePad *pad)
{
  pad->keypad = TRUE;
}

gint
gst_quad_view_pad_get_station (GstPad *pad)
{
  gint station = QM_NOBODY;

  if (G_OBJECT_TYPE (pad) == gst_quad_view_pad_get_type ())
    g_object_get (pad, "station", &station, NULL);
  return station;
}

static void
gst_quad_view_pad_class_init (GstQuadViewPadClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  gst_quad_class_borrow_property (object_class, PROP_LAYOUT, GST_TYPE_QUAD_MIX, "layout");
  gst_quad_class_borrow_property (object_class, PROP_SOLO_SEAT, GST_TYPE_QUAD_MIX, "solo-seat");
  g_object_class_install_property (object_class, PROP_STATION,
      g_param_spec_int ("station", "Station",
          "Seat this station alone, with its live picture, whether or not it has joined "
          "(-1 = the meeting's seats)",
          QM_NOBODY, G_MAXINT, QM_NOBODY,
          G_PARAM_READWRITE | GST_PARAM_MUTABLE_PLAYING | G_PARAM_STATIC_STRINGS));
}

static void
gst_quad_view_pad_init (GstQuadViewPad *pad)
{
  pad->layout = QM_LAYOUT_QUAD;
  pad->solo_seat = 1;
  pad->station = QM_NOBODY;
}
