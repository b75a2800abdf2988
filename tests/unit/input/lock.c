/* The picture stays still whatever happens to the signal, and there is none without a signal. */

#include "tests/unit/input/rig.h"

/* 25 dB below the whole volt. */
#define NOISE 0.056f
#define STANDARD_OF(data) ((QmStandardId) GPOINTER_TO_INT (data))

static gdouble
frame_period (QmStandardId id)
{
  return qm_standard_get (id)->n_lines * qm_standard_get (id)->line_period;
}

static guint
n_frames (QmStandardId standard)
{
  return (guint) (SECONDS / frame_period (standard) + 1e-6);
}

static gdouble
mean_of (const Picture *picture, gint x, gint y, gint width, gint height)
{
  gint sum = 0;

  for (gint row = y; row < y + height; row++) {
    for (gint column = x; column < x + width; column++)
      sum += picture->luma[row * picture->width + column];
  }
  return (gdouble) sum / (width * height);
}

/* Where the white bar begins on row @y, to a fraction of a pixel. */
static gdouble
left_edge (const Picture *picture, gint y)
{
  return 24 * (235 - mean_of (picture, 0, y, 24, 8)) / 219;
}

/* The blocks are one row high, so that a slip of a line or a swap of fields shows. */
static void
assert_like (const Picture *picture, const Picture *clean, gdouble codes, gdouble pixels)
{
  g_assert_cmpint (picture->standard, ==, clean->standard);
  for (gint y = 2; y < clean->height - 2; y++) {
    for (gint x = 0; x < clean->width; x += 120)
      g_assert_cmpfloat_with_epsilon (
          mean_of (picture, x, y, 120, 1), mean_of (clean, x, y, 120, 1), codes);
  }
  for (gint y = 2; y < clean->height / 2; y += 8)
    g_assert_cmpfloat_with_epsilon (left_edge (picture, y), left_edge (clean, y), pixels);
}

static const Picture *
clean_picture (QmStandardId standard)
{
  static Record *records[QM_STANDARD_NTSC + 1];

  if (!records[standard]) {
    g_autoptr (Signal) signal = signal_bars (standard);

    records[standard] = record_signal (signal, SETUP (QM_PROFILE_FULL));
  }
  return picture_at (records[standard], 1);
}

static void
assert_steady (const Record *record, QmStandardId standard, gdouble codes, gdouble pixels)
{
  g_assert_cmpuint (record->pictures->len, ==, n_frames (standard));
  g_assert_cmpint (record->n_no_signals, ==, 0);
  g_assert_cmpuint (record->codes->len, ==, 0);
  for (guint i = 0; i < record->pictures->len; i++) {
    assert_like (picture_at (record, i), clean_picture (standard), codes, pixels);
    g_assert_true (picture_at (record, i)->color);
  }
}

static void
assert_survives (const Signal *signal, QmStandardId standard, gdouble codes, gdouble pixels)
{
  g_autoptr (Record) record = record_signal (signal, SETUP (QM_PROFILE_FULL));

  assert_steady (record, standard, codes, pixels);
}

static void
test_every_frame_on_time (gconstpointer data)
{
  QmStandardId standard = STANDARD_OF (data);
  g_autoptr (Signal) signal = signal_bars (standard);
  g_autoptr (Record) record = record_signal (signal, SETUP (QM_PROFILE_FULL));

  assert_steady (record, standard, 2, 0.1);
  g_assert_cmpint (picture_at (record, 0)->standard, ==, standard);
  g_assert_cmpfloat_with_epsilon (mean_of (picture_at (record, 0), 30, 100, 40, 40), 235, 3);
  for (guint i = 0; i < record->pictures->len; i++)
    g_assert_cmpfloat_with_epsilon (
        picture_at (record, i)->time, i * frame_period (standard), 1e-6);
}

