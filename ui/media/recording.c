#include "ui/media/recording.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "ui/media/elements.h"

/* The encoders hold no frames back, so that short queues do and a recording ends promptly. */
#define H264                                                                                       \
  "x264enc speed-preset=superfast tune=zerolatency pass=qual quantizer=22 vbv-buf-capacity=0 "     \
  "key-int-max=60 ! h264parse"
#define VP8                                                                                        \
  "vp8enc deadline=1 cpu-used=-6 lag-in-frames=0 threads=4 target-bitrate=0 bits-per-pixel=0.1 "   \
  "keyframe-max-dist=60"
#define AAC "avenc_aac bitrate=128000 ! aacparse"
#define OPUS "opusenc bitrate=96000"

#define VIDEO_CHAIN                                                                                \
  "queue max-size-buffers=%d max-size-bytes=0 max-size-time=0 leaky=%s ! videoconvert ! "          \
  "video/x-raw,format=I420 ! %s ! queue"
/* The muxer holds sound back until it has the next frame, which can be a second away. */
#define AUDIO_CHAIN                                                                                \
  "queue max-size-buffers=0 max-size-time=2000000000 ! audioconvert ! audioresample ! "            \
  "audio/x-raw,rate=48000,channels=[1,2] ! %s"

/* A file in fragments needs no index at its end, and so plays however it was cut short. */
#define FRAGMENTS " fragment-duration=500"

static const QmRecordingFormat formats[] = {
  { ".mkv", "matroskamux", H264, OPUS, "video_%u", "audio_%u" },
  { ".mp4", "mp4mux" FRAGMENTS, H264, AAC, "video_%u", "audio_%u", QM_AAC_DELAY },
  { ".mov", "qtmux" FRAGMENTS, H264, AAC, "video_%u", "audio_%u", QM_AAC_DELAY },
  { ".webm", "webmmux", VP8, OPUS, "video_%u", "audio_%u" },
  { ".ts", "mpegtsmux", H264, AAC, "sink_%d", "sink_%d", QM_AAC_DELAY },
};

const QmRecordingFormat *
qm_recording_find_format (const gchar *path, gboolean for_h264, GError **error)
{
  const gchar *ending = strrchr (path, '.');
  g_autoptr (GString) known = g_string_new (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (for_h264 && !g_str_equal (formats[i].video_encoder, H264))
      continue;
    if (ending && g_ascii_strcasecmp (ending, formats[i].ending) == 0)
      return &formats[i];
    g_string_append_printf (known, " %s", formats[i].ending);
  }

  g_autofree gchar *name = g_filename_display_name (path);
  g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_INVAL,
      "cannot tell the format of %s. End its name with one of%s", name, known->str);
  return NULL;
}

gboolean
qm_recording_check_name (const gchar *path, GError **error)
{
  return qm_recording_find_format (path, FALSE, error) != NULL;
}

static gboolean
create_file (const gchar *path, gboolean overwrite, GError **error)
{
  int fd = open (path, O_WRONLY | O_CREAT | O_CLOEXEC | (overwrite ? 0 : O_EXCL), 0666);
  int cause = errno;

  if (fd >= 0) {
    close (fd);
    return TRUE;
  }

  g_autofree gchar *name = g_filename_display_name (path);
  g_set_error (error, G_FILE_ERROR, g_file_error_from_errno (cause), "cannot write %s: %s", name,
      cause == ENOENT ? "its folder does not exist" : g_strerror (cause));
  return FALSE;
}

static gboolean
add_track (GstBin *recording, const gchar *name, const gchar *description, GstElement *muxer,
    const gchar *muxer_pad, GstClockTime delay, GError **error)
{
  GstElement *chain = qm_elements_add_chain (recording, description, error);

  if (!chain)
    return FALSE;

  g_autoptr (GstPad) encoded = gst_element_get_static_pad (chain, "src");

  gst_pad_set_offset (encoded, -(GstClockTimeDiff) delay);
  if (!gst_element_link_pads (chain, "src", muxer, muxer_pad)) {
    g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_NEGOTIATION,
        "%s does not take the encoded %s. Try another format", GST_ELEMENT_NAME (muxer), name);
    return FALSE;
  }
  qm_elements_expose_sink (recording, name, chain);
  return TRUE;
}

static gboolean
add_tracks (GstBin *recording, const QmRecordingFormat *format, QmRecordingFlags flags,
    GstElement *muxer, GError **error)
{
  gboolean live = (flags & QM_RECORDING_LIVE) != 0;
  g_autofree gchar *video = g_strdup_printf (
      VIDEO_CHAIN, live ? 8 : 3, live ? "downstream" : "no", format->video_encoder);
  g_autofree gchar *audio = g_strdup_printf (AUDIO_CHAIN, format->audio_encoder);

  if ((flags & QM_RECORDING_VIDEO) &&
      !add_track (recording, "video", video, muxer, format->video_pad, 0, error))
    return FALSE;
  return !(flags & QM_RECORDING_AUDIO) ||
      add_track (recording, "audio", audio, muxer, format->audio_pad, format->audio_delay, error);
}

GstElement *
qm_recording_add (GstBin *bin, const gchar *path, QmRecordingFlags flags, GError **error)
{
  g_autoptr (GstBin) recording = gst_object_ref_sink (gst_bin_new (NULL));
  const QmRecordingFormat *format = qm_recording_find_format (path, FALSE, error);
  GstElement *muxer = format ? qm_elements_parse (error, "%s", format->muxer) : NULL;

  if (!muxer)
    return NULL;
  gst_bin_add (recording, muxer);
  /* A mix of files can be made again, and editors prefer a plain file. The muxer's way to have both
   * leaks memory with each fragment in GStreamer 1.22. */
  if (g_str_has_suffix (format->muxer, FRAGMENTS) && !(flags & QM_RECORDING_LIVE))
    g_object_set (muxer, "fragment-duration", 0, NULL);

  GstElement *file = qm_elements_add (recording, "filesink", error);

  if (!file || !add_tracks (recording, format, flags, muxer, error) ||
      !create_file (path, (flags & QM_RECORDING_OVERWRITE) != 0, error))
    return NULL;

  g_object_set (file, "location", path, "sync", FALSE, "async", FALSE, NULL);
  gst_util_set_object_arg (G_OBJECT (file), "buffer-mode", "unbuffered");
  gst_element_link (muxer, file);
  gst_bin_add (bin, GST_ELEMENT (recording));
  return GST_ELEMENT (recording);
}

gchar *
qm_recording_explain (GstElement *recording, GstMessage *message)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *debug = NULL;

  gst_message_parse_error (message, &error, &debug);
  if (error->domain != GST_RESOURCE_ERROR ||
      !gst_object_has_as_ancestor (GST_MESSAGE_SRC (message), GST_OBJECT (recording)))
    return NULL;
  if (error->code == GST_RESOURCE_ERROR_NO_SPACE_LEFT)
    return g_strdup (QM_DISK_FULL);

  /* The sink ends its details with the system's reason. */
  const gchar *reason = debug ? g_strrstr (debug, ": ") : NULL;
  return g_strdup (reason ? reason + 2 : error->message);
}
