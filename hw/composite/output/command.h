/* Commands in the cable: one byte in each field, on a line that no TV shows.
 *
 *   0H  burst   start  7   6   5   4   3   2   1   0  stop
 *                ___                             ___
 *   __   _||||__|   |___________________________|   |_________   0x01, pan left
 *     |_|
 *
 * A 1 is white and a 0 is blanking. The most significant bit goes first. */

#pragma once

#include "hw/composite/standard.h"

/* In seconds from 0H to the middle of the start bit's rising edge, and for each bit. */
#define QM_LINE_COMMAND_START 10.5e-6
#define QM_LINE_COMMAND_BIT_PERIOD 3.2e-6

/* With the start bit 1 and the stop bit 0. */
#define QM_LINE_COMMAND_BITS 10

/* In place of a byte: the line is left blank. */
#define QM_LINE_COMMAND_NONE (-1)

/* The number in the frame of the 13th line that begins with or after the vertical sync of @field,
 * 0 or 1. That is 13 and 326 in PAL, and 16 and 279 in NTSC. */
gint qm_line_command_line (const QmStandard *standard, gint field);

/* What @code means, such as "pan-left". A byte that is not in the table means "automatic". */
const gchar *qm_line_command_name (guint8 code);

/* Reads a name, a byte in decimal or in hexadecimal after 0x, or "none". */
gboolean qm_line_command_parse (const gchar *text, gint *code, GError **error);
