/* The input side of the board: sampled composite video in, pictures and commands out.
 *
 *   amplifier -+- sync separator -+- line clock --- field detector
 *              |                  +- clamp                |
 *              +- command slicer                          |
 *              +- converter -- SRAM banks ------------- store
 *
 * Times are in seconds from the first sample. */

#pragma once

#include "hw/composite/input/store.h"

#define QM_INPUT_MIN_RATE 5e6
#define QM_INPUT_MAX_RATE 200e6
/* In pixels or lines, either way. It leaves part of the narrowest window on the line. */
#define QM_INPUT_MAX_OFFSET 100
/* From the end of a picture until it is given out, at the most, while the signal is good. */
#define QM_INPUT_DELAY 1e-3

typedef struct {
  gdouble sample_rate;
  QmSampleFormat format;
  QmStandardId standard;
  QmProfile profile;
} QmInputSettings;

typedef struct {
  void (*frame) (const QmInputFrame *frame, gpointer data);
  void (*command) (guint8 code, gdouble time, gpointer data);
  /* Called 25 times a second while there is no signal. No later picture begins before @until. */
  void (*no_signal) (gdouble until, gpointer data);
} QmInputCallbacks;

typedef struct _QmInputBoard QmInputBoard;

/* The rate is within the limits above. */
QmInputBoard *qm_input_board_new (
    const QmInputSettings *settings, const QmInputCallbacks *callbacks, gpointer data);
void qm_input_board_free (QmInputBoard *board);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmInputBoard, qm_input_board_free)

/* From the next picture on. */
void qm_input_board_move_window (QmInputBoard *board, gint offset_x, gint offset_y);

/* Takes any number of bytes. The results do not depend on how the input is cut up. */
void qm_input_board_feed (QmInputBoard *board, const guint8 *bytes, gsize size);

/* Gives out a picture that ends with the input. Nothing may be fed afterwards. */
void qm_input_board_finish (QmInputBoard *board);
