/* quadmeet still: converts a picture, takes one from a camera, or prints one. */

#include <signal.h>
#include <sys/stat.h>

#include "ui/cli/commands.h"
#include "ui/cli/options.h"
#include "ui/media/elements.h"
#include "ui/media/probe.h"
#include "ui/settings/settings.h"
#include "ui/still/codecs.h"
#include "ui/still/files.h"
#include "ui/still/grab.h"
#include "ui/still/page.h"
#include "ui/still/raw.h"

/* For a camera to find its exposure. */
#define SETTLING G_TIME_SPAN_SECOND

#define ENDINGS ".png, .jpg, .bmp, .pdf, .raw or .y"
#define SUMMARY                                                                                    \
  "Converts a picture, takes one from a camera, or prints one. SOURCE is a PNG, JPEG,\n"           \
  "BMP or raw file, the three raw files Y R-Y B-Y, a film, a camera such as /dev/video0,\n"        \
  "a URL, composite:PATH or pipeline:FRAGMENT. FILE ends in " ENDINGS ";\n"                        \
  "NAME.y is raw colour, and is written with NAME.ry and NAME.by."

enum {
  PAPER,
  RAW,
  DELAY,
  CAMERA,
  N_VALUES
};

static const QmKey keys[N_VALUES + 1] = {
  [PAPER] = { "paper", QM_KEY_CHOICE, "a4", .choices = QM_PAPERS },
  [RAW] = { "raw", QM_KEY_CHOICE, .choices = "motion framestore" },
  [DELAY] = { "delay", QM_KEY_DURATION, .max = 3600 },
  [CAMERA] = { "camera", QM_KEY_TEXT },
};

typedef struct {
  gboolean force, mono, tv;
  gchar *values[N_VALUES];
  QmSettings *settings;
  const gchar *const *sources;
  guint n_sources;
  const gchar *output;
  QmStillFormat format;
  GStrv paths; /* all that will be written */
} Request;

static void
request_clear (Request *request)
{
  for (guint i = 0; i < N_VALUES; i++)
    g_free (request->values[i]);
  g_clear_pointer (&request->settings, qm_settings_unref);
  g_strfreev (request->paths);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Request, request_clear)

static gboolean
parse_options (Request *request, GStrv *args, GError **error)
{
  /* Taken as bytes, since GLib refuses UTF-8 under the C locale. */
  const GOptionEntry entries[] = {
    { "force", 'f', 0, G_OPTION_ARG_NONE, &request->force, "Replace FILE if it exists" },
    { "mono", 'm', 0, G_OPTION_ARG_NONE, &request->mono, "Make it monochrome" },
    { "tv", 0, 0, G_OPTION_ARG_NONE, &request->tv, "Stretch it to 4:3, as for a 256x256 field" },
    { "camera", 'c', 0, G_OPTION_ARG_FILENAME, &request->values[CAMERA],
        "The camera's name, for a PDF or a PNG", "TEXT" },
    { "paper", 0, 0, G_OPTION_ARG_FILENAME, &request->values[PAPER], "a4 (default) or letter",
        "SIZE" },
    { "raw", 0, 0, G_OPTION_ARG_FILENAME, &request->values[RAW],
        "What .raw holds: motion (104x256) or framestore (512x512)", "KIND" },
    { "delay", 'd', 0, G_OPTION_ARG_FILENAME, &request->values[DELAY],
        "Let a camera or film run for this many seconds first", "TIME" },
    G_OPTION_ENTRY_NULL,
  };

  if (!qm_options_parse ("SOURCE FILE", SUMMARY, entries, args, error))
    return FALSE;

  request->settings = qm_settings_new ("still", 0, NULL);
  qm_settings_add_keys (request->settings, keys);
  for (guint i = 0; i < N_VALUES; i++) {
    g_autofree gchar *value =
        request->values[i] ? g_filename_display_name (request->values[i]) : NULL;
    g_autoptr (GError) cause = NULL;

    if (value && !qm_settings_set (request->settings, keys[i].name, value, 0, &cause))
      return qm_usage_error (error, "%s", cause->message);
  }
  return TRUE;
}

static gboolean
parse_words (Request *request, GStrv words, GError **error)
{
  guint n_words = g_strv_length (words);

  if (n_words != 2 && n_words != 4)
    return qm_usage_error (error, "name a source and a file, as in: still /dev/video0 now.png");

  request->sources = (const gchar *const *) words;
  request->n_sources = n_words - 1;
  request->output = words[n_words - 1];
  request->format = qm_still_format_of (request->output);
  if (request->format == QM_STILL_UNKNOWN || request->format == QM_STILL_DIFFERENCE)
    return qm_usage_error (error, "the name %s must end in " ENDINGS, request->output);
  if (request->format != QM_STILL_RAW && qm_settings_is_set (request->settings, "raw"))
    return qm_usage_error (error, "--raw is for writing a file that ends in .raw");

  request->paths = request->format == QM_STILL_PLANES ? qm_still_name_planes (request->output)
                                                      : g_strdupv (words + n_words - 1);
  return TRUE;
}

