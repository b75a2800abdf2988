#include "ui/common/wait.h"

#define POLL_INTERVAL (2 * G_TIME_SPAN_MILLISECOND)

gboolean
qm_wait_until (gboolean (*is_done) (gpointer data), gpointer data, GTimeSpan patience)
{
  gint64 deadline = g_get_monotonic_time () + patience;

  while (!is_done (data)) {
    if (g_get_monotonic_time () > deadline)
      return FALSE;
    if (!g_main_context_iteration (NULL, FALSE))
      g_usleep (POLL_INTERVAL);
  }
  return TRUE;
}
