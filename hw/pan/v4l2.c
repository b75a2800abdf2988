/* V4L2's camera controls. An axis runs at a speed if the camera can, and otherwise goes in steps,
 * one for each repeat of the order. */

#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "hw/pan/driver.h"

#define STEP_INTERVAL (100 * G_TIME_SPAN_MILLISECOND)
/* At full speed, from one end of an absolute control to the other. */
#define FEWEST_STEPS 50

typedef enum {
  SPEED,
  ABSOLUTE,
  RELATIVE,
  N_KINDS
} Kind;

enum {
  PAN,
  TILT,
  ZOOM,
  N_AXES
};

static const guint32 ids[N_AXES][N_KINDS] = {
  { V4L2_CID_PAN_SPEED, V4L2_CID_PAN_ABSOLUTE, V4L2_CID_PAN_RELATIVE },
  { V4L2_CID_TILT_SPEED, V4L2_CID_TILT_ABSOLUTE, V4L2_CID_TILT_RELATIVE },
  { V4L2_CID_ZOOM_CONTINUOUS, V4L2_CID_ZOOM_ABSOLUTE, V4L2_CID_ZOOM_RELATIVE },
};

typedef struct v4l2_queryctrl Control;

typedef struct {
  gint fd;
  Control controls[N_AXES][N_KINDS]; /* the id is 0 for one that the camera lacks */
  QmPanAbilities abilities;
  gint32 target; /* of the absolute control that is being stepped; the camera lags behind it */
} Link;

static gboolean
call (Link *link, const QmPanLocation *location, gulong request, gpointer argument, GError **error)
{
  if (TEMP_FAILURE_RETRY (location->ioctl ? location->ioctl (link->fd, request, argument)
                                          : ioctl (link->fd, request, argument)) == 0)
    return TRUE;
  if (errno == ENODEV)
    return qm_pan_fail (error, QM_PAN_ERROR_PORT, "%s: it has been unplugged", location->device);
  return qm_pan_fail (error, QM_PAN_ERROR_REFUSED, "%s: %s", location->device, g_strerror (errno));
}

static gboolean
get (Link *link, const QmPanLocation *location, const Control *control, gint32 *value,
    GError **error)
{
  struct v4l2_control request = { control->id };
  gboolean done = call (link, location, VIDIOC_G_CTRL, &request, error);

  *value = request.value;
  return done;
}

static gboolean
set (
    Link *link, const QmPanLocation *location, const Control *control, gint32 value, GError **error)
{
  return call (link, location, VIDIOC_S_CTRL, &(struct v4l2_control){ control->id, value }, error);
}

/* The location's share of @fastest, in whole steps of @control. */
static gint64
stride (const QmPanLocation *location, const Control *control, gint64 fastest)
{
  gint step = MAX (control->step, 1);

  return (gint64) qm_pan_scale_speed (location, fastest / step) * step;
}

static Kind
kind_for (Link *link, const QmPanLocation *location, guint axis)
{
  const Control *controls = link->controls[axis];
  /* Many cameras do not update their position while they run at a speed. */
  gboolean needs_position = axis == PAN && location->wants_position;
  /* uvcvideo allows only the slowest speed to the left and downwards. */
  gboolean is_lopsided = 2 * (gint64) controls[SPEED].minimum + controls[SPEED].maximum > 0;

  if (controls[ABSOLUTE].id && (!controls[SPEED].id || needs_position || is_lopsided))
    return ABSOLUTE;
  return controls[SPEED].id ? SPEED : RELATIVE;
}

static gboolean
move (Link *link, const QmPanLocation *location, const QmPanOrder *order, GError **error)
{
  guint axis = g_bit_nth_lsf (qm_pan_move_needs (order->move), -1);
  Kind kind = kind_for (link, location, axis);
  const Control *control = &link->controls[axis][kind];
  gint sign =
      order->move == QM_PAN_RIGHT || order->move == QM_PAN_UP || order->move == QM_PAN_IN ? 1 : -1;
  gint64 range = (gint64) control->maximum - control->minimum;

  if (kind == SPEED) {
    gint64 speed = sign * stride (location, control, control->maximum);

    return order->is_repeat || set (link, location, control, MAX (speed, control->minimum), error);
  }

  gint64 step = sign * stride (location, control, range / FEWEST_STEPS);

  if (kind == RELATIVE)
    return set (link, location, control, step, error);
  if (!order->is_repeat && !get (link, location, control, &link->target, error))
    return FALSE;

  gint32 from = link->target;

  link->target = CLAMP (from + step, control->minimum, control->maximum);
  return link->target == from || set (link, location, control, link->target, error);
}

/* Every axis, even if one refuses. */
static gboolean
stop (Link *link, const QmPanLocation *location, GError **error)
{
  gboolean done = TRUE;

  for (guint axis = 0; axis < N_AXES; axis++) {
    if (link->controls[axis][SPEED].id && location->abilities & 1 << axis)
      done &= set (link, location, &link->controls[axis][SPEED], 0, done ? error : NULL);
  }
  return done;
}

static gboolean
perform (gpointer data, const QmPanLocation *location, const QmPanOrder *order, QmPanAnswer *answer,
    GError **error)
{
  Link *link = data;
  const Control *position = &link->controls[PAN][ABSOLUTE];

  answer->abilities &= link->abilities;
  if (!qm_pan_check_ability (answer->abilities, order->move, error) ||
      !call (link, location, VIDIOC_QUERYCAP, &(struct v4l2_capability){ 0 }, error) ||
      (order->move == QM_PAN_STOP && !stop (link, location, error)) ||
      (qm_pan_move_is_manual (order->move) && !move (link, location, order, error)))
    return FALSE;
  if (order->locate && position->id)
    answer->has_position = get (link, location, position, &answer->position, NULL);
  return TRUE;
}

static void
find_controls (Link *link, const QmPanLocation *location)
{
  for (guint axis = 0; axis < N_AXES; axis++) {
    for (Kind kind = 0; kind < N_KINDS; kind++) {
      Control control = { ids[axis][kind] };

      /* A speed or a step that cannot be negative goes only one way. */
      if (call (link, location, VIDIOC_QUERYCTRL, &control, NULL) &&
          !(control.flags & (V4L2_CTRL_FLAG_DISABLED | V4L2_CTRL_FLAG_READ_ONLY)) &&
          control.minimum < (kind == ABSOLUTE ? control.maximum : 0)) {
        link->controls[axis][kind] = control;
        link->abilities |= 1 << axis;
      }
    }
  }
}

static gpointer
open_link (const QmPanLocation *location, GError **error)
{
  Link link = { open (location->device, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC) };
  const gchar *reason = "it has no controls for pan, tilt or zoom";

  if (link.fd >= 0) {
    find_controls (&link, location);
    if (link.abilities)
      return g_memdup2 (&link, sizeof link);
    close (link.fd);
  } else {
    reason = errno == EACCES ? "it may not be opened. Add this user to the group \"video\""
                             : g_strerror (errno);
  }
  qm_pan_fail (error, QM_PAN_ERROR_PORT, "%s: %s", location->device, reason);
  return NULL;
}

static void
close_link (gpointer link)
{
  close (((Link *) link)->fd);
  g_free (link);
}

const QmPanDriver qm_v4l2_driver = {
  .scheme = "v4l2",
  .example = "v4l2",
  .options = "",
  .abilities = QM_PAN_CAN_MOVE,
  .repeat = STEP_INTERVAL,
  .open = open_link,
  .perform = perform,
  .close = close_link,
};
