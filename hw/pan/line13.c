/* Commands in the video cable. The receiver has one mode, and pans the camera that is selected. */

#include "hw/composite/output/command.h"
#include "hw/pan/driver.h"

typedef struct {
  const QmPanCableFuncs *funcs;
  gpointer cable;
  gint selected; /* the camera's byte, or QM_LINE_COMMAND_NONE if that is not known */
  QmPanMove doing;
} Link;

static gboolean
send_code (Link *link, const QmPanLocation *location, gint code, GError **error)
{
  g_autoptr (GError) cause = NULL;

  return link->funcs->send (link->cable, code, location->patience, &cause) ||
      qm_pan_fail (error, QM_PAN_ERROR_PORT, "%s", cause->message);
}

static gboolean
send_named (Link *link, const QmPanLocation *location, const gchar *name, GError **error)
{
  gint code;

  return qm_line_command_parse (name, &code, error) && send_code (link, location, code, error);
}

/* A receiver that has just been switched on is automatic, and takes no Stop until it is manual. */
static gboolean
stop (Link *link, const QmPanLocation *location, GError **error)
{
  gboolean is_manual = qm_pan_move_is_manual (link->doing);

  link->doing = QM_PAN_STOP;
  return (is_manual || send_named (link, location, "manual", error)) &&
      send_named (link, location, "stop", error);
}

static gboolean
start (Link *link, const QmPanLocation *location, QmPanMove move, GError **error)
{
  gboolean is_manual = qm_pan_move_is_manual (move);

  if ((link->doing != QM_PAN_STOP && !stop (link, location, error)) ||
      (is_manual && !send_named (link, location, "manual", error)) ||
      !send_code (link, location, location->address, error))
    return FALSE;
  link->selected = location->address;
  if (move == QM_PAN_SELECT)
    return TRUE;

  const gchar *pan = move == QM_PAN_LEFT ? "pan-left" : "pan-right";

  link->doing = move;
  return send_named (link, location, is_manual ? pan : "automatic", error);
}

static gboolean
perform (gpointer data, const QmPanLocation *location, const QmPanOrder *order, QmPanAnswer *answer,
    GError **error)
{
  Link *link = data;
  gboolean is_running = link->doing != QM_PAN_STOP;
  gboolean is_selected = link->selected == (gint) location->address;

  /* This camera was stopped before another was selected, and a Stop now would be the other's. */
  if (order->move == QM_PAN_CHECK || (order->move == QM_PAN_STOP && is_running && !is_selected) ||
      (order->move == QM_PAN_SELECT && is_running && is_selected))
    return send_code (link, location, QM_LINE_COMMAND_NONE, error);
  return order->move == QM_PAN_STOP ? stop (link, location, error)
                                    : start (link, location, order->move, error);
}

static gpointer
open_link (const QmPanLocation *location, GError **error)
{
  g_autoptr (GError) cause = NULL;
  gpointer cable = location->cable->open (location->device, location->patience, &cause);

  if (cable)
    return g_memdup2 (
        &(Link){ location->cable, cable, QM_LINE_COMMAND_NONE, QM_PAN_STOP }, sizeof (Link));
  qm_pan_fail (error, QM_PAN_ERROR_PORT, "%s", cause->message);
  return NULL;
}

static void
close_link (gpointer data)
{
  Link *link = data;

  link->funcs->close (link->cable);
  g_free (link);
}

const QmPanDriver qm_line13_driver = {
  .scheme = "line13",
  .example = "line13:SCREEN",
  .options = "camera timeout",
  .timeout_ms = 5000,
  .abilities = QM_PAN_CAN_PAN,
  .sweeps_itself = TRUE,
  .is_exclusive = TRUE,
  .open = open_link,
  .perform = perform,
  .close = close_link,
};
