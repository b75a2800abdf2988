/* The ways to reach a head. A driver's functions run in the thread of its port, and may block. */

#pragma once

#include "hw/pan/location.h"

struct _QmPanDriver {
  const gchar *scheme;
  const gchar *example; /* of a location */
  const gchar *options; /* that a location may have, with spaces between */
  guint baud, max_address, timeout_ms;

  QmPanAbilities abilities; /* the most that any such head has */
  guint n_presets;
  GTimeSpan repeat; /* how often a manual move must be ordered again; 0 for never */
  gint full_turn;   /* where positions wrap to 0, if they do */
  gboolean sweeps_itself;
  gboolean is_exclusive; /* of the heads on a port, only the selected one moves */

  /* The link serves every head on the device. It is closed after a QM_PAN_ERROR_PORT. */
  gpointer (*open) (const QmPanLocation *location, GError **error);
  /* @answer comes with the abilities that the location allows, and no position. */
  gboolean (*perform) (gpointer link, const QmPanLocation *location, const QmPanOrder *order,
      QmPanAnswer *answer, GError **error);
  void (*close) (gpointer link);
};

extern const QmPanDriver qm_line13_driver, qm_pelco_d_driver, qm_v4l2_driver, qm_visca_driver;

/* The location's speed on a scale from 1 to @fastest. */
static inline gint
qm_pan_scale_speed (const QmPanLocation *location, gint fastest)
{
  return MAX (1, ((gint64) location->speed * fastest + 50) / 100);
}
