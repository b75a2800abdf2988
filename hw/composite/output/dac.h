/* The DAC: turns levels into samples. */

#pragma once

#include "hw/composite/output/sweep.h"

/* As unsigned 8-bit codes, which leave room for sync below and for 100 % colour bars above. The
 * other formats span the same range. */
#define QM_DAC_BLANKING 64
#define QM_DAC_WHITE 204

/* Writes sweep->length samples. A level beyond the range is clipped. */
void qm_dac_convert (const QmSweep *sweep, QmSampleFormat format, gpointer samples);
