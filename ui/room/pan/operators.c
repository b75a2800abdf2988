#include "ui/room/pan/operators.h"

#include "ui/room/station.h"

/* Both tables are by the operator's name, and forget it when it leaves. */
struct _QmPanOperators {
  QmRoom *room;
  GPtrArray *cameras;
  GHashTable *watched; /* the seat, after *5 */
  GHashTable *chosen;  /* the camera's name, after *0 */
};

QmPanOperators *
qm_pan_operators_new (QmRoom *room, GPtrArray *cameras)
{
  QmPanOperators *self = g_new (QmPanOperators, 1);

  *self = (QmPanOperators){ room, cameras,
    g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL),
    g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free) };
  return self;
}

void
qm_pan_operators_free (QmPanOperators *self)
{
  g_hash_table_unref (self->watched);
  g_hash_table_unref (self->chosen);
  g_free (self);
}

/* NULL unless there is a @camera, and it is in the meeting. */
static const QmStationState *
presence_of (QmPanOperators *self, QmPanCamera *camera)
{
  QmStation *station =
      camera ? qm_room_find_station (self->room, qm_pan_camera_get_name (camera), NULL) : NULL;

  return station && qm_station_get_state (station)->joined ? qm_station_get_state (station) : NULL;
}

/* In the order of the room file, and round again. From the first if @camera is NULL. */
static QmPanCamera *
camera_after (QmPanOperators *self, QmPanCamera *camera)
{
  guint index, first = g_ptr_array_find (self->cameras, camera, &index) ? index + 1 : 0;

  for (guint i = 0; i < self->cameras->len; i++) {
    QmPanCamera *next = self->cameras->pdata[(first + i) % self->cameras->len];

    if (presence_of (self, next))
      return next;
  }
  return NULL;
}

static QmPanCamera *
first_camera (QmPanOperators *self, const gchar *station)
{
  guint seat = GPOINTER_TO_UINT (g_hash_table_lookup (self->watched, station));
  QmPanCamera *own = qm_pan_camera_find (self->cameras, station);

  for (guint i = 0; seat != 0 && i < self->cameras->len; i++) {
    const QmStationState *state = presence_of (self, self->cameras->pdata[i]);

    if (state && state->seat == seat)
      return self->cameras->pdata[i];
  }
  return presence_of (self, own) ? own : camera_after (self, NULL);
}

static void
choose (QmPanOperators *self, const gchar *station, QmPanCamera *camera)
{
  GstStructure *event = gst_structure_new ("steering", "station", G_TYPE_STRING, station, NULL);
  const gchar *name = camera ? qm_pan_camera_get_name (camera) : NULL;

  g_hash_table_insert (self->chosen, g_strdup (station), g_strdup (name));
  if (name)
    gst_structure_set (event, "camera", G_TYPE_STRING, name, NULL);
  qm_room_announce (self->room, event);
}

static void
release_all (QmPanOperators *self, const gchar *station, gboolean even_a_sweep)
{
  for (guint i = 0; i < self->cameras->len; i++)
    qm_pan_camera_release (self->cameras->pdata[i], station, even_a_sweep);
}

static void
refuse (QmPanOperators *self, const gchar *station, const gchar *reason)
{
  g_autofree gchar *text = g_utf8_make_valid (reason, -1);

  qm_room_announce (self->room,
      gst_structure_new (
          "steer-refused", "station", G_TYPE_STRING, station, "reason", G_TYPE_STRING, text, NULL));
}

static void
steer (QmPanOperators *self, const gchar *station, const gchar *key)
{
  const gchar *name = g_hash_table_lookup (self->chosen, station);
  QmPanCamera *camera = qm_pan_camera_find (self->cameras, name);
  QmPanMove move = qm_pan_move_from_name (key);
  g_autoptr (GError) error = NULL;

  if (move == QM_PAN_CHECK) {
    release_all (self, station, FALSE);
    if (g_strcmp0 (key, "next") == 0)
      choose (self, station, camera_after (self, camera));
    else
      g_hash_table_remove (self->chosen, station);
  } else if (!presence_of (self, camera)) {
    /* The key was meant for a camera that has gone, and must not move another. */
    if (name)
      choose (self, station, NULL);
    refuse (self, station, "there is no camera to steer. Press # for the next one");
  } else if (!qm_pan_camera_ask (camera, move, 0, 0, station, &error)) {
    refuse (self, station, error->message);
  }
}

static void
forget (QmPanOperators *self, const gchar *station)
{
  QmPanCamera *own = qm_pan_camera_find (self->cameras, station);

  release_all (self, station, TRUE);
  if (own)
    qm_pan_camera_release (own, NULL, TRUE);
  g_hash_table_remove (self->watched, station);
  g_hash_table_remove (self->chosen, station);
}

void
qm_pan_operators_hear (QmPanOperators *self, const GstStructure *event)
{
  const gchar *station = gst_structure_get_string (event, "station");
  guint seat;

  if (!station)
    return;
  if (gst_structure_has_name (event, "view") && gst_structure_get_uint (event, "watch", &seat))
    g_hash_table_insert (self->watched, g_strdup (station), GUINT_TO_POINTER (seat));
  else if (gst_structure_has_name (event, "camera"))
    choose (self, station, first_camera (self, station));
  else if (gst_structure_has_name (event, "steer"))
    steer (self, station, gst_structure_get_string (event, "move"));
  else if (gst_structure_has_name (event, "leave"))
    forget (self, station);
}
