/* The picture side of the input: separates colour from brightness on lines that the line clock has
 * found, and converts them to 8 bits at the pixel clock. */

#pragma once

#include "hw/composite/standard.h"

/* This many samples before a line's 0H, and after its end, can be read. */
#define QM_SCAN_LINE_MARGIN 128

/* One line, as the clamp and the line clock see it. */
typedef struct {
  const gfloat *samples; /* as they came; samples[0] is the last one at or before 0H */
  gfloat phase;          /* how far 0H is past samples[0], from 0 to 1 */
  gfloat period;         /* the line's length in samples */
  guint64 position;      /* of samples[0] in the whole signal */
  gfloat blanking, gain; /* a sample's level is (sample - blanking) * gain */
  gint number;           /* in the frame, from 1 */
} QmScanLine;

/* The part of each line that is converted. */
typedef struct {
  gdouble start;       /* of the first pixel, after 0H */
  gdouble pixel_clock; /* in Hz */
  gint width;          /* even */
  gboolean color;
  gint black_code, white_code;
} QmLineWindow;

/* One row of 4:2:2 planes. Without colour in the window, only @y is written. */
typedef struct {
  guint8 *y, *cb, *cr;
} QmRow;

typedef struct _QmConverter QmConverter;

QmConverter *qm_converter_new (
    const QmStandard *standard, gdouble sample_rate, const QmLineWindow *window);
void qm_converter_free (QmConverter *converter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmConverter, qm_converter_free)

/* Takes every line in order, with @row NULL for one that is not stored. A row may be written only
 * while the next two lines are taken, so that a comb filter can look ahead. Allocates nothing. */
void qm_converter_take_line (QmConverter *converter, const QmScanLine *line, const QmRow *row);

/* Writes the rows that are still owed. The next line need not follow on from the last. */
void qm_converter_flush (QmConverter *converter);

/* Whether the lines have a burst, at a sample rate that carries it. Otherwise rows are grey. */
gboolean qm_converter_has_color (const QmConverter *converter);
