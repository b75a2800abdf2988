/* A rig for the input board: signals to spoil, and a record of what comes out. */

#pragma once

#include "hw/composite/input/board.h"
#include "tests/helpers/hacktv.h"

#include <math.h>
#include <string.h>

#define RATE 13500000
#define SECONDS 0.28

/* Floats, with blanking at 0 and white at about 0.7, as in volts. */
typedef GArray Signal;
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Signal, g_array_unref)

#define LEVELS(signal) ((gfloat *) (gpointer) (signal)->data)

typedef struct {
  gdouble time;
  QmStandardId standard;
  gboolean color;
  gint width, height;
  guint8 luma[];
} Picture;

typedef struct {
  GPtrArray *pictures;
  GByteArray *codes;
  gint n_no_signals;
  gdouble no_signal_until;
} Record;

static inline Signal *
signal_new (guint length)
{
  return g_array_set_size (g_array_new (FALSE, TRUE, sizeof (gfloat)), length);
}

static inline Signal *
signal_encode (QmStandardId standard, guint rate, gdouble seconds, const gchar *const *options)
{
  g_autoptr (GBytes) bytes =
      test_hacktv_encode (standard, rate, "test:colourbars", seconds, options);
  const gint16 *samples = g_bytes_get_data (bytes, NULL);
  Signal *signal = signal_new (g_bytes_get_size (bytes) / sizeof *samples);

  for (guint i = 0; i < signal->len; i++)
    LEVELS (signal)[i] = samples[i] / 32767.0f;
  return signal;
}

/* SECONDS of colour bars at RATE, from the start of a frame. */
static inline Signal *
signal_bars (QmStandardId standard)
{
  static Signal *bars[QM_STANDARD_NTSC + 1];

  if (!bars[standard])
    bars[standard] = signal_encode (standard, RATE, SECONDS, NULL);
  return g_array_copy (bars[standard]);
}

/* The sample at RATE that is @seconds into the line numbered @line, counting on through frames. */
static inline guint
sample_at (QmStandardId standard, gint line, gdouble seconds)
{
  return lround (((line - 1) * qm_standard_get (standard)->line_period + seconds) * RATE);
}

static inline void
signal_fill (Signal *signal, guint from, guint to, gfloat level)
{
  for (guint i = from; i < MIN (to, signal->len); i++)
    LEVELS (signal)[i] = level;
}

static inline void
signal_amplify (Signal *signal, guint from, gfloat gain, gfloat offset)
{
  for (guint i = from; i < signal->len; i++)
    LEVELS (signal)[i] = LEVELS (signal)[i] * gain + offset;
}

/* Nearly Gaussian, and the same every time. */
static inline void
signal_add_noise (Signal *signal, guint from, gfloat rms)
{
  guint64 state = 1;

  for (guint i = from; i < signal->len; i++) {
    gint sum = 0;

    state = state * 6364136223846793005u + 1442695040888963407u;
    for (gint byte = 4; byte < 8; byte++)
      sum += (guint8) (state >> 8 * byte);
    LEVELS (signal)[i] += (sum - 510) / 147.8f * rms;
  }
}

static inline void
record_frame (const QmInputFrame *frame, gpointer data)
{
  Record *record = data;
  gint width = frame->window->line.width, height = frame->window->height;
  Picture *picture = g_malloc (sizeof *picture + width * height);

  *picture =
      (Picture){ frame->bank->time, frame->window->standard->id, frame->color, width, height };
  memcpy (picture->luma, frame->bank->planes[0], width * height);
  g_assert_cmpfloat (picture->time, >, record->no_signal_until);
  g_ptr_array_add (record->pictures, picture);
}

static inline void
record_command (guint8 code, gdouble time, gpointer data)
{
  g_byte_array_append (((Record *) data)->codes, &code, 1);
}

static inline void
record_no_signal (gdouble until, gpointer data)
{
  Record *record = data;

  record->n_no_signals++;
  record->no_signal_until = until;
}

static inline void
record_free (Record *record)
{
  g_ptr_array_unref (record->pictures);
  g_byte_array_unref (record->codes);
  g_free (record);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Record, record_free)

typedef struct {
  QmInputSettings settings;
  gint offset_x, offset_y;
  gsize piece; /* bytes at a time, or 0 for all */
} Setup;

#define SETUP(profile) ((Setup){ { RATE, QM_SAMPLES_F32, QM_STANDARD_AUTO, (profile) } })

static inline Record *
record_bytes (gconstpointer bytes, gsize size, Setup setup)
{
  static const QmInputCallbacks callbacks = { record_frame, record_command, record_no_signal };
  Record *record = g_new (Record, 1);
  g_autoptr (QmInputBoard) board = qm_input_board_new (&setup.settings, &callbacks, record);
  gsize piece = setup.piece > 0 ? setup.piece : size;

  *record = (Record){ g_ptr_array_new_with_free_func (g_free), g_byte_array_new (), 0, -1 };
  qm_input_board_move_window (board, setup.offset_x, setup.offset_y);
  for (gsize done = 0; done < size; done += piece)
    qm_input_board_feed (board, (const guint8 *) bytes + done, MIN (piece, size - done));
  qm_input_board_finish (board);
  return record;
}

static inline Record *
record_signal (const Signal *signal, Setup setup)
{
  return record_bytes (signal->data, signal->len * sizeof (gfloat), setup);
}

static inline const Picture *
picture_at (const Record *record, guint index)
{
  g_assert_cmpuint (index, <, record->pictures->len);
  return record->pictures->pdata[index];
}
