/* Fuzzes the composite decoder. Random bytes would never get past the sync separator, so the input
 * is a list of edits: stretches of a good signal, scaled and cut together, and raw bytes. */

#include "hw/composite/input/board.h"
#include "hw/composite/output/encoder.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <string.h>

#define RATE 5000000
#define FAST_RATE 12000000 /* which carries colour */
#define MAX_SECONDS 0.25

typedef struct {
  guint8 profile, standard, format, fast;
  gint8 rate_error, offset_x, offset_y;
} Settings;

typedef struct {
  guint8 kind;
  guint8 start[2], length;
  gint8 exponent, gain, offset, hum;
} Edit;

enum {
  EDIT_PAL,
  EDIT_NTSC,
  EDIT_RAW,
  N_EDITS
};

/* One frame as floats, with a command. */
static GArray *
good_signal (gboolean ntsc, gboolean fast)
{
  static GArray *signals[2][2];
  GArray **signal = &signals[ntsc][fast];

  if (!*signal) {
    const QmStandard *standard = qm_standard_get (ntsc ? QM_STANDARD_NTSC : QM_STANDARD_PAL);
    g_autoptr (QmEncoder) encoder =
        qm_encoder_new (standard, fast ? FAST_RATE : RATE, QM_SAMPLES_F32, &(QmRasterFormat){ 0 });

    *signal = g_array_new (FALSE, FALSE, sizeof (gfloat));
    g_array_set_size (*signal, qm_encoder_field_position (encoder, 2));
    for (gint field = 0; field < 2; field++) {
      qm_encoder_write_field (encoder, field, NULL, 0x30,
          &g_array_index (*signal, gfloat, qm_encoder_field_position (encoder, field)));
    }
  }
  return *signal;
}

/* Returns how many samples it fed. */
static gsize
feed_edit (QmInputBoard *board, const Edit *edit, gboolean fast)
{
  GArray *signal = good_signal (edit->kind % N_EDITS == EDIT_NTSC, fast);
  gsize at = (gsize) signal->len * (edit->start[0] << 8 | edit->start[1]) >> 16;
  gsize length = (edit->length + 1) * (edit->length + 1) * (fast ? 12 : 5);
  gfloat scale = ldexpf (1, edit->exponent / 3), gain = 1 + edit->gain / 64.0f;
  gfloat *samples = g_new (gfloat, length);

  for (gsize i = 0; i < length; i++, at = at + 1 < signal->len ? at + 1 : 0) {
    gfloat offset = edit->offset / 64.0f + edit->hum * 1e-6f * (gfloat) (i & 0xffff);

    samples[i] = (g_array_index (signal, gfloat, at) * gain + offset) * scale;
  }
  qm_input_board_feed (board, (const guint8 *) samples, length * sizeof *samples);
  g_free (samples);
  return length;
}

static void
on_frame (const QmInputFrame *frame, gpointer data)
{
  gdouble *earliest = data;

  g_assert_cmpfloat (frame->bank->time, >, *earliest);
  *earliest = frame->bank->time;
}

static void
on_command (guint8 code, gdouble time, gpointer data)
{
  g_assert_true (isfinite (time));
}

static void
on_no_signal (gdouble until, gpointer data)
{
  *(gdouble *) data = until;
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  static const QmInputCallbacks callbacks = { on_frame, on_command, on_no_signal };
  const Settings *given = (const Settings *) data;
  const guint8 *end = data + size;
  gdouble earliest = -1, n_samples = 0;

  if (size < sizeof *given)
    return 0;

  gboolean fast = given->fast % 4 == 3;
  QmInputSettings settings = {
    .sample_rate = MAX ((fast ? FAST_RATE : RATE) * (1 + given->rate_error * 5e-5), RATE),
    .format = given->format > 200 ? given->format % QM_SAMPLES_F32 : QM_SAMPLES_F32,
    .standard = given->standard % (QM_STANDARD_NTSC + 1),
    .profile = given->profile % (QM_PROFILE_FRAMESTORE + 1),
  };
  g_autoptr (QmInputBoard) board = qm_input_board_new (&settings, &callbacks, &earliest);

  for (data += sizeof *given;
       (gsize) (end - data) >= sizeof (Edit) && n_samples < MAX_SECONDS * settings.sample_rate;) {
    const Edit *edit = (const Edit *) data;

    data += sizeof *edit;
    if (edit->kind % N_EDITS == EDIT_RAW) {
      gsize length = MIN (edit->length, end - data);

      qm_input_board_feed (board, data, length);
      qm_input_board_move_window (board, given->offset_x % (QM_INPUT_MAX_OFFSET + 1),
          given->offset_y % (QM_INPUT_MAX_OFFSET + 1));
      data += length;
    } else {
      n_samples += feed_edit (board, edit, fast);
    }
  }
  qm_input_board_finish (board);
  return 0;
}
