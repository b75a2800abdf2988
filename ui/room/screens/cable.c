#include "ui/room/screens/cable.h"

#include "ui/room/room.h"

/* A receiver wants two alike. Of those counted, the first may have been made before the command was
 * set, and the last is not yet written; that leaves four. */
#define FIELDS_PER_COMMAND 6
#define CABLE "quadmeet-cable"

typedef struct {
  gchar *screen;
  GWeakRef dac;
  guint64 n_fields;
  guint n_holders;
} Cable;

/* Guards the list, and each cable's counts. */
static GMutex lock;
static GCond changed;
/* Those that have given a field, and have not been stopped or replaced since. */
static GList *live;

static void
cable_clear (gpointer data)
{
  Cable *cable = data;

  g_free (cable->screen);
  g_weak_ref_clear (&cable->dac);
}

static Cable *
find_live (const gchar *screen)
{
  for (GList *item = live; item; item = item->next) {
    if (qm_names_match (((Cable *) item->data)->screen, screen))
      return item->data;
  }
  return NULL;
}

static GstPadProbeReturn
count_field (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);
  Cable *cable = data;

  if (cable->n_fields++ == 0)
    live = g_list_prepend (g_list_remove (live, find_live (cable->screen)), cable);
  g_cond_broadcast (&changed);
  return GST_PAD_PROBE_OK;
}

static void
cut (gpointer cable)
{
  g_mutex_lock (&lock);
  live = g_list_remove (live, cable);
  g_cond_broadcast (&changed);
  g_mutex_unlock (&lock);
  g_atomic_rc_box_release_full (cable, cable_clear);
}

void
qm_cable_attach (GstElement *dac, const gchar *screen)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (dac, "src");
  Cable *cable = g_atomic_rc_box_new0 (Cable);

  cable->screen = g_strdup (screen);
  g_weak_ref_init (&cable->dac, dac);
  g_object_set_data (G_OBJECT (dac), CABLE, cable);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, count_field, cable, cut);
}

gboolean
qm_cable_is_held (GstElement *dac)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);
  Cable *cable = g_object_get_data (G_OBJECT (dac), CABLE);

  return cable->n_holders > 0 && g_list_find (live, cable);
}

static gboolean
refuse (const gchar *screen, GError **error)
{
  return qm_room_refuse (
      error, QM_ROOM_ERROR_REFUSED, "the screen \"%s\" is not sending its signal", screen);
}

static gpointer
open_cable (const gchar *screen, GTimeSpan patience, GError **error)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);
  gint64 deadline = g_get_monotonic_time () + patience;
  Cable *cable;

  while (!(cable = find_live (screen))) {
    if (!g_cond_wait_until (&changed, &lock, deadline)) {
      refuse (screen, error);
      return NULL;
    }
  }
  cable->n_holders++;
  return g_atomic_rc_box_acquire (cable);
}

static void
set_command (Cable *cable, gint code)
{
  g_autoptr (GstElement) dac = g_weak_ref_get (&cable->dac);
  g_autofree gchar *command = g_strdup_printf ("%d", code);

  if (dac)
    g_object_set (dac, "command", command, NULL);
}

static gboolean
send_code (gpointer data, gint code, GTimeSpan patience, GError **error)
{
  Cable *cable = data;

  if (code >= 0)
    set_command (cable, code);

  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);
  gint64 deadline = g_get_monotonic_time () + patience;
  guint64 enough = cable->n_fields + (code >= 0 ? FIELDS_PER_COMMAND : 0);

  while (g_list_find (live, cable)) {
    if (cable->n_fields >= enough)
      return TRUE;
    if (!g_cond_wait_until (&changed, &lock, deadline))
      break;
  }
  return refuse (cable->screen, error);
}

static void
close_cable (gpointer data)
{
  Cable *cable = data;

  g_mutex_lock (&lock);
  cable->n_holders--;
  g_mutex_unlock (&lock);
  g_atomic_rc_box_release_full (cable, cable_clear);
}

const QmPanCableFuncs qm_screen_cable = { open_cable, send_code, close_cable };
