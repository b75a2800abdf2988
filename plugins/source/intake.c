#include "plugins/source/intake.h"

#include <gst/video/video.h>

#include "plugins/source/hardware.h"

/* decodebin's GstAutoplugSelectResult, which no header declares. */
enum {
  AUTOPLUG_TRY,
  AUTOPLUG_EXPOSE,
  AUTOPLUG_SKIP
};

struct _GstQuadIntake {
  GstBin *pipeline;
  GstCaps *formats[GST_QUAD_N_MEDIA];
  gboolean software_only;
  GstQuadReceiveFunc receive;
  gpointer data;

  /* Held while elements are added, so that none is started behind a pipeline that is stopping. */
  GRecMutex lock;
  gboolean stopping;            /* lock */
  gint taken[GST_QUAD_N_MEDIA]; /* atomic, and set under the lock */
};

typedef struct {
  GstQuadStream stream;
  GstQuadIntake *intake;
} Tap;

static const struct {
  const gchar *raw;
  const gchar *converter;
  GstElementFactoryListType decoders;
} media_facts[GST_QUAD_N_MEDIA] = {
  [GST_QUAD_MEDIA_VIDEO] = { "video/x-raw", "videoconvert",
      GST_ELEMENT_FACTORY_TYPE_DECODER | GST_ELEMENT_FACTORY_TYPE_MEDIA_VIDEO |
          GST_ELEMENT_FACTORY_TYPE_MEDIA_IMAGE },
  [GST_QUAD_MEDIA_AUDIO] = { "audio/x-raw", "audioconvert",
      GST_ELEMENT_FACTORY_TYPE_DECODER | GST_ELEMENT_FACTORY_TYPE_MEDIA_AUDIO },
};

static void
free_tap (gpointer data)
{
  Tap *tap = data;

  gst_clear_caps (&tap->stream.caps);
  g_free (tap);
}

/* A probe owns the buffer, so its times can be changed in place. An appsink shares it, and the
 * copy that this forces would keep a camera's buffers from returning to their pool. */
static GstPadProbeReturn
on_data (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Tap *tap = data;
  GstCaps *caps;

  if (info->type & GST_PAD_PROBE_TYPE_BUFFER) {
    GST_PAD_PROBE_INFO_FLOW_RETURN (info) =
        tap->intake->receive (&tap->stream, g_steal_pointer (&info->data), tap->intake->data);
    return GST_PAD_PROBE_HANDLED;
  }

  if (GST_EVENT_TYPE (info->data) == GST_EVENT_CAPS) {
    gst_event_parse_caps (info->data, &caps);
    gst_caps_replace (&tap->stream.caps, caps);
  } else if (GST_EVENT_TYPE (info->data) == GST_EVENT_SEGMENT) {
    gst_event_copy_segment (info->data, &tap->stream.segment);
    tap->stream.next_time = 0;
  }
  return GST_PAD_PROBE_OK;
}

/* Offers no pool: v4l2src then copies frames, rather than stalls, when it runs out of its own. */
static GstPadProbeReturn
on_video_query (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  if (GST_QUERY_TYPE (info->data) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;
  gst_query_add_allocation_meta (info->data, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

/* Starts @element, and puts it ahead of @next. */
static GstElement *
prepend (GstQuadIntake *intake, GstElement *element, GstElement *next)
{
  if (!element)
    return next;
  gst_bin_add (intake->pipeline, element);
  if (next)
    gst_element_link_pads_full (element, "src", next, "sink", GST_PAD_LINK_CHECK_NOTHING);
  gst_element_sync_state_with_parent (element);
  return element;
}

static void
link_to (GstPad *pad, GstElement *element)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (element, "sink");

  gst_pad_link_maybe_ghosting_full (pad, sink, GST_PAD_LINK_CHECK_NOTHING);
}

static GstElement *
make_sink (GstQuadIntake *intake, GstQuadMedia media)
{
  GstElement *sink = gst_element_factory_make_full ("fakesink", "async", FALSE, NULL);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (sink, "sink");
  Tap *tap = g_new (Tap, 1);

  *tap = (Tap){ { media, pad }, intake };
  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_data, tap, free_tap);
  if (media == GST_QUAD_MEDIA_VIDEO)
    gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, on_video_query, NULL, NULL);
  return sink;
}

static GstQuadMedia
raw_media_of (GstPad *pad)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  if (!caps)
    caps = gst_pad_query_caps (pad, NULL);
  for (guint media = 0; gst_caps_get_size (caps) > 0 && media < GST_QUAD_N_MEDIA; media++) {
    if (gst_structure_has_name (gst_caps_get_structure (caps, 0), media_facts[media].raw))
      return media;
  }
  return GST_QUAD_MEDIA_UNUSED;
}

static gboolean
is_wanted (GstQuadIntake *intake, GstQuadMedia media)
{
  return media != GST_QUAD_MEDIA_UNUSED && intake->formats[media] &&
      !g_atomic_int_get (&intake->taken[media]);
}

/* Phones store their pictures unturned, with a tag. videoflip is added only then, as it makes the
 * decoder copy every frame even when it has nothing to do. */
static GstPadProbeReturn
turn_upright (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstQuadIntake *intake = data;
  const gchar *orientation;
  GstTagList *tags;

  if (GST_EVENT_TYPE (info->data) != GST_EVENT_TAG)
    return GST_PAD_PROBE_OK;
  gst_event_parse_tag (info->data, &tags);
  if (!gst_tag_list_peek_string_index (tags, GST_TAG_IMAGE_ORIENTATION, 0, &orientation) ||
      g_str_equal (orientation, "rotate-0"))
    return GST_PAD_PROBE_OK;

  G_GNUC_UNUSED g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&intake->lock);
  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);
  GstVideoOrientationMethod method;

  if (intake->stopping || !peer || !gst_video_orientation_from_tag (tags, &method))
    return GST_PAD_PROBE_OK;

  GstElement *flip = gst_element_factory_make_full ("videoflip", "video-direction", method, NULL);
  gst_pad_unlink (pad, peer);
  flip = prepend (intake, flip, GST_PAD_PARENT (peer));
  link_to (pad, prepend (intake, gst_element_factory_make ("videoconvert", NULL), flip));
  return GST_PAD_PROBE_REMOVE;
}