/* Before a camera is opened, and before any one of three files is written. */
static gboolean
check_way_is_free (const Request *request, GError **error)
{
  for (GStrv path = request->paths; *path; path++) {
    struct stat status;

    if (lstat (*path, &status) != 0 || (request->force && S_ISREG (status.st_mode)))
      continue;
    g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_EXIST, "%s %s", *path,
        S_ISREG (status.st_mode) ? "exists. Use --force to replace it"
                                 : "is in the way, and is not an ordinary file");
    return FALSE;
  }
  return TRUE;
}

static QmStill *
grab (const Request *request, const gchar *location, GError **error)
{
  GTimeSpan delay = qm_settings_get_number (request->settings, "delay") * G_TIME_SPAN_SECOND;

  if (!qm_settings_is_set (request->settings, "delay") && g_str_has_prefix (location, "/dev/"))
    delay = SETTLING;
  return qm_still_grab (location, delay, error);
}

static QmStill *
take (const Request *request, GError **error)
{
  if (request->n_sources == 3)
    return qm_still_read_planes (request->sources, error);

  g_autofree gchar *path = g_filename_from_uri (request->sources[0], NULL, NULL);
  const gchar *source = path ? path : request->sources[0];
  g_autoptr (GError) cause = NULL;
  struct stat status;
  QmMediaInfo info;

  if (stat (source, &status) == 0 ? S_ISCHR (status.st_mode) : g_uri_peek_scheme (source) != NULL)
    return grab (request, source, error);

  QmStill *still = qm_still_read (source, &cause);

  if (still)
    return still;
  if (qm_still_format_of (source) == QM_STILL_UNKNOWN && qm_probe_file (source, &info, NULL) &&
      info.has_video && !info.is_still)
    return grab (request, source, error);
  g_propagate_error (error, g_steal_pointer (&cause));
  return NULL;
}

static QmStill *
retouch (const Request *request, QmStill *taken)
{
  gint width = qm_still_get_width (taken), height = qm_still_get_height (taken);
  const gchar *camera = qm_settings_get_text (request->settings, "camera");

  if (camera) {
    g_free (taken->camera);
    taken->camera = g_strdup (camera);
  }

  g_autoptr (QmStill) shaped =
      qm_still_scale (taken, request->tv ? (height * 4 + 1) / 3 : width, height);

  return request->mono ? qm_still_to_monochrome (shaped) : g_steal_pointer (&shaped);
}

static gsize
choose_raw_size (const Request *request, const QmStill *still)
{
  const gchar *kind = qm_settings_get_text (request->settings, "raw");
  gboolean was_motion = still->planes && g_bytes_get_size (still->planes) == QM_RAW_MOTION_SIZE;

  return (kind ? g_str_equal (kind, "motion") : was_motion) ? QM_RAW_MOTION_SIZE
                                                            : QM_RAW_PLANE_SIZE;
}

static GBytes *
encode (const Request *request, QmStill *still, GError **error)
{
  g_autofree gchar *title = g_filename_display_basename (request->sources[0]);

  switch (request->format) {
    case QM_STILL_PDF:
      return qm_still_print (
          still, title, qm_settings_get_text (request->settings, "paper"), error);
    case QM_STILL_RAW:
      return qm_still_to_planes (still, choose_raw_size (request, still));
    case QM_STILL_PLANES:
      return qm_still_to_planes (still, QM_RAW_COLOR_SIZE);
    case QM_STILL_JPEG:
      return qm_still_encode (still, "jpeg", error);
    case QM_STILL_BMP:
      return qm_still_encode (still, "bmp", error);
    default:
      return qm_still_encode (still, "png", error);
  }
}

/* Each path gets an equal part. */
static gboolean
write_out (const Request *request, GBytes *bytes, GError **error)
{
  gsize size = g_bytes_get_size (bytes) / g_strv_length (request->paths);

  /* The write that caused it fails, and is reported. */
  sigaction (SIGXFSZ, &(struct sigaction){ .sa_handler = SIG_IGN }, NULL);
  for (guint i = 0; request->paths[i]; i++) {
    g_autoptr (GBytes) part = g_bytes_new_from_bytes (bytes, i * size, size);

    if (!qm_still_write_bytes (request->paths[i], part, request->force, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
qm_command_still (GStrv *args, GError **error)
{
  g_auto (Request) request = { 0 };

  if (!parse_options (&request, args, error) || !parse_words (&request, *args + 1, error) ||
      !check_way_is_free (&request, error) || !qm_elements_init (error))
    return FALSE;

  g_autoptr (QmStill) taken = take (&request, error);
  g_autoptr (QmStill) still = taken ? retouch (&request, taken) : NULL;
  g_autoptr (GBytes) bytes = still ? encode (&request, still, error) : NULL;

  return bytes && write_out (&request, bytes, error);
}