static void
test_clock_error (gconstpointer data)
{
  g_autoptr (Signal) signal = signal_bars (STANDARD_OF (data));

  for (gint sign = -1; sign <= 1; sign += 2) {
    Setup setup = SETUP (QM_PROFILE_FULL);
    g_autoptr (Record) record = NULL;

    setup.settings.sample_rate *= 1 + sign * 0.001;
    record = record_signal (signal, setup);
    assert_steady (record, STANDARD_OF (data), 2, 0.1);
  }
}

static void
test_any_levels (gconstpointer data)
{
  static const gfloat levels[][2] = { { 0.5f, 0.4f }, { 2, -3 }, { 1e-4f, 0 }, { -900, 20000 } };

  for (gsize i = 0; i < G_N_ELEMENTS (levels); i++) {
    g_autoptr (Signal) signal = signal_bars (STANDARD_OF (data));

    signal_amplify (signal, 0, levels[i][0], levels[i][1]);
    assert_survives (signal, STANDARD_OF (data), 2, 0.1);
  }
}

static void
test_step_in_amplitude (gconstpointer data)
{
  QmStandardId standard = STANDARD_OF (data);
  gint n_lines = qm_standard_get (standard)->n_lines;
  g_autoptr (Signal) signal = signal_bars (standard);

  /* Too small to upset the sync separator, and between two frames. */
  signal_amplify (signal, sample_at (standard, n_lines + 1, -1e-6), 1.25f, 0);
  g_autoptr (Record) record = record_signal (signal, SETUP (QM_PROFILE_FULL));

  g_assert_cmpuint (record->pictures->len, ==, n_frames (standard));
  g_assert_cmpfloat_with_epsilon (mean_of (picture_at (record, 1), 30, 80, 40, 20), 235, 4);
}

/* A video recorder's lines wander by a microsecond or two in each frame. */
static void
test_wobble (gconstpointer data)
{
  g_autoptr (Signal) bars = signal_bars (STANDARD_OF (data));
  g_autoptr (Signal) signal = signal_new (bars->len);

  for (guint i = 0; i < signal->len; i++) {
    gdouble from = i - 1e-6 * RATE * (1 - cosf (2 * G_PI * 25 * i / RATE));

    LEVELS (signal)[i] = LEVELS (bars)[lround (from)];
  }
  g_autoptr (Record) record = record_signal (signal, SETUP (QM_PROFILE_FULL));

  g_assert_cmpuint (record->pictures->len, ==, n_frames (STANDARD_OF (data)));
  assert_like (picture_at (record, 3), clean_picture (STANDARD_OF (data)), 8, 1.2);
}

static void
add_hum (Signal *signal, gdouble peak)
{
  for (guint i = 0; i < signal->len; i++)
    LEVELS (signal)[i] += peak * sinf (2 * G_PI * 50 * i / RATE + 1);
}

static void
test_hum (gconstpointer data)
{
  g_autoptr (Signal) signal = signal_bars (STANDARD_OF (data));

  add_hum (signal, 0.25);
  assert_survives (signal, STANDARD_OF (data), 5, 0.5);
}

static void
lose_line_sync (Signal *signal, QmStandardId standard, gint line)
{
  signal_fill (signal, sample_at (standard, line, -0.5e-6), sample_at (standard, line, 5.1e-6), 0);
}

static void
test_lost_sync (gconstpointer data)
{
  QmStandardId standard = STANDARD_OF (data);
  gint n_lines = qm_standard_get (standard)->n_lines;
  g_autoptr (Signal) signal = signal_bars (standard);

  for (gint line = 100; line < 200; line++)
    lose_line_sync (signal, standard, line);
  for (gint line = n_lines; line < 3 * n_lines; line += 4)
    lose_line_sync (signal, standard, line);
  signal_fill (signal, sample_at (standard, 4 * n_lines + 1, -1e-6),
      sample_at (standard, 4 * n_lines + 10, -1e-6), 0);
  assert_survives (signal, standard, 2, 0.2);
}

