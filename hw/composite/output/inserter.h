/* The command inserter: keys one byte onto the command line of each field. */

#pragma once

#include "hw/composite/output/sweep.h"

/* Leaves every other line alone, and all of them if @code is QM_LINE_COMMAND_NONE. */
void qm_inserter_draw (const QmStandard *standard, const QmSweep *sweep, gint code);
