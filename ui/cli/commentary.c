#include "ui/cli/commentary.h"

#include "ui/common/console.h"

struct _QmCommentary {
  GPtrArray *names;
  GQueue events; /* GstStructure, by running time */
};

QmCommentary *
qm_commentary_new (void)
{
  QmCommentary *commentary = g_new0 (QmCommentary, 1);

  commentary->names = g_ptr_array_new_with_free_func (g_free);
  return commentary;
}

void
qm_commentary_free (QmCommentary *commentary)
{
  g_queue_clear_full (&commentary->events, (GDestroyNotify) gst_structure_free);
  g_ptr_array_unref (commentary->names);
  g_free (commentary);
}

void
qm_commentary_add_station (QmCommentary *commentary, const gchar *name)
{
  g_ptr_array_add (commentary->names, g_strdup (name));
}

static GstClockTime
time_of (const GstStructure *event)
{
  GstClockTime time = 0;

  gst_structure_get_clock_time (event, "running-time", &time);
  return GST_CLOCK_TIME_IS_VALID (time) ? time : 0;
}

/* Never 0, so that events of one instant stay in the order in which they came. */
static gint
compare_times (gconstpointer queued, gconstpointer event, gpointer unused)
{
  return time_of (queued) <= time_of (event) ? -1 : 1;
}

static void
tell_source_state (const GstStructure *report)
{
  const gchar *state = gst_structure_get_string (report, "state");
  const gchar *location = gst_structure_get_string (report, "location");
  const gchar *reason = gst_structure_get_string (report, "reason");

  if (g_strcmp0 (state, "lost") == 0)
    qm_console_say ("%s: no signal, trying again: %s", location, reason ? reason : "lost");
  else
    qm_console_say ("%s: %s", location, state);
}

void
qm_commentary_hear (QmCommentary *commentary, GstMessage *message)
{
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING) {
    g_autoptr (GError) warning = NULL;

    gst_message_parse_warning (message, &warning, NULL);
    qm_console_say ("quadmeet: warning: %s", warning->message);
  } else if (gst_message_has_name (message, "quadsrc")) {
    tell_source_state (gst_message_get_structure (message));
  } else if (gst_message_has_name (message, "quadmeeting")) {
    g_queue_insert_sorted (&commentary->events,
        gst_structure_copy (gst_message_get_structure (message)), compare_times, NULL);
  }
}

/* NULL for an event that is not worth a line. Keys never are: they may be the code. */
static gchar *
describe (const GstStructure *event)
{
  const gchar *kind = gst_structure_get_string (event, "event");
  guint seat = 0;
  gboolean on = FALSE;

  gst_structure_get_boolean (event, "on", &on);
  gst_structure_get_uint (event, "seat", &seat);
  if (g_strcmp0 (kind, "join") == 0)
    return seat ? g_strdup_printf ("joins in seat %u", seat) : g_strdup ("joins");
  if (g_strcmp0 (kind, "leave") == 0)
    return g_strdup ("leaves");
  if (g_strcmp0 (kind, "mute") == 0)
    return g_strdup (on ? "mutes" : "unmutes");
  return NULL;
}

void
qm_commentary_speak (QmCommentary *commentary, GstClockTime position)
{
  GQueue *events = &commentary->events;

  while (events->head && time_of (events->head->data) <= position) {
    g_autoptr (GstStructure) event = g_queue_pop_head (events);
    g_autofree gchar *deed = describe (event);
    guint station = G_MAXUINT;

    gst_structure_get_uint (event, "station", &station);
    if (deed && station < commentary->names->len && commentary->names->pdata[station]) {
      qm_console_say ("%5.1f s  %s %s", (gdouble) time_of (event) / GST_SECOND,
          (const gchar *) commentary->names->pdata[station], deed);
    }
  }
}
