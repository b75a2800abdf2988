#include "hw/pan/order.h"

G_DEFINE_QUARK (QmPanError, qm_pan_error)

static const struct {
  const gchar *name;
  QmPanAbilities needs;
} moves[] = {
  [QM_PAN_CHECK] = { "check" },
  [QM_PAN_STOP] = { "stop" },
  [QM_PAN_LEFT] = { "left", QM_PAN_CAN_PAN },
  [QM_PAN_RIGHT] = { "right", QM_PAN_CAN_PAN },
  [QM_PAN_UP] = { "up", QM_PAN_CAN_TILT },
  [QM_PAN_DOWN] = { "down", QM_PAN_CAN_TILT },
  [QM_PAN_IN] = { "in", QM_PAN_CAN_ZOOM },
  [QM_PAN_OUT] = { "out", QM_PAN_CAN_ZOOM },
  [QM_PAN_AUTO] = { "auto", QM_PAN_CAN_PAN },
  [QM_PAN_PRESET] = { "preset", QM_PAN_CAN_PRESET },
  [QM_PAN_SAVE] = { "save", QM_PAN_CAN_PRESET },
  [QM_PAN_SELECT] = { "select" },
};

gboolean
qm_pan_fail (GError **error, QmPanError code, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_propagate_error (error, g_error_new_valist (QM_PAN_ERROR, code, format, args));
  va_end (args);
  return FALSE;
}

const gchar *
qm_pan_move_name (QmPanMove move)
{
  return moves[move].name;
}

QmPanMove
qm_pan_move_from_name (const gchar *name)
{
  for (QmPanMove move = QM_PAN_STOP; move <= QM_PAN_AUTO; move++) {
    if (g_strcmp0 (moves[move].name, name) == 0)
      return move;
  }
  return QM_PAN_CHECK;
}

QmPanAbilities
qm_pan_move_needs (QmPanMove move)
{
  return moves[move].needs;
}

gboolean
qm_pan_move_is_manual (QmPanMove move)
{
  return move >= QM_PAN_LEFT && move <= QM_PAN_OUT;
}

const gchar *
qm_pan_ability_name (QmPanAbilities ability)
{
  static const gchar *const names[] = { "pan", "tilt", "zoom", "presets" };

  return names[g_bit_nth_lsf (ability, -1)];
}

gboolean
qm_pan_check_ability (QmPanAbilities abilities, QmPanMove move, GError **error)
{
  QmPanAbilities missing = moves[move].needs & ~abilities;

  return !missing ||
      qm_pan_fail (
          error, QM_PAN_ERROR_REFUSED, "the camera has no %s", qm_pan_ability_name (missing));
}
