/* The frame store's control: writes numbered lines through the converter into the SRAM, and lets
 * only whole pictures be read. */

#pragma once

#include "hw/composite/input/field-detector.h"
#include "hw/composite/input/sram.h"

typedef struct {
  const QmWindow *window;
  const QmBank *bank;
  gboolean color; /* whether the picture has any */
} QmInputFrame;

typedef struct _QmStore QmStore;

QmStore *qm_store_new (const QmWindow *window, gdouble sample_rate);
void qm_store_free (QmStore *store);

/* Whether the line that @fields has just numbered is the one at which a picture begins. */
gboolean qm_store_begins_picture (const QmStore *store, const QmFieldDetector *fields);

/* @time is that of the line, in seconds. */
void qm_store_take_line (
    QmStore *store, const QmScanLine *line, const QmFieldDetector *fields, gdouble time);

/* The lines stop following on. A picture that has had all of its lines can still be read. */
void qm_store_interrupt (QmStore *store);

/* Gives each whole picture once. It is valid until the next line. */
gboolean qm_store_read (QmStore *store, QmInputFrame *frame);

/* Whether a picture is being written, or waits to be read. */
gboolean qm_store_is_busy (const QmStore *store);