static void
test_everything_at_once (gconstpointer data)
{
  QmStandardId standard = STANDARD_OF (data);
  g_autoptr (Signal) signal = signal_bars (standard);
  Setup setup = SETUP (QM_PROFILE_FULL);
  g_autoptr (Record) record = NULL;

  for (gint line = 60; line < 4000; line += 37)
    lose_line_sync (signal, standard, line);
  signal_add_noise (signal, 0, NOISE);
  add_hum (signal, 0.1);
  signal_amplify (signal, 0, 0.5f, 0.2f);
  setup.settings.sample_rate *= 1.001;
  record = record_signal (signal, setup);
  assert_steady (record, standard, 14, 1.5);
}

static void
test_starts_anywhere (gconstpointer data)
{
  QmStandardId standard = STANDARD_OF (data);
  g_autoptr (Signal) signal = signal_bars (standard);
  guint frame = frame_period (standard) * RATE;

  for (guint skip = 1700; skip < frame; skip = skip * 3 + 77) {
    g_autoptr (Record) record = record_bytes (
        LEVELS (signal) + skip, (2 * frame + 9 - skip) * sizeof (gfloat), SETUP (QM_PROFILE_FULL));
    const Picture *last = picture_at (record, record->pictures->len - 1);

    g_assert_cmpfloat_with_epsilon (last->time, (gdouble) (frame - skip) / RATE, 1e-6);
    assert_like (picture_at (record, 0), clean_picture (standard), 2, 0.1);
  }
}

static void
assert_cut (QmStandardId from, QmStandardId to, guint skip, gfloat gain, gfloat offset)
{
  guint cut = sample_at (from, qm_standard_get (from)->n_lines + 150, 20e-6);
  g_autoptr (Signal) signal = g_array_set_size (signal_bars (from), cut);
  g_autoptr (Signal) other = signal_bars (to);
  g_autoptr (Record) record = NULL;

  g_array_append_vals (signal, LEVELS (other) + skip, RATE / 8);
  signal_amplify (signal, cut, gain, offset);
  record = record_signal (signal, SETUP (QM_PROFILE_FULL));

  g_assert_cmpint (record->n_no_signals, ==, 0);
  g_assert_cmpfloat (picture_at (record, 1)->time, <, (gdouble) cut / RATE + frame_period (to));
  for (guint i = 1; i < record->pictures->len; i++)
    assert_like (picture_at (record, i), clean_picture (to), 2, 0.1);
}

static void
test_cut (gconstpointer data)
{
  QmStandardId standard = STANDARD_OF (data);

  assert_cut (standard, standard, sample_at (standard, 40, 50e-6), 1, 0);
  assert_cut (standard, standard, sample_at (standard, 400, 3e-6), 0.5f, 0.6f);
  /* In step with the lines, so that only the vertical sync shows it. */
  assert_cut (standard, standard, sample_at (standard, 230, 20e-6), 1, 0);
  assert_cut (standard, standard, sample_at (standard, 20, 21e-6), 2, 0);
  assert_cut (standard, QM_STANDARD_PAL + QM_STANDARD_NTSC - standard, 123456, 1, 0);
}

static void
test_signal_goes_and_returns (gconstpointer data)
{
  QmStandardId standard = STANDARD_OF (data);
  /* So late in the second frame that the clock coasts to its end. */
  guint end = sample_at (standard, 2 * qm_standard_get (standard)->n_lines - 30, 0);
  g_autoptr (Signal) signal = g_array_set_size (signal_bars (standard), end);
  g_autoptr (Signal) again = signal_bars (standard);
  g_autoptr (Record) record = NULL;

  g_array_set_size (signal, end + RATE / 4);
  signal_add_noise (signal, end, 0.3f);
  g_array_append_vals (signal, again->data, RATE / 20);
  record = record_signal (signal, SETUP (QM_PROFILE_FULL));

  g_assert_cmpint (record->n_no_signals, >, 0);
  g_assert_cmpuint (record->pictures->len, ==, 2);
  assert_like (picture_at (record, 1), clean_picture (standard), 3, 0.2);
}

