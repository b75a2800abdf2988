#include "ui/media/probe.h"

#include <errno.h>
#include <gst/pbutils/pbutils.h>
#include <gst/tag/tag.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define PATIENCE (30 * GST_SECOND)
#define JPEG_START 0xffd8
#define JPEG_APP1 0xffe1

static gboolean
refuse (GError **error, const gchar *reason)
{
  g_set_error_literal (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_OPEN_READ, reason);
  return FALSE;
}

static gboolean
check_readable (const gchar *path, GError **error)
{
  struct stat status;

  if (stat (path, &status) != 0 || access (path, R_OK) != 0)
    return refuse (error, g_strerror (errno));
  if (S_ISDIR (status.st_mode))
    return refuse (error, "it is a folder. Name the files in it");
  if (!S_ISREG (status.st_mode))
    return refuse (error, "it is not an ordinary file");
  if (status.st_size == 0)
    return refuse (error, "the file is empty");
  return TRUE;
}

static void
read_streams (GstDiscovererInfo *found, QmMediaInfo *info)
{
  GList *videos = gst_discoverer_info_get_video_streams (found);
  GList *audios = gst_discoverer_info_get_audio_streams (found);
  GstClockTime duration = gst_discoverer_info_get_duration (found);

  info->has_video = videos != NULL;
  info->has_audio = audios != NULL;
  info->is_still = videos && !audios && gst_discoverer_video_info_is_image (videos->data);
  info->duration = GST_CLOCK_TIME_IS_VALID (duration) && !info->is_still ? duration : 0;
  gst_discoverer_stream_info_list_free (videos);
  gst_discoverer_stream_info_list_free (audios);
}

/* Clips carry their orientation as a tag, but decodebin does not read a photograph's. */
static void
read_exif_turn (const gchar *path, QmMediaInfo *info)
{
  static const gchar signature[] = "Exif\0";
  g_autoptr (GMappedFile) file = g_mapped_file_new (path, FALSE, NULL);
  gsize size = file ? g_mapped_file_get_length (file) : 0;

  if (size < 2)
    return;

  /* A JPEG file is a row of segments: 0xff, a marker, and a length that counts itself. */
  const guint8 *data = (const guint8 *) g_mapped_file_get_contents (file);
  for (gsize at = 2; GST_READ_UINT16_BE (data) == JPEG_START && at + 4 <= size;) {
    gsize body = at + 4, end = at + 2 + GST_READ_UINT16_BE (data + at + 2);

    if (data[at] != 0xff || end > size)
      return;
    if (GST_READ_UINT16_BE (data + at) == JPEG_APP1 && end > body + sizeof signature &&
        memcmp (data + body, signature, sizeof signature) == 0) {
      body += sizeof signature;

      g_autoptr (GstBuffer) exif = gst_buffer_new_memdup (data + body, end - body);
      g_autoptr (GstTagList) tags = gst_tag_list_from_exif_buffer_with_tiff_header (exif);
      if (tags)
        gst_video_orientation_from_tag (tags, &info->turn);
      return;
    }
    at = end;
  }
}

gboolean
qm_probe_file (const gchar *path, QmMediaInfo *info, GError **error)
{
  if (!check_readable (path, error))
    return FALSE;

  g_autofree gchar *uri = gst_filename_to_uri (path, error);
  g_autoptr (GstDiscoverer) discoverer = uri ? gst_discoverer_new (PATIENCE, error) : NULL;
  if (!discoverer)
    return FALSE;

  g_autoptr (GError) cause = NULL;
  g_autoptr (GstDiscovererInfo) found = gst_discoverer_discover_uri (discoverer, uri, &cause);
  GstDiscovererResult result =
      found ? gst_discoverer_info_get_result (found) : GST_DISCOVERER_ERROR;

  *info = (QmMediaInfo){ .turn = GST_VIDEO_ORIENTATION_AUTO };
  if (result == GST_DISCOVERER_TIMEOUT)
    return refuse (error, "nothing could be decoded from it in time");
  /* A missing decoder may be for a track that we do not need, such as a phone's sensor data. */
  if (result == GST_DISCOVERER_OK || (result == GST_DISCOVERER_MISSING_PLUGINS && !cause))
    read_streams (found, info);
  if (info->is_still)
    read_exif_turn (path, info);
  if (info->has_video || info->has_audio)
    return TRUE;
  return refuse (error, "it holds no video, picture or sound that GStreamer can decode");
}
