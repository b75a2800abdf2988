/* quadmeet mix: files, devices or URLs straight to a quad. */

#include "mixer/meeting/keypad.h"
#include "ui/cli/commands.h"
#include "ui/cli/show.h"
#include "ui/cli/sources.h"
#include "ui/media/clip.h"
#include "ui/media/elements.h"

#define MAX_SOURCES 16
#define QUAD_SEATS 4
#define STILLS_LENGTH (10 * GST_SECOND)

#define SUMMARY                                                                                    \
  "Mixes 1 to 16 sources into a window or a file. A SOURCE is a video, sound or picture\n"         \
  "file, a camera such as /dev/video0, alsa:DEVICE, a URL, or pipeline:FRAGMENT."

typedef struct {
  QmShowOptions options;
  GStrv arguments;
  GStrv labels;
  gchar *code;
  gboolean fill;
  gboolean loop;

  GPtrArray *sources;
  gboolean live;
  GstClockTime length; /* 0 if it is not known, GST_CLOCK_TIME_NONE for ever */
} Mix;

static void
mix_clear (Mix *mix)
{
  qm_show_options_clear (&mix->options);
  g_strfreev (mix->arguments);
  g_strfreev (mix->labels);
  g_free (mix->code);
  g_clear_pointer (&mix->sources, g_ptr_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Mix, mix_clear)

static guint
count (GStrv words)
{
  return words ? g_strv_length (words) : 0;
}

static gboolean
parse (Mix *mix, GStrv *args, GError **error)
{
  /* Labels are taken as bytes, since GLib refuses UTF-8 under the C locale. */
  const GOptionEntry entries[] = {
    { "fill", 0, 0, G_OPTION_ARG_NONE, &mix->fill, "Crop pictures to fill their seats" },
    { "label", 'l', 0, G_OPTION_ARG_FILENAME_ARRAY, &mix->labels,
        "Name a source on the picture; give one for each, in order", "TEXT" },
    { "loop", 0, 0, G_OPTION_ARG_NONE, &mix->loop, "Start a file again when it ends" },
    { "code", 0, 0, G_OPTION_ARG_STRING, &mix->code,
        "Let a source in only when its sound dials these keys", "KEYS" },
    { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &mix->arguments },
    G_OPTION_ENTRY_NULL,
  };

  if (!qm_show_options_parse (&mix->options, "mix SOURCE...", SUMMARY, entries, args, error))
    return FALSE;

  guint n_sources = count (mix->arguments);
  if (n_sources < 1 || n_sources > MAX_SOURCES)
    return qm_usage_error (error, "mix takes 1 to %d sources, not %u", MAX_SOURCES, n_sources);
  if (count (mix->labels) > n_sources)
    return qm_usage_error (error, "there are more labels than sources");
  if (mix->code && !qm_code_is_valid (mix->code))
    return qm_usage_error (error, "--code takes up to 32 telephone keys: 0 to 9, *, # and A to D");
  return TRUE;
}

static gboolean
examine_sources (Mix *mix, GError **error)
{
  guint n_pictures = 0;

  mix->sources = g_ptr_array_new_with_free_func ((GDestroyNotify) qm_source_free);
  for (GStrv argument = mix->arguments; *argument; argument++) {
    QmSource *source = qm_source_new (*argument, error);

    if (!source)
      return FALSE;
    g_ptr_array_add (mix->sources, source);
    if (mix->options.output && qm_source_is_at (source, mix->options.output)) {
      g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_EXIST,
          "%s is one of the sources. Choose another name for the output", mix->options.output);
      return FALSE;
    }
    mix->live |= !source->is_file;
    n_pictures += source->info.has_video;
  }

  if (!mix->options.layout && n_pictures > QUAD_SEATS)
    mix->options.layout = "auto";
  return TRUE;
}

/* Stills and loops last as long as the longest file, unless the user says how long. In a window,
 * loops and stills that are alone stay until it is closed. */
static GstClockTime
expected_length (const Mix *mix, gboolean in_window)
{
  GstClockTime longest = 0, limit = mix->options.duration;
  gboolean repeats = mix->loop;

  for (guint i = 0; i < mix->sources->len; i++) {
    const QmSource *source = mix->sources->pdata[i];

    longest = MAX (longest, source->info.duration);
    repeats |= source->info.is_still;
  }
  if (GST_CLOCK_TIME_IS_VALID (limit))
    return mix->live || repeats ? limit : MIN (limit, longest);
  if (mix->live)
    return 0;
  if (in_window && (mix->loop || longest == 0))
    return GST_CLOCK_TIME_NONE;
  return longest == 0 && repeats ? STILLS_LENGTH : longest;
}

static gboolean
open_live (
    const Mix *mix, const QmSource *source, GstBin *bin, QmShowStation *station, GError **error)
{
  GstElement *element = qm_elements_add (bin, "quadsrc", error);

  if (!element)
    return FALSE;
  g_object_set (element, "location", source->location, "loop", mix->loop, NULL);

  g_autofree gchar *problem = NULL;
  g_autofree gchar *name = NULL;
  g_object_get (element, "problem", &problem, "display-location", &name, NULL);
  if (problem) {
    g_set_error (
        error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS, "cannot use %s: %s", name, problem);
    return FALSE;
  }
  station->camera = source->info.has_video ? element : NULL;
  station->microphone = source->info.has_audio ? element : NULL;
  return TRUE;
}

static gboolean
open_clip (
    const Mix *mix, const QmSource *source, GstBin *bin, QmShowStation *station, GError **error)
{
  gboolean repeats = mix->loop || source->info.is_still;
  g_autoptr (QmClip) clip =
      qm_clip_new (source->location, &source->info, repeats ? mix->length : 0);

  if (source->info.has_video &&
      !(station->camera = qm_clip_add_track (clip, QM_TRACK_VIDEO, bin, error)))
    return FALSE;
  return !source->info.has_audio ||
      (station->microphone = qm_clip_add_track (clip, QM_TRACK_AUDIO, bin, error));
}

static gboolean
add_source (const Mix *mix, guint index, QmShow *show, GError **error)
{
  const QmSource *source = mix->sources->pdata[index];
  g_autofree gchar *label =
      index < count (mix->labels) ? g_filename_display_name (mix->labels[index]) : NULL;
  g_autofree gchar *number = g_strdup_printf ("Source %u", index + 1);
  QmShowStation station = { .label = label };

  /* Without a code everyone joins at the start, which is no news. */
  if (mix->code && *mix->code)
    station.name = label && *label ? label : number;
  return (mix->live ? open_live : open_clip) (
             mix, source, qm_show_get_bin (show), &station, error) &&
      qm_show_add_station (show, &station, error);
}

gboolean
qm_command_mix (GStrv *args, GError **error)
{
  g_auto (Mix) mix = { .options = QM_SHOW_OPTIONS_INIT (1920, 1080) };

  if (!parse (&mix, args, error) || !qm_elements_init (error) || !examine_sources (&mix, error))
    return FALSE;

  g_autoptr (QmShow) show = qm_show_new ("mix", &mix.options, mix.live, error);
  if (!show)
    return FALSE;
  mix.length = expected_length (&mix, qm_show_is_in_window (show));

  GObject *meeting = G_OBJECT (qm_show_get_meeting (show));
  g_object_set (meeting, "code", mix.code ? mix.code : "", NULL);
  gst_util_set_object_arg (meeting, "scaling", mix.fill ? "fill" : "fit");
  for (guint i = 0; i < mix.sources->len; i++) {
    if (!add_source (&mix, i, show, error))
      return FALSE;
  }
  return qm_show_play (show, mix.length, error);
}
