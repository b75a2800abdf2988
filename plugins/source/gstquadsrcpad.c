#include "plugins/source/gstquadsrcpad.h"

#include <gst/base/base.h>
#include <gst/video/video.h>

#define GST_CAT_DEFAULT gst_quad_src_debug

/* A sink holds each buffer for the pipeline's latency, so the queue spans that much more. */
#define MAX_HELD_LATENCY GST_SECOND

static const struct {
  const gchar *caps;
  GstClockTime latency;
  GstClockTime max_span;
  guint max_buffers;
} media_facts[GST_QUAD_N_MEDIA] = {
  [GST_QUAD_MEDIA_VIDEO] = { "video/x-raw", GST_QUAD_VIDEO_LATENCY, 100 * GST_MSECOND, 32 },
  [GST_QUAD_MEDIA_AUDIO] = { "audio/x-raw, layout=interleaved", GST_QUAD_AUDIO_LATENCY,
      200 * GST_MSECOND, 512 },
};

typedef struct {
  GstBuffer *buffer;
  GstCaps *caps;
} Item;

struct _GstQuadSrcPad {
  GstPad parent;
  GstQuadMedia media;
  gboolean idle; /* atomic */

  GMutex lock;
  GCond changed;
  GstQueueArray *queue;          /* lock: of Item */
  gboolean flushing;             /* lock */
  gboolean ending;               /* lock */
  gboolean dropped;              /* lock */
  GstClockTime newest;           /* lock */
  GstClockTime pipeline_latency; /* lock */

  /* Only the pad's thread uses these. */
  gboolean started, ended;
  GstCaps *caps;
  gboolean warned;
  gboolean peer_reads_strides;
};

G_DEFINE_FINAL_TYPE (GstQuadSrcPad, gst_quad_src_pad, GST_TYPE_PAD)

static void
clear_item (gpointer data)
{
  Item *item = data;

  gst_clear_buffer (&item->buffer);
  gst_clear_caps (&item->caps);
}

void
gst_quad_src_pad_set_idle (GstQuadSrcPad *self, gboolean idle)
{
  g_atomic_int_set (&self->idle, idle);
}

gboolean
gst_quad_src_pad_is_idle (GstQuadSrcPad *self)
{
  return g_atomic_int_get (&self->idle);
}

static gboolean
is_overfull (GstQuadSrcPad *self)
{
  const Item *oldest = gst_queue_array_peek_head_struct (self->queue);

  return gst_queue_array_get_length (self->queue) > media_facts[self->media].max_buffers ||
      self->newest - GST_BUFFER_PTS (oldest->buffer) >
      media_facts[self->media].max_span + self->pipeline_latency;
}

void
gst_quad_src_pad_enqueue (GstQuadSrcPad *self, GstBuffer *buffer, GstCaps *caps)
{
  QM_HOLD_MUTEX (&self->lock);

  if (self->flushing) {
    gst_buffer_unref (buffer);
    return;
  }

  /* Time never runs backwards, even when a source's delay shrinks. */
  GST_BUFFER_PTS (buffer) = self->newest = MAX (self->newest, GST_BUFFER_PTS (buffer));
  self->ending = FALSE;
  gst_queue_array_push_tail_struct (self->queue, &(Item){ buffer, gst_caps_ref (caps) });
  while (is_overfull (self)) {
    clear_item (gst_queue_array_pop_head_struct (self->queue));
    self->dropped = TRUE;
  }
  g_cond_signal (&self->changed);
}

void
gst_quad_src_pad_end (GstQuadSrcPad *self)
{
  QM_HOLD_MUTEX (&self->lock);

  self->ending = TRUE;
  g_cond_signal (&self->changed);
}

/* An empty @item is the end of the stream. FALSE when flushing. */
static gboolean
dequeue (GstQuadSrcPad *self, Item *item)
{
  QM_HOLD_MUTEX (&self->lock);

  while (!self->flushing && !self->ending && gst_queue_array_is_empty (self->queue))
    g_cond_wait (&self->changed, &self->lock);
  if (self->flushing)
    return FALSE;

  if (gst_queue_array_is_empty (self->queue)) {
    self->ending = FALSE;
    return TRUE;
  }
  *item = *(Item *) gst_queue_array_pop_head_struct (self->queue);
  if (self->dropped)
    GST_BUFFER_FLAG_SET (item->buffer, GST_BUFFER_FLAG_DISCONT);
  self->dropped = FALSE;
  return TRUE;
}

