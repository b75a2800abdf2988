#include "ui/room/screens/player.h"

#include <gst/app/app.h>

#include "ui/media/branch.h"
#include "ui/media/recording.h"
#include "ui/media/tap.h"
#include "ui/media/window.h"

/* A display that falls behind skips frames, rather than show them later than this. */
#define RAW_BACKLOG (60 * GST_MSECOND)
#define LOOK_MS 500
#define LOOKS_TO_STALL 10
/* The first frames only fill the queues on the way to the sink. */
#define FRAMES_TO_WORK 6
#define LINGER_MS 20
#define MAX_LINGERS 200

typedef struct {
  QmScreen *screen; /* NULL once it is closed */
  const QmPlayerSpec *spec;
  QmRig rig;     /* has its settings only while it is being built */
  GError *error; /* of the build */

  QmBranch *branch;
  QmTap *picture, *sound;
  guint looking, n_idle_looks;
  gint *n_frames; /* atomic; belongs to the probe that counts */
  gint n_frames_seen;
  gboolean has_failed;
  guint n_lingers;
} Player;

void
qm_aac_chain_align (GstElement *bin)
{
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (bin), "sound");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (source, "src");

  gst_pad_set_offset (pad, -(GstClockTimeDiff) QM_AAC_DELAY);
}

static void
on_message (GstMessage *message, gpointer data)
{
  Player *player = data;
  g_autoptr (GError) error = NULL;

  player->has_failed |= GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR;
  if (!player->screen)
    return;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    qm_screen_fail (player->screen, error->message);
  } else if (gst_message_has_name (message, QM_WINDOW_CLOSED)) {
    qm_screen_dismiss (player->screen);
  }
}

static GstPadProbeReturn
count_frame (GstPad *pad, GstPadProbeInfo *info, gpointer n_frames)
{
  g_atomic_int_inc ((gint *) n_frames);
  return GST_PAD_PROBE_OK;
}

static gboolean
look (gpointer data)
{
  Player *player = data;
  GstAppSrc *source = GST_APP_SRC (qm_branch_get_child (player->branch, "picture"));
  gint n_new = g_atomic_int_exchange (player->n_frames, 0);
  g_autoptr (GError) error = NULL;

  player->n_frames_seen = MIN (player->n_frames_seen + n_new, FRAMES_TO_WORK);
  if (n_new == 0 && gst_app_src_get_current_level_buffers (source) > 0) {
    if (++player->n_idle_looks == LOOKS_TO_STALL)
      qm_screen_fail (player->screen, "it has stopped taking frames");
    return G_SOURCE_CONTINUE;
  }

  player->n_idle_looks = 0;
  if (player->n_frames_seen < FRAMES_TO_WORK)
    return G_SOURCE_CONTINUE;
  if (!player->spec->is_seen || player->spec->is_seen (player->rig.pipeline, &error))
    qm_screen_set_working (player->screen);
  else if (error)
    qm_screen_fail (player->screen, error->message);
  return G_SOURCE_CONTINUE;
}

gboolean
qm_player_tune (gpointer data, GError **error)
{
  Player *player = data;

  if (!player->picture)
    return TRUE;

  g_autoptr (QmOutlet) outlet = qm_screen_watch (player->screen, player->rig.caps, error);

  qm_tap_set_outlet (player->picture, outlet);
  return outlet != NULL;
}

static gboolean
play (Player *player, GError **error)
{
  GstElement *picture = qm_branch_get_child (player->branch, "picture");
  GstElement *sound = qm_branch_get_child (player->branch, "sound");
  GstElement *sink = qm_branch_get_child (player->branch, "sink");
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (sink ? sink : picture, sink ? "sink" : "src");

  player->n_frames = g_new0 (gint, 1);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST, count_frame,
      player->n_frames, g_free);
  player->picture = qm_tap_new (picture, player->rig.caps ? RAW_BACKLOG : QM_STREAM_BACKLOG);
  if (sound) {
    g_autoptr (QmOutlet) outlet = qm_screen_listen (player->screen);

    player->sound = qm_tap_new (sound, QM_STREAM_BACKLOG);
    qm_tap_set_outlet (player->sound, outlet);
  }
  player->looking = g_timeout_add (LOOK_MS, look, player);
  qm_branch_play (player->branch);
  return qm_player_tune (player, error);
}

static void
player_free (Player *player)
{
  g_clear_handle_id (&player->looking, g_source_remove);
  g_clear_pointer (&player->picture, qm_tap_free);
  g_clear_pointer (&player->sound, qm_tap_free);
  g_clear_pointer (&player->branch, qm_branch_free);
  gst_clear_caps (&player->rig.caps);
  g_free (player);
}

static void
build (gpointer data)
{
  Player *player = data;

  player->spec->build (&player->rig, &player->error);
}

static void
on_built (gpointer data)
{
  Player *player = data;
  g_autoptr (GError) error = g_steal_pointer (&player->error);

  qm_settings_unref ((QmSettings *) g_steal_pointer (&player->rig.settings));
  /* Also one that will never play, as it may have opened a device. */
  if (player->rig.pipeline)
    player->branch = qm_branch_new (player->rig.pipeline, on_message, player);

  if (!player->screen)
    player_free (player);
  else if (error || !play (player, &error))
    qm_screen_fail (player->screen, error->message);
}

static gboolean
has_speaker (QmRoom *room)
{
  g_autoptr (GPtrArray) stations = qm_room_file_get_sections (qm_room_get_file (room), "station");

  for (guint i = 0; i < stations->len; i++) {
    const QmSettings *station = stations->pdata[i];

    if (qm_settings_knows (station, "speaker") && qm_settings_is_set (station, "speaker"))
      return TRUE;
  }
  return FALSE;
}

gpointer
qm_player_open (QmScreen *screen, const QmPlayerSpec *spec)
{
  Player *player = g_new (Player, 1);

  *player = (Player){ screen, spec,
    { qm_settings_ref (qm_screen_get_settings (screen)),
        has_speaker (qm_screen_get_room (screen)) } };
  qm_chore_start (&qm_screen_chores, QM_CHORE_AT_ONCE, build, on_built, player);
  return player;
}

static gboolean
is_needed (Player *player)
{
  return player->spec->is_needed && player->picture && !player->has_failed &&
      player->n_idle_looks < LOOKS_TO_STALL && player->spec->is_needed (player->rig.pipeline);
}

static gboolean
linger (gpointer data)
{
  Player *player = data;

  if (++player->n_lingers < MAX_LINGERS && is_needed (player))
    return G_SOURCE_CONTINUE;
  player_free (player);
  qm_chores_release (&qm_screen_chores);
  return G_SOURCE_REMOVE;
}

void
qm_player_close (gpointer data)
{
  Player *player = data;

  player->screen = NULL;
  /* One that is being built is freed when that is done. */
  if (player->rig.settings)
    return;

  if (is_needed (player)) {
    g_clear_handle_id (&player->looking, g_source_remove);
    g_timeout_add (LINGER_MS, linger, player);
    qm_chores_hold (&qm_screen_chores);
  } else {
    player_free (player);
  }
}
