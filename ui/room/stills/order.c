#include "ui/room/stills/order.h"

#include "ui/room/stills/album.h"
#include "ui/still/codecs.h"
#include "ui/still/page.h"

#define CAMERA_PATIENCE_SECONDS 10
#define LOOK (100 * G_TIME_SPAN_MILLISECOND)
/* The mixer scales a seat's picture for every frame. */
#define SEAT_WIDTH 1920
#define SEAT_HEIGHT 1080
#define MAX_HELD_SIDE 4096

QmOrder *
qm_order_new (QmOrderKind kind, const gchar *folder)
{
  return g_memdup2 (
      &(QmOrder){ kind, g_strdup (folder), .reply = json_object_new () }, sizeof (QmOrder));
}

static void
take_frame (GstSample *sample, gpointer data)
{
  QmOrder *order = data;

  if (g_atomic_int_compare_and_exchange (&order->wants_frame, TRUE, FALSE))
    g_async_queue_push (order->frames, gst_sample_ref (sample));
}

void
qm_order_use_camera (QmOrder *order, QmStation *station)
{
  order->camera = g_object_ref (qm_station_get_camera (station));
  order->frames = g_async_queue_new_full ((GDestroyNotify) gst_sample_unref);
  order->wants_frame = TRUE;
  qm_outlet_subscribe (order->camera, take_frame, order);
}

void
qm_order_free (QmOrder *order)
{
  if (order->camera) {
    qm_outlet_unsubscribe (order->camera, take_frame, order);
    g_object_unref (order->camera);
    g_async_queue_unref (order->frames);
  }
  g_clear_pointer (&order->held.still, qm_still_unref);
  g_clear_pointer (&order->frame, gst_sample_unref);
  g_clear_error (&order->error);
  json_object_unref (order->reply);
  g_free (order->held.name);
  g_free (order->folder);
  g_free (order->station);
  g_free (order->screen);
  g_free (order->new_name);
  g_free (order->paper);
  g_free (order);
}

/* A copy, so that the camera has its buffer back at once. */
static QmStill *
photograph (QmOrder *order, GError **error)
{
  gint64 deadline = g_get_monotonic_time () + CAMERA_PATIENCE_SECONDS * G_TIME_SPAN_SECOND;

  while (g_get_monotonic_time () < deadline) {
    g_autoptr (GstSample) frame = g_async_queue_timeout_pop (order->frames, LOOK);

    if (g_atomic_int_get (&order->withdrawn))
      break;
    if (!frame)
      continue;

    QmStill *still = qm_still_from_sample (frame, error);

    if (still)
      still->camera = g_strdup (order->station);
    return still;
  }
  return qm_still_refuse (error, "no picture has come from the camera of \"%s\"", order->station);
}

static QmStill *
read_file (QmOrder *order, GError **error)
{
  g_autofree gchar *path = qm_album_find (order->folder, order->held.name, error);

  if (!path)
    return NULL;
  g_free (order->held.name);
  order->held.name = g_path_get_basename (path);

  g_autoptr (QmStill) whole = qm_album_read (order->folder, order->held.name, error);

  return whole ? qm_still_shrink (whole, MAX_HELD_SIDE, MAX_HELD_SIDE) : NULL;
}

/* Such as "Front desk-2026-03-02-093000". */
static gchar *
choose_name (const QmOrder *order)
{
  if (order->new_name || order->held.name)
    return g_strdup (order->new_name ? order->new_name : order->held.name);

  g_autofree gchar *time = g_date_time_format (order->held.still->time, "%F-%H%M%S");
  g_autofree gchar *station =
      g_utf8_substring (order->station, 0, MIN (g_utf8_strlen (order->station, -1), 40));

  /* Anyone may have named it, and the folder may be on a FAT stick. */
  return g_strjoin ("-", g_strdelimit (station, "/\\.:*?\"<>|", '_'), time, NULL);
}

static void
write_file (QmOrder *order, QmStill *still, GError **error)
{
  gboolean is_print = order->kind == QM_ORDER_PRINT;
  g_autofree gchar *wish = choose_name (order);
  g_autoptr (GBytes) bytes = is_print ? qm_still_print (still, wish, order->paper, error)
                                      : qm_still_encode (still, "png", error);
  g_autofree gchar *name =
      bytes ? qm_album_write (order->folder, wish, is_print ? ".pdf" : ".png", bytes, error) : NULL;

  if (!name)
    return;

  g_autofree gchar *path = g_build_filename (order->folder, name, NULL);
  g_autofree gchar *file = g_filename_display_name (path);

  json_object_set_string_member (order->reply, "name", name);
  json_object_set_string_member (order->reply, "file", file);
}

void
qm_order_carry_out (gpointer data)
{
  QmOrder *order = data;
  QmHeld *held = &order->held;

  if (order->kind == QM_ORDER_LIST) {
    qm_album_list (order->folder, order->skip, order->count, order->reply, &order->error);
    return;
  }
  if (!held->still)
    held->still = (order->camera ? photograph : read_file) (order, &order->error);
  if (!held->still || order->kind == QM_ORDER_SCREEN)
    return;

  g_autoptr (QmStill) sized = order->kind == QM_ORDER_SEAT
      ? qm_still_shrink (held->still, SEAT_WIDTH, SEAT_HEIGHT)
      : qm_still_ref (held->still);
  g_autoptr (QmStill) still = held->mono ? qm_still_to_monochrome (sized) : qm_still_ref (sized);

  if (order->kind == QM_ORDER_SEAT)
    order->frame = qm_still_to_sample (still);
  else
    write_file (order, still, &order->error);
}
