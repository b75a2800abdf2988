/* What a pan-tilt head can be told, and what it answers. */

#pragma once

#include <glib.h>

#define QM_PAN_ERROR (qm_pan_error_quark ())
GQuark qm_pan_error_quark (void);

typedef enum {
  QM_PAN_ERROR_INVALID, /* a location that makes no sense */
  QM_PAN_ERROR_PORT,    /* the device is lost, for every head on it */
  QM_PAN_ERROR_SILENT,  /* one head does not answer */
  QM_PAN_ERROR_REFUSED, /* one head cannot do this */
} QmPanError;

/* Sets an error in QM_PAN_ERROR, and returns FALSE. */
gboolean qm_pan_fail (GError **error, QmPanError code, const gchar *format, ...)
    G_GNUC_PRINTF (3, 4);

typedef enum {
  QM_PAN_CHECK, /* changes nothing */
  QM_PAN_STOP,
  QM_PAN_LEFT,
  QM_PAN_RIGHT,
  QM_PAN_UP,
  QM_PAN_DOWN,
  QM_PAN_IN,
  QM_PAN_OUT,
  QM_PAN_AUTO,
  QM_PAN_PRESET,
  QM_PAN_SAVE,
  QM_PAN_SELECT,
} QmPanMove;

typedef enum {
  QM_PAN_CAN_PAN = 1 << 0,
  QM_PAN_CAN_TILT = 1 << 1,
  QM_PAN_CAN_ZOOM = 1 << 2,
  QM_PAN_CAN_PRESET = 1 << 3,
} QmPanAbilities;

#define QM_PAN_CAN_MOVE (QM_PAN_CAN_PAN | QM_PAN_CAN_TILT | QM_PAN_CAN_ZOOM)

typedef struct {
  QmPanMove move;
  guint preset;       /* from 1 */
  gboolean is_repeat; /* the head is making this move already */
  gboolean locate;    /* afterwards, ask where it points */
} QmPanOrder;

typedef struct {
  QmPanAbilities abilities;
  gboolean has_position;
  gint position; /* of the pan, in the head's own units, which rise to the right */
} QmPanAnswer;

const gchar *qm_pan_move_name (QmPanMove move);
/* Of the moves from stop to auto. QM_PAN_CHECK for any other name. */
QmPanMove qm_pan_move_from_name (const gchar *name);
/* 0 if any head can do it. */
QmPanAbilities qm_pan_move_needs (QmPanMove move);
/* Whether it goes on only for as long as someone asks: left, right, up, down, in and out. */
gboolean qm_pan_move_is_manual (QmPanMove move);

/* Of one ability: "pan", "tilt", "zoom" or "presets". */
const gchar *qm_pan_ability_name (QmPanAbilities ability);
/* Fails with QM_PAN_ERROR_REFUSED unless @abilities are enough for @move. */
gboolean qm_pan_check_ability (QmPanAbilities abilities, QmPanMove move, GError **error);
