/* quadmeet calibrate: watches a camera, and proposes its lines of the room file. */

#include "ui/calibrate/camera.h"
#include "ui/cli/commands.h"
#include "ui/cli/options.h"
#include "ui/cli/sources.h"
#include "ui/common/console.h"
#include "ui/media/elements.h"
#include "ui/room/room.h"

#define MAX_SECONDS 60
/* Time to get out of view, and for a camera's exposure to settle. */
#define LIVE_WAIT 3
/* A cell or two that flickered once is no passer-by. */
#define MIN_PASSING_CELLS 3

typedef struct {
  gdouble seconds, wait;
  gboolean ignore, catch;

  QmCamera *camera;
  QmMotionRule rule; /* as proposed so far */
} Calibration;

static gboolean
has_camera (const QmSettings *station)
{
  const gchar *video = qm_settings_get_text (station, "video");

  return video && !g_str_equal (video, "none");
}

/* @name may be NULL if only one station has a camera. */
static const QmSettings *
choose_station (const QmRoomFile *file, const gchar *name, GError **error)
{
  g_autoptr (GPtrArray) stations = qm_room_file_get_sections (file, "station");
  g_autoptr (GString) names = g_string_new (NULL);
  const QmSettings *chosen = NULL;
  guint matches = 0;

  for (guint i = 0; i < stations->len; i++) {
    const gchar *own = qm_settings_get_name (stations->pdata[i]);

    if (!has_camera (stations->pdata[i]))
      continue;
    g_string_append_printf (names, "%s\"%s\"", names->len > 0 ? ", " : "", own);
    if (!name || qm_names_match (name, own)) {
      chosen = stations->pdata[i];
      matches++;
    }
  }
  if (matches == 1)
    return chosen;
  if (names->len > 0)
    qm_usage_error (error, "name one of the stations that have a camera: %s", names->str);
  else
    qm_room_refuse (error, QM_ROOM_ERROR_NOT_FOUND, "no station of the room has a video= line");
  return NULL;
}

static gboolean
open_source (Calibration *self, const gchar *location, const QmSettings *station, GError **error)
{
  g_autoptr (QmSource) source = NULL;

  if (!g_str_has_prefix (location, "composite:")) {
    source = qm_source_new (location, error);
    if (!source)
      return FALSE;
    if (!source->info.has_video || source->info.is_still)
      return qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
          "%s has no moving picture. Name a camera, or a recording from it", location);
  }
  if (self->wait < 0)
    self->wait = source && source->is_file ? 0 : LIVE_WAIT;
  self->camera = qm_camera_open (location, station, error);
  return self->camera != NULL;
}

static gboolean
open_station (Calibration *self, const gchar *path, const gchar *name, GError **error)
{
  g_autoptr (QmRoomFile) file = qm_room_check_file (path, error);
  const QmSettings *station = file ? choose_station (file, name, error) : NULL;

  if (!station ||
      !qm_mask_parse (&self->rule.mask, qm_settings_get_text (station, "motion-mask"), error))
    return FALSE;
  if (qm_mask_count (&self->rule.mask) == QM_MASK_CELLS)
    return qm_room_refuse (
        error, QM_ROOM_ERROR_REFUSED, "motion-mask hides the whole picture. Make it smaller");
  return open_source (self, qm_settings_get_text (station, "video"), station, error);
}

static gboolean
open_camera (Calibration *self, GStrv words, GError **error)
{
  g_autofree gchar *lower = g_ascii_strdown (words[0], -1);

  if (g_str_has_suffix (lower, ".ini") || words[1])
    return open_station (self, words[0], words[1], error);
  return open_source (self, words[0], NULL, error);
}

static gdouble
per_cent (const QmMask *cells)
{
  return 100.0 * qm_mask_count (cells) / QM_MASK_CELLS;
}