static void
test_without_interlace (gconstpointer data)
{
  QmStandardId standard = STANDARD_OF (data);
  guint field = sample_at (standard, qm_standard_get (standard)->n_lines / 2 + 1, 0);
  g_autoptr (Signal) bars = signal_bars (standard);
  g_autoptr (Signal) signal = signal_new (0);
  g_autoptr (Record) record = NULL;

  for (gint i = 0; i < 7; i++)
    g_array_append_vals (signal, bars->data, field);
  record = record_signal (signal, SETUP (QM_PROFILE_FULL));

  g_assert_cmpuint (record->pictures->len, ==, 3);
  for (gint y = 2; y < picture_at (record, 2)->height - 2; y++) {
    g_assert_cmpfloat_with_epsilon (mean_of (picture_at (record, 2), 20, y, 60, 1),
        mean_of (clean_picture (standard), 20, y & ~1, 60, 1), 3);
  }
}

static void
test_rates (gconstpointer data)
{
  static const guint rates[] = { 5000000, 7777777, 28636363 };

  for (gsize i = 0; i < G_N_ELEMENTS (rates); i++) {
    g_autoptr (Signal) signal = signal_encode (STANDARD_OF (data), rates[i], 0.081, NULL);
    Setup setup = SETUP (QM_PROFILE_FULL);
    g_autoptr (Record) record = NULL;

    signal_add_noise (signal, 0, NOISE);
    setup.settings.sample_rate = rates[i];
    record = record_signal (signal, setup);
    g_assert_cmpuint (record->pictures->len, ==, 2);
    g_assert_cmpfloat_with_epsilon (mean_of (picture_at (record, 1), 30, 100, 40, 200), 235, 6);
    for (gint y = 10; y < 300; y += 8) {
      g_assert_cmpfloat_with_epsilon (left_edge (picture_at (record, 1), y),
          left_edge (clean_picture (STANDARD_OF (data)), y), 3);
    }
  }
}

static void
test_monochrome (gconstpointer data)
{
  g_autoptr (Signal) signal =
      signal_encode (STANDARD_OF (data), RATE, 0.041, (const gchar *[]){ "--nocolour", NULL });
  g_autoptr (Record) record = record_signal (signal, SETUP (QM_PROFILE_FULL));

  g_assert_false (picture_at (record, 0)->color);
  assert_like (picture_at (record, 0), clean_picture (STANDARD_OF (data)), 4, 0.2);
}

static void
test_pieces_of_any_size (void)
{
  static const gsize pieces[] = { 3, 4097, 100001 };
  g_autoptr (Signal) signal = g_array_set_size (signal_bars (QM_STANDARD_PAL), RATE * 0.08);
  const Picture *clean = clean_picture (QM_STANDARD_PAL);

  for (gsize i = 0; i < G_N_ELEMENTS (pieces); i++) {
    Setup setup = SETUP (QM_PROFILE_FULL);
    g_autoptr (Record) record = NULL;

    setup.piece = pieces[i];
    record = record_signal (signal, setup);
    g_assert_cmpmem (picture_at (record, 1)->luma, 720 * 576, clean->luma, 720 * 576);
  }
}

static void
test_sample_formats (void)
{
  g_autoptr (Signal) signal = g_array_set_size (signal_bars (QM_STANDARD_PAL), RATE * 0.04);

  for (QmSampleFormat format = QM_SAMPLES_U8; format < QM_SAMPLES_F32; format++) {
    gsize size = qm_sample_format_size (format);
    gboolean is_signed = format == QM_SAMPLES_S8 || format == QM_SAMPLES_S16;
    g_autofree guint8 *bytes = g_malloc (signal->len * size);
    Setup setup = SETUP (QM_PROFILE_FULL);
    g_autoptr (Record) record = NULL;

    for (gsize i = 0; i < signal->len; i++) {
      guint16 code =
          lround ((LEVELS (signal)[i] - 0.25) * 200) + (is_signed ? 0 : 1 << (8 * size - 1));

      for (gsize byte = 0; byte < size; byte++)
        bytes[i * size + byte] = code >> 8 * byte;
    }
    setup.settings.format = format;
    record = record_bytes (bytes, signal->len * size, setup);
    assert_like (picture_at (record, 0), clean_picture (QM_STANDARD_PAL), 4, 0.4);
  }
}

