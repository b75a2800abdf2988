#include "ui/room/archive/catalogue.h"

#include <string.h>

typedef struct {
  QmTally tally;
  gint64 from, to; /* hold all of its entries, whatever the time zone was */
} Day;

typedef struct {
  QmTally tally;
  GTree *days;
  GTree *entries[2]; /* stills and clips: the few clips must not be sought among the stills */
} Camera;

struct _QmCatalogue {
  GMutex lock;    /* guards the cameras, and is never held over any I/O */
  GTree *cameras; /* by name */
};

static gint
compare_names (gconstpointer name, gconstpointer other, gpointer unused)
{
  return strcmp (name, other);
}

static gint
newest_day_first (gconstpointer day, gconstpointer other, gpointer unused)
{
  return *(const gint *) other - *(const gint *) day;
}

static void
camera_free (gpointer data)
{
  Camera *camera = data;

  g_tree_unref (camera->entries[FALSE]);
  g_tree_unref (camera->entries[TRUE]);
  g_tree_unref (camera->days);
  g_free (camera);
}

static GTree *
cameras_new (void)
{
  return g_tree_new_full (compare_names, NULL, NULL, camera_free);
}

QmCatalogue *
qm_catalogue_new (void)
{
  QmCatalogue *self = g_new (QmCatalogue, 1);

  g_mutex_init (&self->lock);
  self->cameras = cameras_new ();
  return self;
}

void
qm_catalogue_free (QmCatalogue *self)
{
  g_tree_unref (self->cameras);
  g_mutex_clear (&self->lock);
  g_free (self);
}

void
qm_catalogue_clear (QmCatalogue *self)
{
  g_mutex_lock (&self->lock);
  GTree *old = self->cameras;
  self->cameras = cameras_new ();
  g_mutex_unlock (&self->lock);
  g_tree_unref (old);
}

static Camera *
need_camera (QmCatalogue *self, const gchar *name)
{
  Camera *camera = g_tree_lookup (self->cameras, name);

  if (!camera) {
    camera = g_new (Camera, 1);
    *camera = (Camera){ { name }, g_tree_new_full (newest_day_first, NULL, NULL, g_free),
      { g_tree_new (qm_entry_compare), g_tree_new (qm_entry_compare) } };
    g_tree_insert (self->cameras, (gpointer) name, camera);
  }
  return camera;
}

static Day *
need_day (Camera *camera, const QmEntry *entry)
{
  gint number = qm_entry_get_day (entry);
  Day *day = g_tree_lookup (camera->days, &number);

  if (!day) {
    day = g_new (Day, 1);
    *day = (Day){ { entry->camera, number, number }, entry->time, entry->time };
    g_tree_insert (camera->days, &day->tally.first_day, day);
  }
  return day;
}

/* Returns whether it counts anything still. */
static gboolean
count (QmTally *tally, const QmEntry *entry, gint sign)
{
  *(qm_entry_is_clip (entry) ? &tally->clips : &tally->stills) += sign;
  tally->bytes += sign * (entry->bytes + entry->thumbnail_bytes);
  return tally->clips + tally->stills > 0;
}

void
qm_catalogue_add (QmCatalogue *self, const QmEntry *entry)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  Camera *camera = need_camera (self, entry->camera);
  Day *day = need_day (camera, entry);

  g_tree_insert (camera->entries[qm_entry_is_clip (entry)], (gpointer) entry, NULL);
  day->from = MIN (day->from, entry->time);
  day->to = MAX (day->to, entry->time + 1);
  count (&day->tally, entry, 1);
  count (&camera->tally, entry, 1);
}

void
qm_catalogue_remove (QmCatalogue *self, const QmEntry *entry)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  Camera *camera = need_camera (self, entry->camera);

  g_tree_remove (camera->entries[qm_entry_is_clip (entry)], entry);
  if (!count (&need_day (camera, entry)->tally, entry, -1))
    g_tree_remove (camera->days, &(gint){ qm_entry_get_day (entry) });
  if (!count (&camera->tally, entry, -1))
    g_tree_remove (self->cameras, entry->camera);
}

GArray *
qm_catalogue_get_cameras (QmCatalogue *self)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GArray *tallies = g_array_new (FALSE, FALSE, sizeof (QmTally));

  for (GTreeNode *node = g_tree_node_first (self->cameras); node; node = g_tree_node_next (node)) {
    const Camera *camera = g_tree_node_value (node);
    QmTally tally = camera->tally;

    tally.first_day = *(gint *) g_tree_node_key (g_tree_node_last (camera->days));
    tally.last_day = *(gint *) g_tree_node_key (g_tree_node_first (camera->days));
    g_array_append_val (tallies, tally);
  }
  return tallies;
}

