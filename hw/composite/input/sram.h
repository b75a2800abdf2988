/* The two SRAM banks, and their address counters. One bank is written while the other is read. */

#pragma once

#include "hw/composite/input/profile.h"

/* The first line of a field that is clear of vertical sync. A bank opens here. */
#define QM_SRAM_FIRST_LINE 10

typedef struct {
  guint8 *planes[3]; /* Y, Cb and Cr at 4:2:2, or Y alone */
  gint strides[3];
  gdouble time; /* of the picture's first line, in seconds from the start of the input */
} QmBank;

typedef struct {
  QmWindow window;
  QmLineWindow written; /* the part of the window that lies on the line; the rest stays black */
  gint first_column;    /* of that part */
  QmBank writing, reading;
} QmSram;

QmSram *qm_sram_new (const QmWindow *window);
void qm_sram_free (QmSram *sram);

/* The last line of each field that a bank can hold. */
gint qm_sram_last_line (const QmSram *sram);

/* Where @line of @field goes in the bank being written. Returns FALSE if it is not stored. */
gboolean qm_sram_address (const QmSram *sram, gint field, gint line, QmRow *row);

void qm_sram_swap (QmSram *sram);