static void
assert_no_signal (const Signal *signal, Setup setup)
{
  g_autoptr (Record) record = record_signal (signal, setup);

  g_assert_cmpuint (record->pictures->len, ==, 0);
  g_assert_cmpuint (record->codes->len, ==, 0);
  g_assert_cmpint (record->n_no_signals, >, 0);
}

static void
test_not_video (void)
{
  g_autoptr (Signal) signal = signal_new (RATE / 4);
  Setup setup = SETUP (QM_PROFILE_SNAPSHOT);

  assert_no_signal (signal, setup);
  /* Line sync, but no fields. */
  for (gint line = 1; line < 4000; line++)
    signal_fill (signal, sample_at (QM_STANDARD_PAL, line, 0),
        sample_at (QM_STANDARD_PAL, line, 4.7e-6), -0.3f);
  assert_no_signal (signal, setup);
  signal_add_noise (signal, 0, 10);
  assert_no_signal (signal, setup);
  signal_fill (signal, 0, RATE / 8, NAN);
  signal_fill (signal, RATE / 7, RATE / 6, INFINITY);
  assert_no_signal (signal, setup);
}

static void
test_wrong_settings (void)
{
  static const QmInputSettings wrong[] = {
    { RATE * 1.03, QM_SAMPLES_F32 },
    { RATE / 2.0, QM_SAMPLES_F32 },
    { RATE, QM_SAMPLES_S16 },
    { RATE, QM_SAMPLES_F32, QM_STANDARD_NTSC },
  };
  g_autoptr (Signal) signal = signal_bars (QM_STANDARD_PAL);

  for (gsize i = 0; i < G_N_ELEMENTS (wrong); i++)
    assert_no_signal (signal, (Setup){ wrong[i] });
}

static void
add_for_both (const gchar *name, GTestDataFunc test)
{
  g_autofree gchar *pal = g_strconcat ("/input/lock/pal/", name, NULL);
  g_autofree gchar *ntsc = g_strconcat ("/input/lock/ntsc/", name, NULL);

  g_test_add_data_func (pal, GINT_TO_POINTER (QM_STANDARD_PAL), test);
  g_test_add_data_func (ntsc, GINT_TO_POINTER (QM_STANDARD_NTSC), test);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  add_for_both ("every-frame-on-time", test_every_frame_on_time);
  add_for_both ("still-with-a-clock-error", test_clock_error);
  add_for_both ("still-at-any-levels", test_any_levels);
  add_for_both ("follows-a-step-in-amplitude", test_step_in_amplitude);
  add_for_both ("still-with-a-wobbling-tape", test_wobble);
  add_for_both ("still-with-hum", test_hum);
  add_for_both ("still-with-lost-sync", test_lost_sync);
  add_for_both ("still-with-noise-and-all-else", test_everything_at_once);
  add_for_both ("starts-anywhere", test_starts_anywhere);
  add_for_both ("follows-a-cut-within-two-fields", test_cut);
  add_for_both ("no-picture-of-a-dying-signal", test_signal_goes_and_returns);
  add_for_both ("takes-fields-without-interlace", test_without_interlace);
  add_for_both ("takes-any-rate", test_rates);
  add_for_both ("finds-monochrome", test_monochrome);
  g_test_add_func ("/input/lock/same-in-pieces-of-any-size", test_pieces_of_any_size);
  g_test_add_func ("/input/lock/takes-every-sample-format", test_sample_formats);
  g_test_add_func ("/input/lock/no-picture-of-what-is-not-video", test_not_video);
  g_test_add_func ("/input/lock/no-picture-with-wrong-settings", test_wrong_settings);
  return g_test_run ();
}
