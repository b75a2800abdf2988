#include "ui/media/clip.h"

#include <gst/app/app.h>
#include <gst/video/video.h>

#include "ui/media/elements.h"
#include "ui/media/feed.h"

#define POLL_TIME (100 * GST_MSECOND)
/* How many empty polls end a track that has not said that it has ended. */
#define POLLS_WHEN_STALLED 600
#define POLLS_WHEN_DONE 20
/* For a still, and for frames that do not say how long they last. */
#define DEFAULT_FRAME_TIME (40 * GST_MSECOND)
/* Encoders delay the first picture a little. Up to this much is covered by showing it early. */
#define MAX_LEAD_IN (500 * GST_MSECOND)
#define MAX_GAP (500 * GST_MSECOND)

struct _QmClip {
  gchar *path;
  QmMediaInfo info;
  GstClockTime repeat_until;

  /* Atomic, as each track has its own thread. */
  gint n_short_tracks;
  gint warned;
};

/* Used by the feed's streaming thread alone. */
typedef struct {
  QmClip *clip;
  QmTrack kind;
  GstElement *decoder;
  GstAppSink *sink;
  GstSample *still;
  GstClockTime pass_start; /* when this pass through the file began */
  GstClockTime position;   /* how far into the file it has come */
  GstClockTime last_start;
  gboolean failed;
} Track;

QmClip *
qm_clip_new (const gchar *path, const QmMediaInfo *info, GstClockTime repeat_until)
{
  QmClip *clip = g_atomic_rc_box_new0 (QmClip);

  clip->path = g_strdup (path);
  clip->info = *info;
  clip->repeat_until = repeat_until;
  return clip;
}

static void
clip_clear (gpointer clip)
{
  g_free (((QmClip *) clip)->path);
}

void
qm_clip_unref (QmClip *clip)
{
  g_atomic_rc_box_release_full (clip, clip_clear);
}

static void
track_free (gpointer data)
{
  Track *track = data;

  gst_element_set_state (track->decoder, GST_STATE_NULL);
  gst_object_unref (track->decoder);
  gst_clear_object (&track->sink);
  g_clear_pointer (&track->still, gst_sample_unref);
  qm_clip_unref (track->clip);
  g_free (track);
}

static void
warn_of_damage (Track *track, GstElement *feed, const gchar *damage)
{
  if (!g_atomic_int_compare_and_exchange (&track->clip->warned, FALSE, TRUE))
    return;

  g_autofree gchar *name = g_filename_display_name (track->clip->path);
  GST_ELEMENT_WARNING (feed, STREAM, DECODE,
      ("%s %s after %.1f s", name, damage, (gdouble) track->position / GST_SECOND), (NULL));
}

/* Many demuxers take a truncated file for one that has ended. One short track is normal, and
 * some durations are only estimates. */
static gboolean
file_ended_early (Track *track)
{
  const QmMediaInfo *info = &track->clip->info;

  return track->position + MAX (GST_SECOND, info->duration / 10) < info->duration &&
      track->pass_start == 0 &&
      g_atomic_int_add (&track->clip->n_short_tracks, 1) + 1 == info->has_video + info->has_audio;
}

/* What was decoded before an error is still on its way, and the GIF demuxer never sends EOS. */
static guint
patience (const Track *track)
{
  GstClockTime duration = track->clip->info.duration;
  gboolean complete = duration > 0 && track->position > 0 && track->position + MAX_GAP >= duration;

  return track->failed || complete ? POLLS_WHEN_DONE : POLLS_WHEN_STALLED;
}

/* The next sample of this pass, or NULL at its end. */
static GstSample *
decode (Track *track, GstElement *feed)
{
  if (GST_STATE_TARGET (track->decoder) != GST_STATE_PLAYING)
    gst_element_set_state (track->decoder, GST_STATE_PLAYING);

  for (guint polls = 0; polls < patience (track); polls++) {
    GstSample *sample = gst_app_sink_try_pull_sample (track->sink, POLL_TIME);
    g_autoptr (GstMessage) error =
        gst_bus_pop_filtered (GST_ELEMENT_BUS (track->decoder), GST_MESSAGE_ERROR);

    track->failed |= error != NULL;
    if (sample)
      return sample;
    /* A sink that has not started also claims to be at the end. */
    if (GST_PAD_IS_EOS (GST_BASE_SINK_PAD (track->sink)) && gst_app_sink_is_eos (track->sink))
      break;
  }
  if (track->failed || file_ended_early (track))
    warn_of_damage (track, feed, "is damaged or cut short");
  return NULL;
}

static gboolean
start_next_pass (Track *track)
{
  if (track->clip->repeat_until == 0 || track->position == 0)
    return FALSE;

  /* Both tracks step by the length of the file, and so stay in sync. */
  track->pass_start += track->clip->info.duration ? track->clip->info.duration : track->position;
  track->position = 0;
  track->failed = FALSE;
  gst_element_set_state (track->decoder, GST_STATE_NULL);
  return track->pass_start < track->clip->repeat_until;
}

