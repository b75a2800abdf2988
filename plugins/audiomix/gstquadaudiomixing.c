/* The mixing thread of quadaudiomix: choose a format, then fill, sum and send block after block. */

#include <stdlib.h>
#include <string.h>

#include "plugins/audiomix/gstquadaudiomix.h"
#include "plugins/audiomix/gstquadaudioreturnpad.h"
#include "plugins/common/inbox.h"
#include "plugins/common/vacancy.h"

#define DEFAULT_RATE 48000
/* A live mix that starts further behind the clock skips to the present. */
#define MAX_CATCH_UP GST_SECOND

static gint
compare_inputs (gconstpointer a, gconstpointer b)
{
  return (gint) gst_quad_audio_mix_pad_get_number (*(GstQuadAudioMixPad **) a) -
      (gint) gst_quad_audio_mix_pad_get_number (*(GstQuadAudioMixPad **) b);
}

static gint
compare_returns (gconstpointer a, gconstpointer b)
{
  return (gint) gst_quad_audio_return_pad_get_number (*(GstQuadAudioReturnPad **) a) -
      (gint) gst_quad_audio_return_pad_get_number (*(GstQuadAudioReturnPad **) b);
}

static GPtrArray *
list_pads (GList *pads, GType type, GCompareFunc compare)
{
  GPtrArray *array = g_ptr_array_new_full (4, gst_object_unref);

  for (; pads; pads = pads->next) {
    if (G_OBJECT_TYPE (pads->data) == type)
      g_ptr_array_add (array, gst_object_ref (pads->data));
  }
  g_ptr_array_sort (array, compare);
  return array;
}

/* A released input stays for one more block, unless a new one already has its number. */
static void
keep_leavers (GstQuadAudioMix *self, GPtrArray *old_inputs)
{
  self->any_leaving = FALSE;
  for (guint i = 0; i < old_inputs->len; i++) {
    GstQuadAudioMixPad *pad = old_inputs->pdata[i];

    if (!bsearch (&pad, self->inputs->pdata, self->inputs->len, sizeof pad, compare_inputs) &&
        gst_quad_audio_mix_pad_leave (pad) && self->inputs->len < GST_QUAD_AUDIO_MAX_INPUTS) {
      g_ptr_array_add (self->inputs, gst_object_ref (pad));
      g_ptr_array_sort (self->inputs, compare_inputs);
      self->any_leaving = TRUE;
    }
  }
}

static void
refresh_pads (GstQuadAudioMix *self)
{
  GstElement *element = GST_ELEMENT (self);
  g_autoptr (GPtrArray) old_inputs = NULL;
  g_autoptr (GPtrArray) old_returns = NULL;

  GST_OBJECT_LOCK (self);
  if (!self->inputs || self->any_leaving || self->pads_cookie != element->pads_cookie) {
    old_inputs = self->inputs;
    old_returns = self->returns;
    self->inputs = list_pads (element->sinkpads, GST_TYPE_QUAD_AUDIO_MIX_PAD, compare_inputs);
    self->returns = list_pads (element->srcpads, GST_TYPE_QUAD_AUDIO_RETURN_PAD, compare_returns);
    self->pads_cookie = element->pads_cookie;
  }
  GST_OBJECT_UNLOCK (self);
  if (old_inputs)
    keep_leavers (self, old_inputs);
}

/* With "src" unlinked, a format that all returns take spares them a conversion. */
static GstCaps *
query_allowed_caps (GstQuadAudioMix *self)
{
  GstPad *src = GST_AGGREGATOR_SRC_PAD (self);
  g_autoptr (GstCaps) possible = gst_pad_get_pad_template_caps (src);

  if (gst_pad_is_linked (src))
    return gst_pad_peer_query_caps (src, possible);

  g_autoptr (GstCaps) common = gst_caps_ref (possible);

  for (guint i = 0; i < self->returns->len && !gst_caps_is_empty (common); i++)
    gst_caps_take (&common, gst_pad_peer_query_caps (self->returns->pdata[i], common));
  return gst_caps_ref (gst_caps_is_empty (common) ? possible : common);
}

