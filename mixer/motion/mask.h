/* The parts of a picture in which motion is ignored: a grid of cells over it, whatever its size. */

#pragma once

#include <glib.h>

#define QM_MASK_COLUMNS 32
#define QM_MASK_ROWS 18
#define QM_MASK_CELLS (QM_MASK_COLUMNS * QM_MASK_ROWS)

#define QM_MASK_ERROR (qm_mask_error_quark ())
GQuark qm_mask_error_quark (void);

typedef enum {
  QM_MASK_ERROR_INVALID,
} QmMaskError;

/* A set bit ignores its cell. The highest bit is the leftmost. */
typedef struct {
  guint32 rows[QM_MASK_ROWS];
} QmMask;

/* Reads 144 hex digits, or rectangles in per cent as "X,Y,W,H X,Y,W,H", which ignore every cell
 * that they touch. NULL, "" and "none" ignore nothing. A failure leaves @mask as it was. */
gboolean qm_mask_parse (QmMask *mask, const gchar *text, GError **error);

/* As 144 hex digits, or "" if it ignores nothing. */
gchar *qm_mask_to_text (const QmMask *mask);
/* As rectangles, which read back as the same mask. */
gchar *qm_mask_to_rectangles (const QmMask *mask);

/* The cells that it ignores. */
guint qm_mask_count (const QmMask *mask);

static inline gboolean
qm_mask_has (const QmMask *mask, gint column, gint row)
{
  return (mask->rows[row] >> (QM_MASK_COLUMNS - 1 - column) & 1) != 0;
}

static inline void
qm_mask_add (QmMask *mask, gint column, gint row)
{
  mask->rows[row] |= 1U << (QM_MASK_COLUMNS - 1 - column);
}

static inline void
qm_mask_join (QmMask *mask, const QmMask *other)
{
  for (gint row = 0; row < QM_MASK_ROWS; row++)
    mask->rows[row] |= other->rows[row];
}
