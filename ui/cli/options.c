#include "ui/cli/options.h"

#include <math.h>

#include "ui/common/suggest.h"
#include "ui/media/recording.h"

#define MIN_SIDE 64
#define MAX_SIDE 4096
#define MAX_RATE 120
#define MAX_SECONDS (366 * 24 * 3600)
#define LAYOUTS "quad, auto, speaker, solo or sequence"

gboolean
qm_usage_error (GError **error, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_propagate_error (
      error, g_error_new_valist (G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, format, args));
  va_end (args);
  return FALSE;
}

/* NAN, which is in no range, unless all of @text is a decimal number without a sign. */
static gdouble
to_number (const gchar *text)
{
  if (!g_regex_match_simple ("^([0-9]+\\.?|[0-9]*\\.[0-9]+)$", text, 0, 0))
    return NAN;
  return g_ascii_strtod (text, NULL);
}

static gboolean
parse_duration (const gchar *option, const gchar *value, gpointer data, GError **error)
{
  QmShowOptions *options = data;
  g_auto (GStrv) parts = g_strsplit (value, ":", 3);
  gdouble seconds = 0;

  for (GStrv part = parts; *part; part++)
    seconds = 60 * seconds + to_number (*part);
  if (!(seconds >= 0.001 && seconds <= MAX_SECONDS)) {
    return qm_usage_error (error,
        "%s takes a time such as 90, 2.5 or 1:30:00, up to a year, not \"%s\"", option, value);
  }
  options->duration = llround (seconds * 1000) * GST_MSECOND;
  return TRUE;
}

static gboolean
to_side (const gchar *text, gint *side)
{
  guint64 number = 0;
  gboolean valid = g_ascii_string_to_unsigned (text, 10, MIN_SIDE, MAX_SIDE, &number, NULL);

  *side = number;
  return valid && number % 2 == 0;
}

static gboolean
parse_size (const gchar *option, const gchar *value, gpointer data, GError **error)
{
  QmShowOptions *options = data;
  g_auto (GStrv) sides = g_strsplit_set (value, "xX", 2);

  if (g_strv_length (sides) == 2 && to_side (sides[0], &options->width) &&
      to_side (sides[1], &options->height))
    return TRUE;
  return qm_usage_error (error,
      "%s takes two even numbers from %d to %d, such as 1280x720, not \"%s\"", option, MIN_SIDE,
      MAX_SIDE, value);
}

static gboolean
parse_rate (const gchar *option, const gchar *value, gpointer data, GError **error)
{
  QmShowOptions *options = data;
  g_auto (GStrv) parts = g_strsplit (value, "/", 2);
  gdouble rate = parts[0] ? to_number (parts[0]) / (parts[1] ? to_number (parts[1]) : 1) : NAN;

  if (!(rate >= 1 && rate <= MAX_RATE)) {
    return qm_usage_error (error,
        "%s takes 1 to %d frames a second, such as 25 or 30000/1001, not \"%s\"", option, MAX_RATE,
        value);
  }
  gst_util_double_to_fraction (rate, &options->rate_n, &options->rate_d);
  return TRUE;
}

static gboolean
parse_layout (const gchar *option, const gchar *value, gpointer data, GError **error)
{
  static const gchar *const layouts[] = { "quad", "auto", "speaker", "solo", "sequence", NULL };
  QmShowOptions *options = data;

  options->layout = qm_suggest (value, layouts);
  if (!options->layout)
    return qm_usage_error (error, "%s takes " LAYOUTS ", not \"%s\"", option, value);
  if (g_ascii_strcasecmp (value, options->layout) != 0)
    return qm_usage_error (
        error, "unknown layout \"%s\". Did you mean \"%s\"?", value, options->layout);
  return TRUE;
}

gboolean
qm_show_options_parse (QmShowOptions *options, const gchar *usage, const gchar *summary,
    const GOptionEntry *own_entries, GStrv *args, GError **error)
{
  g_autoptr (GOptionContext) context = g_option_context_new (usage);
  g_autofree gchar *size_help =
      g_strdup_printf ("Size of the picture (default: %dx%d)", options->width, options->height);
  const GOptionEntry entries[] = {
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &options->output,
        "Write a .mkv, .mp4, .mov, .webm or .ts file, with no window", "FILE" },
    { "force", 'f', 0, G_OPTION_ARG_NONE, &options->force, "Replace FILE if it exists" },
    { "duration", 'd', 0, G_OPTION_ARG_CALLBACK, parse_duration,
        "Stop after this many seconds, or H:MM:SS", "TIME" },
    { "layout", 0, 0, G_OPTION_ARG_CALLBACK, parse_layout, LAYOUTS, "NAME" },
    { "size", 0, 0, G_OPTION_ARG_CALLBACK, parse_size, size_help, "WxH" },
    { "rate", 0, 0, G_OPTION_ARG_CALLBACK, parse_rate, "Frames a second (default: 30)", "RATE" },
    G_OPTION_ENTRY_NULL,
  };
  GOptionGroup *group = g_option_group_new (NULL, NULL, NULL, options, NULL);
  g_autoptr (GError) cause = NULL;

  g_option_group_add_entries (group, entries);
  g_option_group_add_entries (group, own_entries);
  g_option_context_set_main_group (context, group);
  g_option_context_set_summary (context, summary);
  if (!g_option_context_parse_strv (context, args, &cause) ||
      (options->output && !qm_recording_check_name (options->output, &cause)))
    return qm_usage_error (error, "%s", cause->message);
  return TRUE;
}

void
qm_show_options_clear (QmShowOptions *options)
{
  g_clear_pointer (&options->output, g_free);
}

gboolean
qm_options_parse (const gchar *usage, const gchar *summary, const GOptionEntry *entries,
    GStrv *args, GError **error)
{
  g_autofree gchar *line = g_strjoin (" ", (*args)[0], usage, NULL);
  g_autoptr (GOptionContext) context = g_option_context_new (line);
  g_autoptr (GError) cause = NULL;

  g_option_context_add_main_entries (context, entries, NULL);
  g_option_context_set_summary (context, summary);
  g_option_context_set_ignore_unknown_options (context, TRUE);
  if (!g_option_context_parse_strv (context, args, &cause))
    return qm_usage_error (error, "%s", cause->message);

  for (GStrv word = *args + 1; *word; word++) {
    if (g_str_equal (*word, "--")) {
      g_free (*word);
      memmove (word, word + 1, (g_strv_length (word + 1) + 1) * sizeof *word);
      break;
    }
    if ((*word)[0] == '-' && (*word)[1] && !g_ascii_isdigit ((*word)[1]))
      return qm_usage_error (error, "Unknown option %s", *word);
  }
  return TRUE;
}