static void
restart_inputs (GstQuadAudioMix *self)
{
  for (guint i = 0; i < self->inputs->len; i++)
    gst_quad_audio_mix_pad_restart (self->inputs->pdata[i]);
}

static void
set_mix_format (GstQuadAudioMix *self, const GstAudioInfo *src_info)
{
  GstQuadAudioBlock *block = &self->block;
  gsize n_samples = src_info->rate / QM_AUDIO_BLOCKS_PER_SECOND * src_info->channels;
  GstAudioInfo info;

  block->src_info = *src_info;
  gst_audio_info_set_format (
      &info, GST_AUDIO_FORMAT_F32, src_info->rate, src_info->channels, src_info->position);
  if (block->info.rate > 0 && gst_audio_info_is_equal (&info, &block->info))
    return;

  if (self->started)
    block->time = gst_util_uint64_scale_int_round (block->time, info.rate, block->info.rate);
  block->info = info;
  block->sum = g_renew (gdouble, block->sum, n_samples);
  block->scratch = g_renew (gfloat, block->scratch, n_samples);
  restart_inputs (self);
}

/* The format never depends on the inputs, so that none of them can change or delay it. */
gboolean
gst_quad_audio_mix_negotiate (GstAggregator *aggregator)
{
  GstQuadAudioMix *self = GST_QUAD_AUDIO_MIX (aggregator);
  GstAudioInfo info;

  refresh_pads (self);
  gst_audio_info_set_format (&info, GST_AUDIO_FORMAT_S16, DEFAULT_RATE, 1, NULL);

  g_autoptr (GstCaps) allowed = query_allowed_caps (self);
  g_autoptr (GstCaps) caps = gst_quad_audio_output_choose_caps (aggregator->srcpad, allowed, &info);

  if (!caps || !gst_audio_info_from_caps (&info, caps)) {
    GST_ELEMENT_ERROR (self, CORE, NEGOTIATION,
        ("What is linked to src takes none of its formats. Put audioconvert in between."), (NULL));
    return FALSE;
  }
  set_mix_format (self, &info);
  gst_aggregator_set_src_caps (aggregator, caps);
  return gst_quad_audio_output_set_format (&self->output, &self->block, &info);
}

typedef struct {
  gboolean any_live, any_awaited;
} Wait;

static gboolean
await_input (GstElement *element, GstPad *sink, gpointer data)
{
  GstAggregatorPad *pad = GST_AGGREGATOR_PAD (sink);
  Wait *wait = data;

  wait->any_awaited |= gst_quad_audio_mix_pad_await (GST_QUAD_AUDIO_MIX_PAD (pad));
  wait->any_live |= qm_inbox_is_live (pad) && !gst_aggregator_pad_is_eos (pad);
  return TRUE;
}

/* The aggregator does not see the inboxes, so a block for which all inputs have delivered is
 * declared overdue. */
GstClockTime
gst_quad_audio_mix_get_next_time (GstAggregator *aggregator)
{
  GstQuadAudioMix *self = GST_QUAD_AUDIO_MIX (aggregator);
  Wait wait = { 0 };

  self->is_early = FALSE;
  qm_vacancy_excuse_pads (aggregator);
  if (GST_STATE (self) != GST_STATE_PLAYING && GST_STATE_NEXT (self) != GST_STATE_PLAYING)
    return GST_CLOCK_TIME_NONE;
  if (!self->started)
    return gst_aggregator_simple_get_next_time (aggregator);

  gst_element_foreach_sink_pad (GST_ELEMENT (self), await_input, &wait);
  self->is_early = wait.any_live && !wait.any_awaited;
  return self->is_early ? 0 : gst_quad_audio_block_to_time (&self->block, self->block.time);
}

