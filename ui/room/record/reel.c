#include "ui/room/record/reel.h"

#include <gst/app/app.h>

#include "ui/media/branch.h"
#include "ui/media/elements.h"
#include "ui/media/recording.h"
#include "ui/room/record/disk.h"

/* A disk that is this far behind has stalled. */
#define MAX_BACKLOG_SECONDS 10

#define SOURCE "appsrc format=time max-bytes=0 emit-signals=false"
#define PICTURE                                                                                    \
  "%s name=muxer ! fdsink name=file sync=false async=false enable-last-sample=false " SOURCE       \
  " name=video ! h264parse ! muxer. "
/* audiorate fills gaps, which MP4 cannot express and players would close up. */
#define SOUND SOURCE " name=sound ! audiorate tolerance=5000000 ! audioconvert ! %s ! muxer."

struct _QmReel {
  gchar *wanted;
  QmDiskFile *file;
  QmBranch *branch; /* NULL when there is no more to write */
  gboolean has_sound, playing;
  gchar *failure;

  GstCaps *caps; /* of the frames; NULL before the first */
  GstClockTime origin, length, audio_delay, head_start;
};

static void
fail (QmReel *reel, const gchar *reason)
{
  const gchar *path = qm_reel_get_path (reel, 0);
  g_autofree gchar *name = g_filename_display_name (path ? path : reel->wanted);

  if (!reel->failure)
    reel->failure = g_strdup_printf ("cannot write %s: %s", name, reason);
}

static void
on_message (GstMessage *message, gpointer data)
{
  QmReel *reel = data;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    g_autofree gchar *reason =
        qm_recording_explain (qm_branch_get_pipeline (reel->branch), message);
    g_autoptr (GError) error = NULL;

    gst_message_parse_error (message, &error, NULL);
    fail (reel, reason ? reason : error->message);
    qm_disk_file_mark_cut_short (reel->file);
  }
  if (GST_MESSAGE_TYPE (message) & (GST_MESSAGE_ERROR | GST_MESSAGE_EOS))
    g_clear_pointer (&reel->branch, qm_branch_free);
}

static void
close_file (gpointer file)
{
  qm_disk_file_close (file);
  qm_disk_file_unref (file);
}

static QmReel *
reel_new (const gchar *path, QmDiskFile *file, gboolean has_sound)
{
  QmReel *reel = g_new0 (QmReel, 1);
  g_autoptr (GError) error = NULL;
  const QmRecordingFormat *format = qm_recording_find_format (path, TRUE, NULL);
  GstElement *pipeline = has_sound
      ? qm_elements_parse (&error, PICTURE SOUND, format->muxer, format->audio_encoder)
      : qm_elements_parse (&error, PICTURE, format->muxer);

  reel->wanted = g_strdup (path);
  reel->audio_delay = format->audio_delay;
  reel->has_sound = has_sound;
  reel->file = file;
  if (!pipeline) {
    fail (reel, error->message);
    qm_disk_file_close (reel->file);
    return reel;
  }

  /* The descriptor stays open for as long as the sink might be in a write. */
  reel->branch = qm_branch_new (pipeline, on_message, reel);
  g_object_set_data_full (G_OBJECT (qm_branch_get_child (reel->branch, "file")), "quadmeet-file",
      qm_disk_file_ref (reel->file), close_file);
  return reel;
}

QmReel *
qm_reel_new (const gchar *path)
{
  return reel_new (path, qm_disk_file_new (path), TRUE);
}

QmReel *
qm_reel_new_silent (
    const gchar *path, int descriptor, const gchar *comment, GstClockTime head_start)
{
  QmReel *reel = reel_new (path, qm_disk_file_adopt (path, descriptor), FALSE);

  reel->head_start = head_start;
  if (reel->branch)
    gst_tag_setter_add_tags (GST_TAG_SETTER (qm_branch_get_child (reel->branch, "muxer")),
        GST_TAG_MERGE_REPLACE, GST_TAG_COMMENT, comment, NULL);
  return reel;
}

void
qm_reel_free (QmReel *reel)
{
  g_clear_pointer (&reel->branch, qm_branch_free);
  qm_disk_file_unref (reel->file);
  gst_clear_caps (&reel->caps);
  g_free (reel->failure);
  g_free (reel->wanted);
  g_free (reel);
}

