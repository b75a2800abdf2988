/* The command slicer: reads the byte on each field's command line. It slices at half the height of
 * the start bit, so its level follows the signal's. */

#pragma once

#include "hw/composite/input/clamp.h"
#include "hw/composite/input/waveform.h"

typedef struct {
  gint code;      /* the one in force, or QM_LINE_COMMAND_NONE */
  gint candidate; /* the last one read */
  gint n_blank;   /* fields since then */
} QmCommandSlicer;

void qm_command_slicer_start (QmCommandSlicer *slicer);

/* Takes the command line that begins at @place. Returns TRUE if it confirms a new code. */
gboolean qm_command_slicer_take_line (
    QmCommandSlicer *slicer, const QmWaveform *waveform, gdouble place, const QmLevels *levels);
