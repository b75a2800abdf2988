/* The output side of the board, wired together:
 *
 *   sync generator -> colour modulator -> readout -> command inserter -> DAC
 *
 * A field's samples depend on its number and on nothing that went before, so any encoder with the
 * same settings can carry on a signal. Fields count from 0, and the even ones are first fields. */

#pragma once

#include "hw/composite/output/raster.h"

#define QM_ENCODER_MIN_RATE 5000000
#define QM_ENCODER_MAX_RATE 200000000

typedef struct _QmEncoder QmEncoder;

QmEncoder *qm_encoder_new (const QmStandard *standard, guint sample_rate,
    QmSampleFormat sample_format, const QmRasterFormat *format);
void qm_encoder_free (QmEncoder *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmEncoder, qm_encoder_free)

/* How many samples come before @field. Fields are cut at whole lines. */
guint64 qm_encoder_field_position (const QmEncoder *self, guint64 field);

gsize qm_encoder_max_field_length (const QmEncoder *self);

/* Writes the samples up to the next field's position. @frame is NULL for black, and @command is a
 * byte or QM_LINE_COMMAND_NONE. Allocates nothing. */
void qm_encoder_write_field (
    QmEncoder *self, guint64 field, const QmRasterFrame *frame, gint command, gpointer samples);