static GstAppSrc *
get_source (QmReel *reel, const gchar *name)
{
  return GST_APP_SRC (qm_branch_get_child (reel->branch, name));
}

static void
push (QmReel *reel, const gchar *track, GstSample *sample, GstClockTime origin)
{
  if (!reel->branch || reel->failure || GST_BUFFER_PTS (gst_sample_get_buffer (sample)) < origin)
    return;

  GstAppSrc *source = get_source (reel, track);
  GstBuffer *buffer = gst_buffer_copy (gst_sample_get_buffer (sample));

  /* The encoder reorders no frames. */
  GST_BUFFER_PTS (buffer) -= origin;
  GST_BUFFER_DTS (buffer) = GST_BUFFER_PTS (buffer);
  gst_app_src_set_caps (source, gst_sample_get_caps (sample));
  gst_app_src_push_buffer (source, buffer);
}

static gboolean
has_stalled (QmReel *reel)
{
  gint frames = 30, seconds = 1;

  gst_structure_get_fraction (
      gst_caps_get_structure (reel->caps, 0), "framerate", &frames, &seconds);
  return gst_app_src_get_current_level_buffers (get_source (reel, "video")) * seconds >
      (MAX_BACKLOG_SECONDS + reel->head_start / GST_SECOND) * frames;
}

void
qm_reel_add_frame (QmReel *reel, GstSample *frame)
{
  GstBuffer *buffer = gst_sample_get_buffer (frame);

  if (!reel->caps) {
    reel->caps = gst_caps_ref (gst_sample_get_caps (frame));
    reel->origin = GST_BUFFER_PTS (buffer);
  }
  reel->length = GST_BUFFER_PTS (buffer) - reel->origin +
      (GST_BUFFER_DURATION_IS_VALID (buffer) ? GST_BUFFER_DURATION (buffer) : 1);
  push (reel, "video", frame, reel->origin);
  if (reel->branch && has_stalled (reel))
    fail (reel, "the disk has stalled, or is too slow");
}

void
qm_reel_add_sound (QmReel *reel, GstSample *sound)
{
  if (reel->caps)
    push (reel, "sound", sound, reel->origin + reel->audio_delay);
  /* The muxer holds sound back until there is a frame to go with it. */
  if (reel->branch &&
      gst_app_src_get_current_level_time (get_source (reel, "sound")) >
          2 * MAX_BACKLOG_SECONDS * GST_SECOND)
    fail (reel, "the picture has stopped");
}

gboolean
qm_reel_suits (QmReel *reel, GstSample *frame, GstClockTime max_length)
{
  return !reel->caps ||
      (GST_BUFFER_PTS (gst_sample_get_buffer (frame)) - reel->origin < max_length &&
          gst_caps_is_equal (reel->caps, gst_sample_get_caps (frame)));
}

void
qm_reel_end (QmReel *reel)
{
  if (!reel->caps)
    g_clear_pointer (&reel->branch, qm_branch_free);
  if (reel->branch)
    gst_app_src_end_of_stream (get_source (reel, "video"));
  if (reel->branch && reel->has_sound)
    gst_app_src_end_of_stream (get_source (reel, "sound"));
}

gboolean
qm_reel_poll (QmReel *reel)
{
  gboolean closed = qm_disk_file_is_closed (reel->file);

  if (reel->branch && !reel->playing && qm_reel_get_path (reel, 0)) {
    g_object_set (qm_branch_get_child (reel->branch, "file"), "fd",
        qm_disk_file_get_descriptor (reel->file), NULL);
    qm_branch_play (reel->branch);
    reel->playing = TRUE;
  }
  return !closed;
}

const gchar *
qm_reel_get_path (QmReel *reel, GTimeSpan patience)
{
  return qm_disk_file_get_path (reel->file, patience);
}

const gchar *
qm_reel_get_failure (QmReel *reel)
{
  const gchar *reason = qm_disk_file_get_failure (reel->file);

  if (reason)
    fail (reel, reason);
  return reel->failure;
}

GstClockTime
qm_reel_get_length (QmReel *reel)
{
  return reel->length;
}