static void
start_stream (GstQuadSrcPad *self)
{

  g_autofree gchar *id = g_strdup_printf ("%08x/%s", g_random_int (), GST_PAD_NAME (self));
  GstEvent *event = gst_event_new_stream_start (id);

  gst_event_set_group_id (event, gst_util_group_id_next ());
  gst_pad_push_event (GST_PAD (self), event);
  gst_clear_caps (&self->caps);
  self->started = TRUE;
  self->ended = FALSE;
}

static void
negotiate (GstQuadSrcPad *self, GstCaps *caps)
{
  GstPad *pad = GST_PAD (self);
  gboolean first = !self->caps;
  gboolean changed = first || !gst_caps_is_equal (caps, self->caps);

  gst_caps_replace (&self->caps, caps);
  if (changed) {
    gst_pad_push_event (pad, gst_event_new_caps (caps));
    self->warned = FALSE;
  }
  if (first) {
    GstSegment segment;

    gst_segment_init (&segment, GST_FORMAT_TIME);
    gst_pad_push_event (pad, gst_event_new_segment (&segment));
  }
  if ((gst_pad_check_reconfigure (pad) || changed) && self->media == GST_QUAD_MEDIA_VIDEO) {
    g_autoptr (GstQuery) query = gst_query_new_allocation (caps, FALSE);

    self->peer_reads_strides = gst_pad_peer_query (pad, query) &&
        gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  }
}

static gboolean
is_padded (const GstVideoMeta *meta, const GstVideoInfo *info)
{
  for (guint i = 0; i < meta->n_planes; i++) {
    if (meta->stride[i] != info->stride[i] || meta->offset[i] != info->offset[i])
      return TRUE;
  }
  return FALSE;
}

/* For a peer that ignores GstVideoMeta, and would show a padded frame as garbage. */
static void
remove_padding (Item *item)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (item->buffer);
  GstVideoFrame from, to;
  GstVideoInfo info;

  if (!meta || !gst_video_info_from_caps (&info, item->caps) || !is_padded (meta, &info) ||
      !gst_video_frame_map (&from, &info, item->buffer, GST_MAP_READ))
    return;

  g_autoptr (GstBuffer) plain = gst_buffer_new_allocate (NULL, info.size, NULL);
  gst_buffer_copy_into (
      plain, item->buffer, GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  if (gst_video_frame_map (&to, &info, plain, GST_MAP_WRITE)) {
    gst_video_frame_copy (&to, &from);
    gst_video_frame_unmap (&to);
    gst_buffer_replace (&item->buffer, plain);
  }
  gst_video_frame_unmap (&from);
}

static void
warn_of_refusal (GstQuadSrcPad *self)
{
  g_autoptr (GstElement) element = gst_pad_get_parent_element (GST_PAD (self));

  if (element && !self->warned) {
    GST_ELEMENT_WARNING (element, CORE, NEGOTIATION,
        ("The next element refuses the source's %s. Put a converter between them.",
            GST_PAD_NAME (self)),
        ("%" GST_PTR_FORMAT, self->caps));
  }
  self->warned = TRUE;
}

static void
push_next (gpointer data)
{
  GstQuadSrcPad *self = data;
  Item item = { 0 };

  if (!dequeue (self, &item)) {
    gst_pad_pause_task (GST_PAD (self));
    return;
  }
  if (!self->started || (self->ended && item.buffer))
    start_stream (self);

  if (item.buffer) {
    negotiate (self, item.caps);
    if (self->media == GST_QUAD_MEDIA_VIDEO && !self->peer_reads_strides)
      remove_padding (&item);
    GstFlowReturn flow = gst_pad_push (GST_PAD (self), g_steal_pointer (&item.buffer));

    if (flow == GST_FLOW_NOT_NEGOTIATED)
      warn_of_refusal (self);
    else if (flow == GST_FLOW_EOS && !GST_PAD_IS_EOS (self))
      gst_pad_push_event (GST_PAD (self), gst_event_new_eos ());
    clear_item (&item);
  } else if (!self->ended) {
    self->ended = TRUE;
    gst_pad_push_event (GST_PAD (self), gst_event_new_eos ());
  }
}

