#include "tests/soak/report.h"

static guint n_failures;

#define PRINT_LINE(label, format)                                                                  \
  va_list args;                                                                                    \
  va_start (args, format);                                                                         \
  g_autofree gchar *text = g_strdup_vprintf (format, args);                                        \
  va_end (args);                                                                                   \
  g_print ("# %7s  %s\n", label, text)

gdouble
report_now (void)
{
  static gint64 start;

  if (start == 0)
    start = g_get_monotonic_time ();
  return (gdouble) (g_get_monotonic_time () - start) / G_USEC_PER_SEC;
}

void
report_step (const gchar *format, ...)
{
  g_autofree gchar *time = g_strdup_printf ("%.1f", report_now ());

  PRINT_LINE (time, format);
}

void
report_check (gboolean binding, gboolean holds, const gchar *format, ...)
{
  n_failures += binding && !holds;
  PRINT_LINE (!binding ? "-" : holds ? "ok" : "FAILED", format);
}

void
report_note (const gchar *format, ...)
{
  PRINT_LINE ("", format);
}

guint
report_count_failures (void)
{
  return n_failures;
}