static void
skip_backlog (GstQuadAudioMix *self)
{
  GstQuadAudioBlock *block = &self->block;
  GstClockTime lag = qm_lag_measure (
      &self->lag, GST_AGGREGATOR (self), gst_quad_audio_block_to_time (block, block->time));

  if (lag > 0) {
    block->time += gst_quad_audio_block_to_frames (block, lag - lag % GST_QUAD_AUDIO_BLOCK_TIME);
    restart_inputs (self);
  }
}

static void
start_timeline (GstQuadAudioMix *self, gboolean timeout)
{
  GstQuadAudioBlock *block = &self->block;
  GstClockTime start = gst_aggregator_simple_get_next_time (GST_AGGREGATOR (self));
  GstClockTime now = gst_element_get_current_running_time (GST_ELEMENT (self));

  if (!GST_CLOCK_TIME_IS_VALID (start))
    start = 0;
  if (timeout && GST_CLOCK_TIME_IS_VALID (now) && GST_CLOCK_TIME_IS_VALID (block->latency) &&
      now > start + block->latency + MAX_CATCH_UP)
    start = now - block->latency - (now - block->latency) % GST_QUAD_AUDIO_BLOCK_TIME;
  block->time = gst_quad_audio_block_to_frames (block, start);
  self->started = TRUE;

  GST_OBJECT_LOCK (self);
  block->segment = GST_AGGREGATOR_PAD (GST_AGGREGATOR_SRC_PAD (self))->segment;
  block->seqnum = self->seek_seqnum;
  GST_OBJECT_UNLOCK (self);
  restart_inputs (self);
}

/* Gathers the inputs' sound, and shortens the block if it is the last. */
static GstFlowReturn
fill_block (GstQuadAudioMix *self, gboolean timeout)
{
  GstQuadAudioBlock *block = &self->block;
  gboolean any_lacking = FALSE, any_open = FALSE, any_ended = FALSE;
  gint64 longest = 0;

  block->frames = block->info.rate / QM_AUDIO_BLOCKS_PER_SECOND;
  for (guint i = 0; i < self->inputs->len; i++) {
    GstAggregatorPad *pad = self->inputs->pdata[i];
    gint64 frames = gst_quad_audio_mix_pad_fill (self->inputs->pdata[i], block);

    if (gst_quad_audio_mix_pad_is_leaving (self->inputs->pdata[i]))
      continue;
    longest = MAX (longest, frames);
    if (gst_aggregator_pad_is_eos (pad)) {
      any_ended |= GST_PAD_IS_EOS (pad); /* and not merely vacant */
    } else {
      any_open = TRUE;
      any_lacking |= frames < block->frames;
    }
  }

  if (any_ended && !any_open)
    block->frames = MIN (block->frames, longest);
  else if (!timeout && (any_lacking || longest < block->frames))
    return GST_AGGREGATOR_FLOW_NEED_DATA;

  if (GST_CLOCK_TIME_IS_VALID (block->segment.stop)) {
    GstClockTime stop =
        gst_segment_to_running_time (&block->segment, GST_FORMAT_TIME, block->segment.stop);
    gint64 left = gst_quad_audio_block_to_frames (block, stop) - block->time;

    block->frames = CLAMP (left, 0, block->frames);
  }
  return block->frames > 0 ? GST_FLOW_OK : GST_FLOW_EOS;
}

static void
stamp_block (GstQuadAudioBlock *block)
{
  GstClockTime start = gst_quad_audio_block_to_time (block, block->time);

  block->pts = gst_segment_position_from_running_time (&block->segment, GST_FORMAT_TIME, start);
  block->duration = gst_quad_audio_block_to_time (block, block->time + block->frames) - start;
  block->stream_time = gst_segment_to_stream_time (&block->segment, GST_FORMAT_TIME, block->pts);
}

/* Both lists are in order of number, so one walk pairs them. Returns whether anyone is listening.
 */
