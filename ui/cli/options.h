/* Parsing the options that the commands which show a meeting have in common. */

#pragma once

#include <gst/gst.h>

typedef struct {
  gchar *output; /* NULL for a window */
  gboolean force;
  GstClockTime duration; /* GST_CLOCK_TIME_NONE for no limit */
  gint width, height;
  gint rate_n, rate_d;
  const gchar *layout; /* NULL if not given */
} QmShowOptions;

#define QM_SHOW_OPTIONS_INIT(w, h)                                                                 \
  {                                                                                                \
    .duration = GST_CLOCK_TIME_NONE, .width = (w), .height = (h), .rate_n = 30, .rate_d = 1        \
  }

void qm_show_options_clear (QmShowOptions *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (QmShowOptions, qm_show_options_clear)

/* Parses a command's @own_entries and the common options, whose defaults @options holds. */
gboolean qm_show_options_parse (QmShowOptions *options, const gchar *usage, const gchar *summary,
    const GOptionEntry *own_entries, GStrv *args, GError **error);

/* Parses the options of any other command, and leaves its own name and its other words in @args.
 * A negative number is such a word. */
gboolean qm_options_parse (const gchar *usage, const gchar *summary, const GOptionEntry *entries,
    GStrv *args, GError **error);

/* Sets a mistake of usage, and returns FALSE. */
gboolean qm_usage_error (GError **error, const gchar *format, ...) G_GNUC_PRINTF (2, 3);