GArray *
qm_catalogue_get_days (QmCatalogue *self, const gchar *name)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GArray *tallies = g_array_new (FALSE, FALSE, sizeof (QmTally));
  const Camera *camera = g_tree_lookup (self->cameras, name);

  for (GTreeNode *node = camera ? g_tree_node_first (camera->days) : NULL; node;
       node = g_tree_node_next (node))
    g_array_append_val (tallies, ((Day *) g_tree_node_value (node))->tally);
  return tallies;
}

gboolean
qm_catalogue_find (QmCatalogue *self, const gchar *id, QmEntry *found)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  QmEntry key;

  if (!qm_entry_parse_id (id, &key))
    return FALSE;
  for (GTreeNode *node = g_tree_node_first (self->cameras); node; node = g_tree_node_next (node)) {
    const Camera *camera = g_tree_node_value (node);
    gpointer entry;

    if (g_tree_lookup_extended (camera->entries[TRUE], &key, &entry, NULL) ||
        g_tree_lookup_extended (camera->entries[FALSE], &key, &entry, NULL)) {
      *found = *(QmEntry *) entry;
      return TRUE;
    }
  }
  return FALSE;
}

/* A place in one tree, from which a page takes entries until it is beyond the range. */
typedef struct {
  GTreeNode *node;
  gint64 from, to;
} Cursor;

static GTreeNode *
step (GTreeNode *node, const QmQuery *query)
{
  return query->oldest_first ? g_tree_node_next (node) : g_tree_node_previous (node);
}

static gboolean
comes_before (const QmEntry *entry, const QmEntry *other, const QmQuery *query)
{
  return qm_entry_compare (entry, other) * (query->oldest_first ? 1 : -1) < 0;
}

static Cursor
cursor_new (GTree *entries, gint64 from, gint64 to, const QmQuery *query)
{
  QmEntry edge = { .time = query->oldest_first ? from : to, .number = -1 };
  const QmEntry *start =
      query->after && comes_before (&edge, query->after, query) ? query->after : &edge;

  if (query->oldest_first)
    return (Cursor){ g_tree_upper_bound (entries, start), from, to };

  GTreeNode *beyond = g_tree_lower_bound (entries, start);

  return (Cursor){ beyond ? g_tree_node_previous (beyond) : g_tree_node_last (entries), from, to };
}

static const QmEntry *
cursor_peek (Cursor *cursor, const QmQuery *query)
{
  for (; cursor->node; cursor->node = step (cursor->node, query)) {
    const QmEntry *entry = g_tree_node_key (cursor->node);

    if (entry->time < cursor->from || entry->time >= cursor->to)
      break;
    if (query->day == QM_ANY_DAY || qm_entry_get_day (entry) == query->day)
      return entry;
  }
  return NULL;
}

static void
add_cursors (GArray *cursors, const Camera *camera, const QmQuery *query)
{
  const Day whole = { .to = G_MAXINT64 };
  const Day *day = query->day == QM_ANY_DAY ? &whole : g_tree_lookup (camera->days, &query->day);

  for (guint is_clip = 0; day && is_clip < G_N_ELEMENTS (camera->entries); is_clip++) {
    Cursor cursor = cursor_new (
        camera->entries[is_clip], MAX (day->from, query->from), MIN (day->to, query->to), query);

    if (is_clip ? query->clips : query->stills)
      g_array_append_val (cursors, cursor);
  }
}

static const QmEntry *
take_next (GArray *cursors, const QmQuery *query)
{
  const QmEntry *next = NULL;
  Cursor *chosen = NULL;

  for (guint i = 0; i < cursors->len; i++) {
    Cursor *cursor = &g_array_index (cursors, Cursor, i);
    const QmEntry *entry = cursor_peek (cursor, query);

    if (entry && (!next || comes_before (entry, next, query))) {
      next = entry;
      chosen = cursor;
    }
  }
  if (chosen)
    chosen->node = step (chosen->node, query);
  return next;
}

GArray *
qm_catalogue_list (QmCatalogue *self, const QmQuery *query, gboolean *has_more)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  g_autoptr (GArray) cursors = g_array_new (FALSE, FALSE, sizeof (Cursor));
  GArray *page = g_array_new (FALSE, FALSE, sizeof (QmEntry));
  const QmEntry *entry;

  for (GTreeNode *node = g_tree_node_first (self->cameras); node; node = g_tree_node_next (node)) {
    if (!query->camera || g_str_equal (query->camera, g_tree_node_key (node)))
      add_cursors (cursors, g_tree_node_value (node), query);
  }
  while ((entry = take_next (cursors, query)) && page->len < query->limit)
    g_array_append_vals (page, entry, 1);
  *has_more = entry != NULL;
  return page;
}