static gboolean
push_returns (GstQuadAudioMix *self, const gfloat **shares)
{
  gboolean heard = FALSE;
  guint input = 0;

  for (guint i = 0; i < self->returns->len; i++) {
    guint number = gst_quad_audio_return_pad_get_number (self->returns->pdata[i]);
    const gfloat *own = NULL;

    for (; input < self->inputs->len; input++) {
      guint input_number = gst_quad_audio_mix_pad_get_number (self->inputs->pdata[input]);

      if (input_number > number)
        break;
      own = input_number == number ? shares[input] : NULL;
    }
    heard |= gst_quad_audio_return_pad_push (self->returns->pdata[i], &self->block, own);
  }
  return heard;
}

static GstFlowReturn
mix_block (GstQuadAudioMix *self)
{
  GstQuadAudioBlock *block = &self->block;
  const gfloat *shares[GST_QUAD_AUDIO_MAX_INPUTS] = { NULL };

  block->volume = gst_quad_audio_volume_at (&self->volume, GST_OBJECT (self), block->stream_time);
  memset (block->sum, 0, sizeof (gdouble) * block->frames * block->info.channels);
  for (guint i = 0; i < self->inputs->len; i++)
    shares[i] = gst_quad_audio_mix_pad_mix (self->inputs->pdata[i], block, &self->floor);

  gboolean heard = push_returns (self, shares);
  GstFlowReturn flow = gst_aggregator_finish_buffer (
      GST_AGGREGATOR (self), gst_quad_audio_output_render (&self->output, block, NULL, 1));

  return flow == GST_FLOW_NOT_LINKED || (flow == GST_FLOW_EOS && heard) ? GST_FLOW_OK : flow;
}

static void
post_levels (GstQuadAudioMix *self)
{
  GstStructure *levels = gst_structure_new ("quadaudiomix-levels", "running-time",
      GST_TYPE_CLOCK_TIME, gst_quad_audio_block_to_time (&self->block, self->block.time), "talker",
      G_TYPE_INT, self->floor.talker, NULL);

  for (guint i = 0; i < self->inputs->len; i++) {
    gdouble level;

    g_object_get (self->inputs->pdata[i], "level", &level, NULL);
    gst_structure_set (levels, GST_PAD_NAME (self->inputs->pdata[i]), G_TYPE_DOUBLE, level, NULL);
  }
  gst_element_post_message (
      GST_ELEMENT (self), gst_message_new_element (GST_OBJECT (self), levels));
}

static void
finish_block (GstQuadAudioMix *self)
{
  GstQuadAudioBlock *block = &self->block;

  block->time += block->frames;
  GST_OBJECT_LOCK (self);
  GstClockTime interval = self->level_interval;
  GST_AGGREGATOR_PAD (GST_AGGREGATOR_SRC_PAD (self))->segment.position =
      block->pts + block->duration;
  GST_OBJECT_UNLOCK (self);

  if (qm_floor_decide (&self->floor))
    gst_quad_audio_mix_set_talker (self, self->floor.talker);

  self->since_levels = interval > 0 ? self->since_levels + block->duration : 0;
  if (interval > 0 && self->since_levels >= interval) {
    self->since_levels %= interval;
    post_levels (self);
  }
}

GstFlowReturn
gst_quad_audio_mix_aggregate (GstAggregator *aggregator, gboolean timeout)
{
  GstQuadAudioMix *self = GST_QUAD_AUDIO_MIX (aggregator);
  GstQuadAudioBlock *block = &self->block;

  if (!self->output.convert)
    return GST_FLOW_NOT_NEGOTIATED;
  if ((!self->started && qm_vacancy_await_decoders (aggregator, &self->start_deadline)) ||
      qm_vacancy_recall_pads (aggregator))
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  refresh_pads (self);
  block->latency = gst_aggregator_get_latency (aggregator);
  if (!self->started)
    start_timeline (self, timeout);
  skip_backlog (self);

  GstFlowReturn flow = fill_block (self, timeout && !self->is_early);

  if (flow != GST_FLOW_OK)
    return flow;
  stamp_block (block);
  gst_aggregator_selected_samples (
      aggregator, block->pts, GST_CLOCK_TIME_NONE, block->duration, NULL);
  flow = mix_block (self);
  finish_block (self);
  return flow;
}
