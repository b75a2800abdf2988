#include "ui/web/server/gallery.h"

#include "ui/room/archive/archive.h"
#include "ui/room/stills/album.h"
#include "ui/room/stills/stills.h"
#include "ui/still/files.h"
#include "ui/web/server/download.h"
#include "ui/web/server/lane.h"
#include "ui/web/server/reply.h"

/* What is asked of the folder of stills. */
typedef struct {
  gchar *folder, *name, *paper;
  gint side;
  GBytes *upload;
  gchar *added; /* the name that the upload got */
  QmRoom *room; /* until the site is gone */
  GCancellable *gone;
} Wish;

static QmLane lane = { "stills" };

static void
serve_part (const QmRequest *request, QmPart part, gboolean as_attachment)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *path = qm_archive_locate (request->site->room, request->name, part, &error);

  if (path)
    qm_download_serve (request->message, path,
        g_str_has_suffix (path, ".mp4") ? "video/mp4" : "image/jpeg", as_attachment);
  else
    qm_reply_failure (request->message, error);
}

void
qm_gallery_serve_entry (const QmRequest *request)
{
  serve_part (request, QM_PART_FILE, qm_settings_get_boolean (request->query, "download"));
}

void
qm_gallery_serve_entry_thumbnail (const QmRequest *request)
{
  serve_part (request, QM_PART_THUMBNAIL, FALSE);
}

/* Answers, and gives NULL, unless there is a folder and the request's name can be one in it. */
static const gchar *
find_folder (const QmRequest *request)
{
  g_autoptr (GError) error = NULL;
  const gchar *folder = qm_room_get_stills_folder (request->site->room, &error);

  if (folder && qm_album_check_name (request->name, &error))
    return folder;
  qm_reply_failure (request->message, error);
  return NULL;
}

/* NULL if @name is not that of a picture or a page. */
static const gchar *
type_of_still (const gchar *name)
{
  switch (qm_still_format_of (name)) {
    case QM_STILL_UNKNOWN:
      return NULL;
    case QM_STILL_PNG:
      return "image/png";
    case QM_STILL_JPEG:
      return "image/jpeg";
    case QM_STILL_BMP:
      return "image/bmp";
    case QM_STILL_PDF:
      return "application/pdf";
    default:
      return "application/octet-stream";
  }
}

void
qm_gallery_serve_still (const QmRequest *request)
{
  const gchar *folder = find_folder (request), *type = type_of_still (request->name);
  g_autofree gchar *path = folder ? g_build_filename (folder, request->name, NULL) : NULL;

  if (path && type)
    qm_download_serve (
        request->message, path, type, qm_settings_get_boolean (request->query, "download"));
  else if (path)
    qm_reply_error (request->message, SOUP_STATUS_NOT_FOUND,
        "no such still. Give the whole of its name, as the command \"stills\" lists it");
}

static void
announce_added (const Wish *wish)
{
  g_autofree gchar *path = g_build_filename (wish->folder, wish->added, NULL);
  g_autofree gchar *file = g_filename_display_name (path);

  qm_room_announce (wish->room,
      gst_structure_new (
          "saved", "name", G_TYPE_STRING, wish->added, "file", G_TYPE_STRING, file, NULL));
}

static void
wish_end (gpointer data)
{
  Wish *wish = data;

  if (wish->added && !g_cancellable_is_cancelled (wish->gone))
    announce_added (wish);
  g_object_unref (wish->gone);
  g_free (wish->added);
  g_clear_pointer (&wish->upload, g_bytes_unref);
  g_free (wish->folder);
  g_free (wish->name);
  g_free (wish->paper);
  g_free (wish);
}

/* Takes what @wish holds. */
static void
grant (const QmRequest *request, const gchar *type, QmLaneFunc make, Wish wish)
{
  wish.folder = g_strdup (find_folder (request));
  wish.name = g_strdup (request->name);
  wish.room = request->site->room;
  wish.gone = g_object_ref (request->site->gone);

  Wish *kept = g_memdup2 (&wish, sizeof wish);

  if (wish.folder)
    qm_lane_answer (&lane, request->message, type, make, kept, wish_end);
  else
    wish_end (kept);
}

static GBytes *
make_thumbnail (gpointer data, GError **error)
{
  const Wish *wish = data;

  return qm_album_make_thumbnail (wish->folder, wish->name, wish->side, error);
}

void
qm_gallery_serve_still_thumbnail (const QmRequest *request)
{
  grant (request, "image/jpeg", make_thumbnail,
      (Wish){ .side = qm_settings_get_integer (request->query, "side") });
}

static GBytes *
make_page (gpointer data, GError **error)
{
  const Wish *wish = data;

  return qm_album_make_pdf (wish->folder, wish->name, wish->paper, error);
}

void
qm_gallery_serve_still_page (const QmRequest *request)
{
  const QmSettings *stills =
      qm_room_file_find (qm_room_get_file (request->site->room), "stills", NULL);
  const gchar *paper = qm_settings_get_text (request->query, "paper");

  if (!paper && stills)
    paper = qm_settings_get_text (stills, "paper");
  grant (request, "application/pdf", make_page, (Wish){ .paper = g_strdup (paper) });
}

static GBytes *
add (gpointer data, GError **error)
{
  Wish *wish = data;
  g_autoptr (JsonObject) reply = json_object_new ();

  wish->added = qm_album_add (wish->folder, wish->name, wish->upload, error);
  json_object_set_string_member (reply, "name", wish->added);
  return wish->added ? qm_json_to_bytes (reply) : NULL;
}

void
qm_gallery_add_still (const QmRequest *request)
{
  SoupMessageBody *body = soup_server_message_get_request_body (request->message);

  grant (request, "application/json", add, (Wish){ .upload = soup_message_body_flatten (body) });
}