static void
tap_pad (GstElement *element, GstPad *pad, GstQuadIntake *intake)
{
  G_GNUC_UNUSED g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&intake->lock);
  GstQuadMedia media = raw_media_of (pad);

  if (intake->stopping)
    return;
  if (!is_wanted (intake, media))
    media = GST_QUAD_MEDIA_UNUSED;

  GstElement *head = prepend (intake, make_sink (intake, media), NULL);
  if (media != GST_QUAD_MEDIA_UNUSED) {
    g_atomic_int_set (&intake->taken[media], TRUE);
    head = prepend (intake,
        gst_element_factory_make_full ("capsfilter", "caps", intake->formats[media], NULL), head);
    /* It passes buffers through, unless the format is one that the host refuses. */
    head = prepend (intake, gst_element_factory_make (media_facts[media].converter, NULL), head);
  }
  if (media == GST_QUAD_MEDIA_VIDEO &&
      GST_ELEMENT_PARENT (element) == GST_ELEMENT (intake->pipeline))
    gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, turn_upright, intake, NULL);
  link_to (pad, head);
}

static gint
skip_unwanted_decoder (GstElement *decoder, GstPad *pad, GstCaps *caps, GstElementFactory *factory,
    GstQuadIntake *intake)
{
  for (guint media = 0; media < GST_QUAD_N_MEDIA; media++) {
    if (!intake->formats[media] &&
        gst_element_factory_list_is_type (factory, media_facts[media].decoders))
      return AUTOPLUG_EXPOSE;
  }
  return intake->software_only && gst_quad_is_hardware_decoder (factory) ? AUTOPLUG_SKIP
                                                                         : AUTOPLUG_TRY;
}

static void
watch_decoder (GstQuadIntake *intake, GstElement *decoder)
{
  g_signal_connect (decoder, "autoplug-select", G_CALLBACK (skip_unwanted_decoder), intake);
  g_signal_connect (decoder, "pad-added", G_CALLBACK (tap_pad), intake);
}

static void
take_pad (GstElement *element, GstPad *pad, GstQuadIntake *intake)
{
  G_GNUC_UNUSED g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&intake->lock);

  if (intake->stopping || !GST_PAD_IS_SRC (pad) || gst_pad_is_linked (pad))
    return;
  if (raw_media_of (pad) != GST_QUAD_MEDIA_UNUSED) {
    tap_pad (element, pad, intake);
    return;
  }

  GstElement *decoder = gst_element_factory_make ("decodebin", NULL);
  watch_decoder (intake, decoder);
  link_to (pad, prepend (intake, decoder, NULL));
}

static void
take_pads (GstQuadIntake *intake, GstElement *element)
{
  if (G_OBJECT_TYPE (element) == GST_TYPE_BIN) {
    /* The list is newest first, and the first stream written is the one to use. */
    for (GList *child = g_list_last (GST_BIN_CHILDREN (element)); child; child = child->prev)
      take_pads (intake, child->data);
    return;
  }

  for (GList *pad = element->srcpads; pad; pad = pad->next)
    take_pad (element, pad->data, intake);
  /* After the handlers that make a fragment's own delayed links. */
  g_signal_connect_after (element, "pad-added", G_CALLBACK (take_pad), intake);
}

GstQuadIntake *
gst_quad_intake_new (GstBin *pipeline, GstElement *source, GstCaps *const formats[GST_QUAD_N_MEDIA],
    gboolean software_only, GstQuadReceiveFunc receive, gpointer data)
{
  GstQuadIntake *intake = g_new (GstQuadIntake, 1);

  *intake = (GstQuadIntake){
    .pipeline = pipeline, .software_only = software_only, .receive = receive, .data = data
  };
  g_rec_mutex_init (&intake->lock);
  for (guint media = 0; media < GST_QUAD_N_MEDIA; media++)
    gst_caps_replace (&intake->formats[media], formats[media]);

  gst_bin_add (pipeline, source);
  if (g_signal_lookup ("autoplug-select", G_OBJECT_TYPE (source)))
    watch_decoder (intake, source);
  else
    take_pads (intake, source);
  return intake;
}

gboolean
gst_quad_intake_has_wanted (GstQuadIntake *intake)
{
  return g_atomic_int_get (&intake->taken[GST_QUAD_MEDIA_VIDEO]) ||
      g_atomic_int_get (&intake->taken[GST_QUAD_MEDIA_AUDIO]);
}

void
gst_quad_intake_free (GstQuadIntake *intake)
{
  g_rec_mutex_lock (&intake->lock);
  intake->stopping = TRUE;
  g_rec_mutex_unlock (&intake->lock);

  /* A stream that prerolls or fails during the first step has the pipeline finish that step later,
   * from another thread, even if it has reached NULL by then. A second step cancels that. */
  if (GST_STATE (intake->pipeline) > GST_STATE_NULL)
    gst_element_set_state (GST_ELEMENT (intake->pipeline), GST_STATE_READY);
  gst_element_set_state (GST_ELEMENT (intake->pipeline), GST_STATE_NULL);

  for (guint media = 0; media < GST_QUAD_N_MEDIA; media++)
    gst_clear_caps (&intake->formats[media]);
  g_rec_mutex_clear (&intake->lock);
  g_free (intake);
}
