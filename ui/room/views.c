#include "ui/room/views.h"

#include <stdlib.h>
#include <string.h>

#include "ui/media/branch.h"
#include "ui/media/elements.h"
#include "ui/media/recipe.h"
#include "ui/room/stations/stations.h"
#include "ui/room/stills/album.h"
#include "ui/room/stills/stills.h"
#include "ui/room/stills/view.h"

#define BITS_PER_PIXEL 0.08
#define CAMERA_PREFIX "camera:"
#define STILL_PREFIX "still:"
#define NO_SUCH_STATION G_MAXINT

extern const QmFeature qm_views_feature;

static _Atomic guint64 n_frames, n_late_frames;

typedef struct {
  QmRoom *room;
  GHashTable *outlets; /* by what they carry; each removes itself as it goes */
  QmOutlet *sound;
  GList *camera_mixes;
} Views;

typedef struct {
  QmRoom *room;
  GstPad *pad;
  GstElement *sink;
  gchar *camera; /* the station's name, if it shows one alone */
} Mix;

const gchar *
qm_view_get_camera (const gchar *view)
{
  return g_str_has_prefix (view, CAMERA_PREFIX) ? view + strlen (CAMERA_PREFIX) : NULL;
}

const gchar *
qm_view_get_still (const gchar *view)
{
  return g_str_has_prefix (view, STILL_PREFIX) ? view + strlen (STILL_PREFIX) : NULL;
}

QmStation *
qm_room_find_visible_station (QmRoom *room, const gchar *name, GError **error)
{
  QmStation *station = qm_room_find_station (room, name, error);
  const QmSettings *section = qm_room_file_find (qm_room_get_file (room), "station", name);

  if (!station || qm_station_get_state (station)->joined ||
      (section && qm_stations_is_watched (section)))
    return station;
  qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
      "the camera of \"%s\" is private until it joins. To see it anyway, give it watch=yes",
      qm_station_get_name (station));
  return NULL;
}

gboolean
qm_room_check_view (QmRoom *room, const gchar *view, GError **error)
{
  const gchar *camera = qm_view_get_camera (view), *still = qm_view_get_still (view);

  if (still)
    return qm_room_get_stills_folder (room, error) && qm_album_check_name (still, error);
  return !camera || qm_room_find_visible_station (room, camera, error);
}

static void
follow_camera (gpointer data, gpointer unused)
{
  Mix *mix = data;
  QmStation *station = qm_room_find_visible_station (mix->room, mix->camera, NULL);
  gint number = station ? (gint) qm_station_get_number (station) : NO_SUCH_STATION, shown;

  g_object_get (mix->pad, "station", &shown, NULL);
  if (number != shown)
    g_object_set (mix->pad, "station", number, NULL);
}

static gboolean
is_outlet (gpointer key, gpointer outlet, gpointer gone)
{
  return outlet == gone;
}

static void
forget_outlet (gpointer views, GObject *gone)
{
  g_hash_table_foreach_remove (((Views *) views)->outlets, is_outlet, gone);
}

static QmOutlet *
remember_outlet (Views *self, const gchar *key, QmOutlet *outlet)
{
  if (outlet) {
    g_hash_table_insert (self->outlets, g_strdup (key), outlet);
    g_object_weak_ref (G_OBJECT (outlet), forget_outlet, self);
  }
  return outlet;
}

static void
mix_free (gpointer data)
{
  Mix *mix = data;
  Views *self = qm_room_get_feature (mix->room, &qm_views_feature);

  self->camera_mixes = g_list_remove (self->camera_mixes, mix);
  gst_element_release_request_pad (qm_room_get_meeting (mix->room), mix->pad);
  qm_room_remove_element (mix->room, mix->sink);
  gst_object_unref (mix->pad);
  g_free (mix->camera);
  g_free (mix);
}

static void
choose_view (Mix *mix, const gchar *view)
{
  Views *self = qm_room_get_feature (mix->room, &qm_views_feature);
  GstElement *meeting = qm_room_get_meeting (mix->room);
  GstPad *pad = mix->pad;

  if (mix->camera) {
    gst_util_set_object_arg (G_OBJECT (pad), "layout", "solo");
    self->camera_mixes = g_list_prepend (self->camera_mixes, mix);
    follow_camera (mix, NULL);
  } else if (g_str_equal (view, "room")) {
    g_object_bind_property (meeting, "layout", pad, "layout", G_BINDING_SYNC_CREATE);
    g_object_bind_property (meeting, "solo-seat", pad, "solo-seat", G_BINDING_SYNC_CREATE);
  } else if (g_ascii_isdigit (*view)) {
    g_object_set (pad, "solo-seat", (guint) strtoul (view, NULL, 10), NULL);
    gst_util_set_object_arg (G_OBJECT (pad), "layout", "solo");
  } else {
    gst_util_set_object_arg (G_OBJECT (pad), "layout", view);
  }
}