static gboolean
activate_mode (GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
  GstQuadSrcPad *self = GST_QUAD_SRC_PAD (pad);

  if (mode != GST_PAD_MODE_PUSH)
    return FALSE;

  g_mutex_lock (&self->lock);
  self->flushing = !active;
  self->ending = FALSE;
  self->newest = 0;
  while (!gst_queue_array_is_empty (self->queue))
    clear_item (gst_queue_array_pop_head_struct (self->queue));
  g_cond_signal (&self->changed);
  g_mutex_unlock (&self->lock);

  if (!active)
    return gst_pad_stop_task (pad);
  self->started = FALSE;
  return gst_pad_start_task (pad, push_next, self, NULL);
}

static gboolean
handle_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_LATENCY:
      gst_query_set_latency (
          query, TRUE, media_facts[GST_QUAD_SRC_PAD (pad)->media].latency, GST_CLOCK_TIME_NONE);
      return TRUE;
    case GST_QUERY_CAPS:
    case GST_QUERY_ACCEPT_CAPS:
      return gst_pad_query_default (pad, parent, query);
    default:
      return FALSE;
  }
}

static gboolean
handle_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstQuadSrcPad *self = GST_QUAD_SRC_PAD (pad);
  GstEventType type = GST_EVENT_TYPE (event);

  if (type == GST_EVENT_LATENCY) {
    QM_HOLD_MUTEX (&self->lock);
    GstClockTime latency;

    gst_event_parse_latency (event, &latency);
    self->pipeline_latency = MIN (latency, MAX_HELD_LATENCY);
  }
  gst_event_unref (event);
  return type == GST_EVENT_LATENCY || type == GST_EVENT_RECONFIGURE || type == GST_EVENT_QOS;
}

GstCaps *
gst_quad_src_pad_query_formats (GstQuadSrcPad *self)
{
  g_autoptr (GstCaps) raw = gst_caps_from_string (media_facts[self->media].caps);
  g_autoptr (GstCaps) accepted = gst_pad_peer_query_caps (GST_PAD (self), raw);
  GstCaps *formats = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (accepted); i++) {
    const GValue *format = gst_structure_get_value (gst_caps_get_structure (accepted, i), "format");
    GstCaps *one = gst_caps_copy (raw);

    if (format)
      gst_caps_set_value (one, "format", format);
    formats = gst_caps_merge (formats, one);
  }
  if (gst_caps_is_empty (formats))
    gst_caps_replace (&formats, raw);
  return formats;
}

GstQuadSrcPad *
gst_quad_src_pad_new (GstPadTemplate *template, GstQuadMedia media)
{
  GstQuadSrcPad *self = g_object_new (GST_TYPE_QUAD_SRC_PAD, "name", template->name_template,
      "direction", GST_PAD_SRC, "template", template, NULL);

  self->media = media;
  return self;
}

static void
gst_quad_src_pad_finalize (GObject *object)
{
  GstQuadSrcPad *self = GST_QUAD_SRC_PAD (object);

  gst_queue_array_free (self->queue);
  gst_clear_caps (&self->caps);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  G_OBJECT_CLASS (gst_quad_src_pad_parent_class)->finalize (object);
}

static void
gst_quad_src_pad_class_init (GstQuadSrcPadClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = gst_quad_src_pad_finalize;
}

static void
gst_quad_src_pad_init (GstQuadSrcPad *self)
{
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  self->queue = gst_queue_array_new_for_struct (sizeof (Item), 8);
  self->flushing = TRUE;
  gst_pad_set_activatemode_function (GST_PAD (self), activate_mode);
  gst_pad_set_query_function (GST_PAD (self), handle_query);
  gst_pad_set_event_function (GST_PAD (self), handle_event);
}
