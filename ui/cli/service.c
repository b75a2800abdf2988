#include "ui/cli/service.h"

#include <systemd/sd-daemon.h>

static gboolean
feed_watchdog (gpointer room)
{
  if (qm_room_is_mixing (room))
    sd_notify (FALSE, "WATCHDOG=1");
  return G_SOURCE_CONTINUE;
}

guint
qm_service_start (QmRoom *room)
{
  uint64_t microseconds;

  sd_notify (FALSE, "READY=1");
  if (sd_watchdog_enabled (FALSE, &microseconds) <= 0)
    return 0;
  return g_timeout_add (microseconds / 4 / G_TIME_SPAN_MILLISECOND, feed_watchdog, room);
}

void
qm_service_stop (guint watchdog)
{
  g_clear_handle_id (&watchdog, g_source_remove);
  sd_notify (FALSE, "STOPPING=1");
}