static gboolean
measure_noise (Calibration *self, GError **error)
{
  qm_console_say ("Keep the scene still.");

  g_autoptr (GPtrArray) film = qm_camera_film (self->camera, self->wait, self->seconds, error);

  if (!film)
    return FALSE;

  QmStillness found = qm_survey_stillness (film, &self->rule.mask);
  gdouble moved = per_cent (&found.restless) + per_cent (&found.passing);

  if (moved > (100 - per_cent (&self->rule.mask)) * 2 / 3)
    return qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
        "the scene was not still: %.0f %% of the picture changed. Try again with the camera fixed, "
        "the light steady and nobody in view",
        moved);

  qm_console_say ("Noise: the largest difference was %u out of 255.", found.noise);
  if (qm_mask_count (&found.passing) >= MIN_PASSING_CELLS)
    qm_console_say ("The scene was not still: something moved in %.1f %% of the picture, which was "
                    "left out. Try again for a surer result.",
        per_cent (&found.passing));
  if (qm_mask_count (&found.restless) > 0)
    qm_console_say (
        "%.1f %% of the picture kept moving. The mask ignores it, and whoever is there.",
        per_cent (&found.restless));
  self->rule.threshold = found.threshold;
  qm_mask_join (&self->rule.mask, &found.restless);
  return TRUE;
}

static gboolean
measure_peak (Calibration *self, const gchar *request, gdouble *peak, GError **error)
{
  qm_console_say ("%s", request);

  g_autoptr (GPtrArray) film = qm_camera_film (self->camera, self->wait, self->seconds, error);

  if (!film)
    return FALSE;
  *peak = qm_survey_peak (film, &self->rule);
  qm_console_say ("It changed up to %.2f %% of the picture.", *peak);
  return TRUE;
}

static gboolean
measure_area (Calibration *self, GError **error)
{
  gdouble to_ignore = -1, to_catch = -1;

  if (self->ignore &&
      !measure_peak (self, "Now let what is to be ignored move about.", &to_ignore, error))
    return FALSE;
  if (self->catch &&
      !measure_peak (self, "Now walk where a person is to be caught.", &to_catch, error))
    return FALSE;
  if (!self->ignore && !self->catch)
    qm_console_say ("The area is the usual one. --ignore and --catch fit it to this view.");

  self->rule.area = qm_survey_choose_area (to_ignore, to_catch);
  return self->rule.area > 0 ||
      qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
          "the person changed too little of the picture to tell from what is to be ignored. Bring "
          "the camera nearer, or mask the rest");
}

static void
print_rule (const QmMotionRule *rule)
{
  g_autofree gchar *mask = qm_mask_to_rectangles (&rule->mask);
  gchar area[G_ASCII_DTOSTR_BUF_SIZE];

  qm_console_say ("For the camera's [station] section:");
  g_print ("motion-threshold=%u\nmotion-area=%s\n", rule->threshold,
      g_ascii_formatd (area, sizeof area, "%.2f", rule->area));
  if (*mask)
    g_print ("motion-mask=%s\n", mask);
}

static gboolean
parse (Calibration *self, GStrv *args, GError **error)
{
  const GOptionEntry entries[] = {
    { "seconds", 's', 0, G_OPTION_ARG_DOUBLE, &self->seconds, "How long each step watches (10)",
        "SECONDS" },
    { "wait", 'w', 0, G_OPTION_ARG_DOUBLE, &self->wait,
        "The pause before each step (3; 0 for a file)", "SECONDS" },
    { "ignore", 0, 0, G_OPTION_ARG_NONE, &self->ignore,
        "Then measure what must not raise the alarm, such as a pet" },
    { "catch", 0, 0, G_OPTION_ARG_NONE, &self->catch, "Then measure a person who must raise it" },
    G_OPTION_ENTRY_NULL,
  };

  if (!qm_options_parse ("SOURCE | ROOM.ini [STATION]",
          "Watch a still scene, and propose settings for the motion alarm.", entries, args, error))
    return FALSE;
  if (g_strv_length (*args) < 2 || g_strv_length (*args) > 3)
    return qm_usage_error (error, "name a camera, or a room file and one of its stations");
  if (!(self->seconds >= 1 && self->seconds <= MAX_SECONDS))
    return qm_usage_error (error, "--seconds must be from 1 to %d", MAX_SECONDS);
  if (self->wait != -1 && !(self->wait >= 0 && self->wait <= MAX_SECONDS))
    return qm_usage_error (error, "--wait must be from 0 to %d", MAX_SECONDS);
  return TRUE;
}

gboolean
qm_command_calibrate (GStrv *args, GError **error)
{
  Calibration self = { .seconds = 10, .wait = -1, .rule = QM_MOTION_RULE_INIT };

  if (!parse (&self, args, error) || !qm_elements_init (error) ||
      !open_camera (&self, *args + 1, error))
    return FALSE;

  gboolean measured = measure_noise (&self, error) && measure_area (&self, error);

  qm_camera_close (self.camera);
  if (measured)
    print_rule (&self.rule);
  return measured;
}