/* The frames of a GIF all start at 0, and one wild time in a damaged file could add hours. */
static gboolean
is_believable (const Track *track, GstClockTime start)
{
  GstClockTime duration = track->clip->info.duration;

  if (!GST_CLOCK_TIME_IS_VALID (start) || (track->position > 0 && start <= track->last_start))
    return FALSE;
  return duration == 0 || start < MAX (2 * duration, track->position) + MAX_GAP;
}

static GstSample *
retime (Track *track, GstElement *feed, GstSample *sample)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  GstClockTime start = gst_segment_to_running_time (
      gst_sample_get_segment (sample), GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));

  if (track->still || !is_believable (track, start))
    start = track->position;

  gboolean has_duration = !track->still && GST_BUFFER_DURATION_IS_VALID (buffer);
  GstClockTime end = start + (has_duration ? GST_BUFFER_DURATION (buffer) : DEFAULT_FRAME_TIME);

  if (track->kind == QM_TRACK_VIDEO && track->position == 0 && start < MAX_LEAD_IN)
    start = 0;
  /* Demuxers and decoders skip what they cannot read, and do not say so. */
  if (track->position > 0 && start > track->position + MAX_GAP)
    warn_of_damage (track, feed, "may be damaged: it has a gap");
  track->last_start = start;
  track->position = end;
  return qm_feed_sample_new (
      buffer, gst_sample_get_caps (sample), track->pass_start + start, end - start);
}

static GstSample *
next_sample (GstElement *feed, gpointer data)
{
  Track *track = data;
  GstClockTime until = track->clip->repeat_until;

  if (until != 0 && track->pass_start + track->position >= until)
    return NULL;
  if (track->still)
    return retime (track, feed, track->still);

  g_autoptr (GstSample) sample = decode (track, feed);
  if (!sample && start_next_pass (track))
    sample = decode (track, feed);
  if (sample && track->clip->info.is_still)
    track->still = gst_sample_ref (sample);
  return sample ? retime (track, feed, sample) : NULL;
}

/* Leaves the tracks of the other kind undecoded. */
static gint
on_autoplug_select (
    GstElement *decodebin, GstPad *pad, GstCaps *caps, GstElementFactory *factory, Track *track)
{
  /* GstAutoplugSelectResult, which is in no installed header. */
  enum {
    TRY,
    EXPOSE
  };
  GstElementFactoryListType other = track->kind == QM_TRACK_VIDEO
      ? GST_ELEMENT_FACTORY_TYPE_MEDIA_AUDIO
      : GST_ELEMENT_FACTORY_TYPE_MEDIA_VIDEO | GST_ELEMENT_FACTORY_TYPE_MEDIA_IMAGE;

  return gst_element_factory_list_is_type (factory, GST_ELEMENT_FACTORY_TYPE_DECODER | other)
      ? EXPOSE
      : TRY;
}

/* Only the first track of the kind gets linked. */
static void
on_pad_added (GstElement *decodebin, GstPad *pad, GstElement *tail)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (tail, "sink");

  gst_pad_link (pad, sink);
}

/* A decoder copies every frame unless it is told that padded rows are welcome. */
static GstPadProbeReturn
accept_any_stride (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (info);

  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

static gboolean
build_decoder (Track *track, GError **error)
{
  GstBin *bin = GST_BIN (track->decoder);
  gboolean video = track->kind == QM_TRACK_VIDEO;
  const gchar *description = video
      ? "videoconvert ! videoflip name=flip ! appsink name=out sync=false max-buffers=2"
      : "audioconvert ! audio/x-raw,layout=interleaved ! appsink name=out sync=false max-buffers=8";
  GstElement *file = qm_elements_add (bin, "filesrc", error);
  GstElement *decodebin = file ? qm_elements_add (bin, "decodebin", error) : NULL;
  GstElement *tail = decodebin ? qm_elements_add_chain (bin, description, error) : NULL;

  if (!tail)
    return FALSE;

  g_object_set (file, "location", track->clip->path, NULL);
  g_signal_connect (decodebin, "autoplug-select", G_CALLBACK (on_autoplug_select), track);
  g_signal_connect (decodebin, "pad-added", G_CALLBACK (on_pad_added), tail);
  gst_element_link (file, decodebin);

  track->sink = GST_APP_SINK (gst_bin_get_by_name (bin, "out"));
  if (video) {
    g_autoptr (GstElement) flip = gst_bin_get_by_name (bin, "flip");

    g_object_set (flip, "video-direction", track->clip->info.turn, NULL);
    gst_pad_add_probe (GST_BASE_SINK_PAD (track->sink), GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM,
        accept_any_stride, NULL, NULL);
  }
  return TRUE;
}

GstElement *
qm_clip_add_track (QmClip *clip, QmTrack kind, GstBin *bin, GError **error)
{
  Track *track = g_new0 (Track, 1);

  track->clip = g_atomic_rc_box_acquire (clip);
  track->kind = kind;
  track->decoder = gst_object_ref_sink (gst_pipeline_new (NULL));
  if (!build_decoder (track, error)) {
    track_free (track);
    return NULL;
  }
  return qm_feed_add (bin, next_sample, track, track_free, error);
}