/* A frame is due at its end, plus a camera's latency, which is about half of the room's. */
static void
count_frame (GstSample *sample, gpointer unused)
{
  GstBuffer *frame = gst_sample_get_buffer (sample);

  n_frames++;
  if (qm_room_time () > GST_BUFFER_PTS (frame) + GST_BUFFER_DURATION (frame) + QM_ROOM_LATENCY)
    n_late_frames++;
}

guint64
qm_views_count_frames (void)
{
  return n_frames;
}

guint64
qm_views_count_late_frames (void)
{
  return n_late_frames;
}

static QmOutlet *
mix_new (QmRoom *room, const gchar *view, const GstCaps *caps, GError **error)
{
  GstElement *meeting = qm_room_get_meeting (room);
  GstPad *pad = gst_element_request_pad_simple (meeting, "view_%u");

  if (!pad) {
    qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "too many different views are being watched");
    return NULL;
  }

  GstElement *sink = gst_parse_bin_from_description (
      "capsfilter name=filter ! fakesink sync=false async=false enable-last-sample=false", TRUE,
      NULL);
  g_autoptr (GstElement) filter = gst_bin_get_by_name (GST_BIN (sink), "filter");
  g_autoptr (GstPad) filtered = gst_element_get_static_pad (filter, "src");
  g_autoptr (GstPad) entrance = gst_element_get_static_pad (sink, "sink");

  g_object_set (filter, "caps", caps, NULL);

  QmOutlet *outlet = qm_outlet_new (filtered);
  Mix *mix =
      g_memdup2 (&(Mix){ room, pad, sink, g_strdup (qm_view_get_camera (view)) }, sizeof *mix);

  qm_outlet_subscribe (outlet, count_frame, NULL);
  choose_view (mix, view);
  qm_room_add_element (room, sink, NULL, NULL);
  gst_element_sync_state_with_parent (sink);
  gst_pad_link (pad, entrance);
  qm_outlet_set_maker (outlet, mix, mix_free);
  return outlet;
}

QmOutlet *
qm_room_watch (QmRoom *room, const gchar *view, const GstCaps *caps, GError **error)
{
  Views *self = qm_room_get_feature (room, &qm_views_feature);
  g_autofree gchar *format = gst_caps_to_string (caps);
  g_autofree gchar *key = g_strjoin (" ", view, format, NULL);
  QmOutlet *known = g_hash_table_lookup (self->outlets, key);

  if (known)
    return g_object_ref (known);
  if (g_str_has_prefix (view, STILL_PREFIX))
    return remember_outlet (self, key, qm_still_view_new (room, qm_view_get_still (view), caps));
  return remember_outlet (self, key, mix_new (room, view, caps, error));
}

QmOutlet *
qm_room_watch_encoded (QmRoom *room, const gchar *view, const QmEncoding *encoding, GError **error)
{
  Views *self = qm_room_get_feature (room, &qm_views_feature);
  gint width = encoding->width, height = encoding->height, rate = encoding->rate;
  QmEncoding settled = *encoding;

  if (!settled.bitrate)
    settled.bitrate = MAX (100, BITS_PER_PIXEL * width * height * rate / 1000);

  g_autofree gchar *key = g_strdup_printf ("%s %s %dx%d %d %d", view,
      qm_recipe_choose (&settled, NULL)->element, width, height, rate, settled.bitrate);
  QmOutlet *known = g_hash_table_lookup (self->outlets, key);

  if (known)
    return g_object_ref (known);

  g_autoptr (GstCaps) caps = qm_view_caps_new ("I420", width, height, rate);
  g_autoptr (QmOutlet) raw = qm_room_watch (room, view, caps, error);

  return raw ? remember_outlet (self, key, qm_video_encoder_new (raw, &settled, error)) : NULL;
}

GstCaps *
qm_view_caps_new (const gchar *format, gint width, gint height, gint rate)
{
  return gst_caps_new_simple ("video/x-raw", "format", G_TYPE_STRING, format, "width", G_TYPE_INT,
      width, "height", G_TYPE_INT, height, "framerate", GST_TYPE_FRACTION, rate, 1, NULL);
}

QmOutlet *
qm_room_listen_to_all (QmRoom *room)
{
  return g_object_ref (((Views *) qm_room_get_feature (room, &qm_views_feature))->sound);
}

static gpointer
start (QmRoom *room)
{
  g_autoptr (GstPad) sound = gst_element_get_static_pad (qm_room_get_meeting (room), "audio");
  Views self = { room, g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL),
    qm_outlet_new (sound) };

  return g_memdup2 (&self, sizeof self);
}

static void
on_event (gpointer data, const GstStructure *event)
{
  g_list_foreach (((Views *) data)->camera_mixes, follow_camera, NULL);
}

static void
describe (gpointer data, JsonObject *state)
{
  json_object_set_int_member (state, "streams", g_hash_table_size (((Views *) data)->outlets));
}

static void
stop (gpointer data)
{
  Views *self = data;

  g_warn_if_fail (g_hash_table_size (self->outlets) == 0);
  g_hash_table_unref (self->outlets);
  g_object_unref (self->sound);
  g_free (self);
}

const QmFeature qm_views_feature = {
  .start = start,
  .event = on_event,
  .describe = describe,
  .stop = stop,
};
