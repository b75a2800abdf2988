#include "ui/room/screens/screen.h"

#include "ui/room/station.h"

#define FIRST_RETRY_MS 500
#define LAST_RETRY_MS 8000

typedef enum {
  STARTING,
  WORKING,
  FAILED, /* also while it tries again */
  DISMISSED,
} State;

static const gchar *const state_names[] = { "starting", "on", "fault", "closed" };

struct _QmScreen {
  QmRoom *room;
  QmSettings *settings;
  gchar *view, *chooser;

  const QmOutput *kind;
  gpointer output; /* NULL while closed */
  State state;
  guint opening, retry_ms;
};

QmRoom *
qm_screen_get_room (QmScreen *screen)
{
  return screen->room;
}

const QmSettings *
qm_screen_get_settings (QmScreen *screen)
{
  return screen->settings;
}

const gchar *
qm_screen_get_view (QmScreen *screen)
{
  return screen->view;
}

QmOutlet *
qm_screen_watch (QmScreen *screen, const GstCaps *caps, GError **error)
{
  QmEncoding encoding = qm_output_get_encoding (screen->settings);

  return caps ? qm_room_watch (screen->room, screen->view, caps, error)
              : qm_room_watch_encoded (screen->room, screen->view, &encoding, error);
}

QmOutlet *
qm_screen_listen (QmScreen *screen)
{
  const gchar *name = qm_settings_get_text (screen->settings, "station");
  QmStation *station = name && *name ? qm_room_find_station (screen->room, name, NULL) : NULL;

  return station ? g_object_ref (qm_station_get_return (station))
                 : qm_room_listen_to_all (screen->room);
}

static gboolean
open_output (gpointer data)
{
  QmScreen *screen = data;
  g_autoptr (GError) error = NULL;

  screen->opening = 0;
  screen->output = screen->kind->open (screen, &error);
  if (!screen->output)
    qm_screen_fail (screen, error->message);
  return G_SOURCE_REMOVE;
}

static void
close_output (QmScreen *screen)
{
  g_clear_handle_id (&screen->opening, g_source_remove);
  g_clear_pointer (&screen->output, screen->kind->close);
}

/* Never at once: screens that a reload removes must first let go of their devices and ports. */
static void
open_after (QmScreen *screen, guint ms)
{
  close_output (screen);
  screen->opening = g_timeout_add (ms, open_output, screen);
  if (screen->state == DISMISSED)
    screen->state = STARTING;
}

static void
report (QmScreen *screen, const gchar *reason)
{
  qm_room_report (screen->room, "screen", qm_settings_get_name (screen->settings), NULL, reason);
}

void
qm_screen_set_working (QmScreen *screen)
{
  gboolean is_news = screen->state == FAILED;

  screen->state = WORKING;
  screen->retry_ms = FIRST_RETRY_MS;
  if (is_news)
    report (screen, NULL);
}

void
qm_screen_set_faulty (QmScreen *screen, const gchar *reason)
{
  gboolean is_news = screen->state != FAILED;

  screen->state = FAILED;
  if (is_news)
    report (screen, reason);
}

void
qm_screen_fail (QmScreen *screen, const gchar *reason)
{
  open_after (screen, screen->retry_ms);
  screen->retry_ms = MIN (2 * screen->retry_ms, LAST_RETRY_MS);
  qm_screen_set_faulty (screen, reason);
}

void
qm_screen_dismiss (QmScreen *screen)
{
  close_output (screen);
  screen->state = DISMISSED;
}

void
qm_screen_show (QmScreen *screen, const gchar *view, const gchar *chooser)
{
  g_autoptr (GError) error = NULL;

  if (view && screen->state == DISMISSED)
    open_after (screen, 0);
  if (!view)
    view = qm_settings_get_text (screen->settings, "view");
  g_free (screen->chooser);
  screen->chooser = g_strdup (chooser);
  if (g_str_equal (view, screen->view))
    return;

  g_free (screen->view);
  screen->view = g_strdup (view);
  if (screen->output && !screen->kind->tune (screen->output, &error))
    qm_screen_fail (screen, error->message);
  qm_room_announce (screen->room,
      gst_structure_new ("show", "screen", G_TYPE_STRING, qm_settings_get_name (screen->settings),
          "view", G_TYPE_STRING, view, NULL));
}

void
qm_screen_hear (QmScreen *screen, const GstStructure *event)
{
  const gchar *station = gst_structure_get_string (event, "station");
  const gchar *owner =
      screen->chooser ? screen->chooser : qm_settings_get_text (screen->settings, "station");

  if (gst_structure_has_name (event, "leave") && owner && qm_names_match (owner, station))
    qm_screen_show (screen, NULL, NULL);
  if (screen->output && screen->kind->event)
    screen->kind->event (screen->output, event);
}

void
qm_screen_refresh (QmScreen *screen, const QmSettings *settings)
{
  g_autoptr (QmSettings) old = screen->settings;

  screen->settings = qm_settings_ref (settings);
  if (!screen->output)
    open_after (screen, 0);
  if (!qm_settings_agree_on (old, settings, "view"))
    qm_screen_show (screen, NULL, NULL);
}

JsonObject *
qm_screen_describe (QmScreen *screen)
{
  const gchar *output = qm_settings_get_text (screen->settings, "output");
  g_autofree gchar *safe = screen->kind->hide_secrets ? screen->kind->hide_secrets (output)
                                                      : g_utf8_make_valid (output, -1);
  JsonObject *object = json_object_new ();

  json_object_set_string_member (object, "name", qm_settings_get_name (screen->settings));
  json_object_set_string_member (object, "output", safe);
  json_object_set_string_member (object, "view", screen->view);
  json_object_set_string_member (object, "state", state_names[screen->state]);
  return object;
}

QmScreen *
qm_screen_new (QmRoom *room, const QmSettings *settings)
{
  QmScreen *screen = g_new (QmScreen, 1);

  *screen = (QmScreen){ room, qm_settings_ref (settings),
    g_strdup (qm_settings_get_text (settings, "view")), .kind = qm_output_find (settings),
    .retry_ms = FIRST_RETRY_MS };
  open_after (screen, 0);
  return screen;
}

void
qm_screen_free (QmScreen *screen)
{
  close_output (screen);
  qm_settings_unref (screen->settings);
  g_free (screen->view);
  g_free (screen->chooser);
  g_free (screen);
}
