/* The encoder's signal, measured as with an oscilloscope and a vectorscope. The figures are those
 * of BT.470 and SMPTE 170M, written out here so that they also check hw/composite/standard.c. */

#include <complex.h>
#include <math.h>

#include "hw/composite/output/command.h"
#include "hw/composite/output/encoder.h"
#include "tests/helpers/hacktv.h"
#include "tests/helpers/pipeline.h"

#define RATE 28636363
#define WIDTH 720

/* Times are in microseconds and levels relative to white. */
typedef struct {
  QmStandardId id;
  gint n_lines;
  gdouble line, subcarrier, sync, black, burst, burst_start, burst_end, blanking_end, rise;
  gdouble equalising, broad;
  struct {
    gint line;
    const gchar *pulses; /* for each half line: Sync, Equalising, Broad or none */
  } intervals[2];
  gint command_lines[2];
} Figures;

static const Figures pal = { QM_STANDARD_PAL, 625, 64, 4.43361875, -300 / 700., 0, 150 / 700., 5.6,
  7.85, 10.5, 0.25, 2.35, 27.3,
  { { 310, "S-EEEEEBBBBBEEEEE-S-" }, { 622, "S-SEEEEEBBBBBEEEEES-" } }, { 13, 326 } };
static const Figures ntsc = { QM_STANDARD_NTSC, 525, 572 / 9., 315 / 88., -0.4, 0.075, 0.2, 5.3,
  7.81, 9.4, 0.14, 2.3, 27.1,
  { { 263, "SEEEEEEBBBBBBEEEEEE-S-" }, { 525, "S-EEEEEEBBBBBBEEEEEES-" } }, { 16, 279 } };

typedef struct {
  const Figures *figures;
  gdouble rate; /* in samples a microsecond */
  gfloat *levels;
  gsize length;
} Signal;

static void
signal_clear (Signal *signal)
{
  g_free (signal->levels);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Signal, signal_clear)

typedef struct {
  guint rate, n_fields;
  guint64 first_field;
  gint command;
  gboolean hd;            /* the picture is BT.709 */
  gdouble rgb[3], ripple; /* a flat colour, whose Cb swings at @ripple MHz */
} Take;

#define TAKE(...) (&(Take){ .command = QM_LINE_COMMAND_NONE, __VA_ARGS__ })

static Signal
encode (const Figures *figures, const Take *take)
{
  QmRasterFormat format = { QM_RASTER_FULL, .color = TRUE, .kr = take->hd ? 0.2126 : 0.299,
    .kb = take->hd ? 0.0722 : 0.114 };
  guint rate = take->rate ? take->rate : RATE;
  g_autoptr (QmEncoder) encoder =
      qm_encoder_new (qm_standard_get (figures->id), rate, QM_SAMPLES_F32, &format);
  guint64 start = qm_encoder_field_position (encoder, take->first_field);
  guint64 end_field = take->first_field + take->n_fields;
  Signal signal = { figures, rate / 1e6, NULL,
    qm_encoder_field_position (encoder, end_field) - start };
  const gdouble *rgb = take->rgb;
  gdouble y = format.kr * rgb[0] + (1 - format.kr - format.kb) * rgb[1] + format.kb * rgb[2];
  guint8 row[3][WIDTH];

  for (gint x = 0; x < WIDTH; x++) {
    row[0][x] = lround (16 + 219 * y);
    row[1][x] = lround (
        128 + 112 * (rgb[2] - y) / (1 - format.kb) * cos (2 * G_PI * take->ripple * x / 6.75));
    row[2][x] = lround (128 + 112 * (rgb[0] - y) / (1 - format.kr));
  }
  signal.levels = g_new (gfloat, signal.length);
  for (guint64 field = take->first_field; field < end_field; field++)
    qm_encoder_write_field (encoder, field, &(QmRasterFrame){ { row[0], row[1], row[2] } },
        take->command, signal.levels + (qm_encoder_field_position (encoder, field) - start));
  for (gsize i = 0; i < signal.length; i++)
    signal.levels[i] = (signal.levels[i] * 128 + 64) / 140;
  return signal;
}

/* Lines count on past the end of the first frame. */
static gdouble
place (const Signal *signal, gint line, gdouble time)
{
  return ((line - 1) * signal->figures->line + time) * signal->rate;
}

/* The part of a stretch that has @frequency, with a sine that starts with the signal at angle 0. */
static complex double
component (const Signal *signal, gint line, gdouble from, gdouble to, gdouble frequency)
{
  gdouble first = place (signal, line, from), last = place (signal, line, to), total = 0;
  complex double sum = 0;

  for (gsize i = ceil (first); i < last; i++) {
    gdouble weight = pow (sin (G_PI * (i - first) / (last - first)), 2);

    sum += weight * signal->levels[i] * cexp (-2 * G_PI * I * frequency * i / signal->rate);
    total += weight;
  }
  return (frequency == 0 ? 1 : 2 * I) * sum / total;
}

static gdouble
level (const Signal *signal, gint line, gdouble from, gdouble to)
{
  return creal (component (signal, line, from, to, 0));
}

static complex double
color (const Signal *signal, gint line)
{
  return component (signal, line, 25, 45, signal->figures->subcarrier);
}

static complex double
burst (const Signal *signal, gint line)
{
  return component (signal, line, 5.9, 7.5, signal->figures->subcarrier);
}

/* When the signal next passes @threshold, after @from. */
static gdouble
crossing (const Signal *signal, gint line, gdouble from, gdouble threshold)
{
  const gfloat *levels = signal->levels;
  gsize i = place (signal, line, from);

  while ((levels[i] < threshold) == (levels[i + 1] < threshold))
    g_assert_cmpuint (++i + 1, <, signal->length);
  return (i + (threshold - levels[i]) / (levels[i + 1] - levels[i]) - place (signal, line, 0)) /
      signal->rate;
}

/* Of the pulse @half half lines after 0H of @line, or 0. */
static gdouble
pulse_width (const Signal *signal, gint line, gint half)
{
  gdouble start = half * signal->figures->line / 2, middle = signal->figures->sync / 2;

  if (level (signal, line, start + 0.5, start + 2) > middle)
    return 0;
  return crossing (signal, line, start + 1, middle) - start;
}

static void
test_vertical_intervals_have_every_pulse (gconstpointer data)
{
  const Figures *figures = data;
  g_auto (Signal) signal = encode (figures, TAKE (.n_fields = 3));
  const gdouble widths[128] = { ['S'] = 4.7, ['E'] = figures->equalising, ['B'] = figures->broad };

  for (gint i = 0; i < 2; i++) {
    const gchar *pulses = figures->intervals[i].pulses;

    for (gint half = 0; pulses[half]; half++)
      g_assert_cmpfloat_with_epsilon (pulse_width (&signal, figures->intervals[i].line, half),
          widths[(gint) pulses[half]], .01);
  }
}

static void
test_lines_are_on_time_at_any_rate (gconstpointer data)
{
  static const guint rates[] = { 5000000, 7777777, 13500000, 17734475, RATE, 100000001 };
  const Figures *figures = data;

  for (gsize i = 0; i < G_N_ELEMENTS (rates); i++) {
    g_auto (Signal) signal =
        encode (figures, TAKE (.rate = rates[i], .n_fields = 2, .rgb = { 1, 1, 1 }));

    for (gint line = 2; line <= figures->n_lines; line++)
      g_assert_cmpfloat_with_epsilon (crossing (&signal, line, -0.7, figures->sync / 2), 0, 0.005);
    g_assert_cmpfloat_with_epsilon (level (&signal, 100, 1, 4), figures->sync, 0.001);
    g_assert_cmpfloat_with_epsilon (level (&signal, 100, 12, 60), 1, 0.001);
    g_assert_cmpint (cabs (burst (&signal, 100)) > 0.1, ==, rates[i] > 12000000);
  }
}

static void
test_edges_and_blanking_are_in_place (gconstpointer data)
{
  const Figures *figures = data;
  g_auto (Signal) white =
      encode (figures, TAKE (.rate = 100000000, .n_fields = 2, .rgb = { 1, 1, 1 }));
  gboolean is_pal = figures == &pal;
  gdouble half = figures->line / 2, end = figures->line - 1.5, lit = is_pal ? 0.5 : 0.0375;

  g_assert_cmpfloat_with_epsilon (crossing (&white, 100, -1, 0.9 * figures->sync) -
          crossing (&white, 100, -1, 0.1 * figures->sync),
      figures->rise, 0.01);
  g_assert_cmpfloat_with_epsilon (crossing (&white, 100, 8.5, 0.5), figures->blanking_end, 0.02);
  g_assert_cmpfloat_with_epsilon (crossing (&white, 100, 20, 0.5), end, 0.02);
  g_assert_cmpfloat_with_epsilon (
      crossing (&white, is_pal ? 23 : 283, 8.5, lit), half + figures->blanking_end, 0.02);
  g_assert_cmpfloat_with_epsilon (crossing (&white, is_pal ? 623 : 263, 20, lit), end - half, 0.02);
  for (gint line = 10; line <= (is_pal ? 22 : 20); line++)
    g_assert_cmpfloat_with_epsilon (level (&white, line, 9, 62), 0, 0.001);

  /* Half of the burst lies within a window that is centred on one of its ends. */
  for (gint i = 0; i < 2; i++) {
    gdouble at = i == 0 ? figures->burst_start : figures->burst_end;

    g_assert_cmpfloat_with_epsilon (
        cabs (component (&white, 100, at - 0.45, at + 0.45, figures->subcarrier)) / figures->burst,
        0.5, 0.1);
  }
}

static void
test_bars_have_their_levels_and_angles (gconstpointer data)
{
  /* 100 % bars on a line whose V is positive. */
  static const struct {
    gdouble rgb[3], luma, amplitude, angle;
  } bars[] = {
    { { 1, 1, 0 }, 0.886, 0.447, 167.1 },
    { { 0, 1, 1 }, 0.701, 0.632, 283.5 },
    { { 0, 1, 0 }, 0.587, 0.590, 240.7 },
    { { 1, 0, 1 }, 0.413, 0.590, 60.7 },
    { { 1, 0, 0 }, 0.299, 0.632, 103.5 },
    { { 0, 0, 1 }, 0.114, 0.447, 347.1 },
    { { 0, 0, 0 }, 0, 0, 0 },
  };
  const Figures *figures = data;
  gdouble swing = 1 - figures->black;

  for (gsize i = 0; i < 2 * G_N_ELEMENTS (bars); i++) {
    const gdouble *rgb = bars[i / 2].rgb;
    g_auto (Signal) signal =
        encode (figures, TAKE (.n_fields = 1, .hd = i % 2, .rgb = { rgb[0], rgb[1], rgb[2] }));
    complex double vector =
        swing * bars[i / 2].amplitude * cexp (I * bars[i / 2].angle * G_PI / 180);

    g_assert_cmpfloat_with_epsilon (
        level (&signal, 101, 25, 45), figures->black + swing * bars[i / 2].luma, 0.004);
    g_assert_cmpfloat (cabs (color (&signal, 101) - vector), <, 0.005);
    g_assert_cmpfloat (
        cabs (color (&signal, 102) - (figures == &pal ? conj (vector) : vector)), <, 0.005);
  }
}

static void
test_chroma_is_band_limited (gconstpointer data)
{
  const Figures *figures = data;
  g_auto (Signal) flat = encode (figures, TAKE (.n_fields = 1, .rgb = { 0.299, 0.114, 1 }));
  g_auto (Signal) low =
      encode (figures, TAKE (.n_fields = 1, .rgb = { 0.299, 0.114, 1 }, .ripple = 1.3));
  g_auto (Signal) high =
      encode (figures, TAKE (.n_fields = 1, .rgb = { 0.299, 0.114, 1 }, .ripple = 6.75 - 3.6));
  gdouble sideband = fabs (creal (color (&flat, 101))) / 2;

  g_assert_cmpfloat (
      cabs (component (&low, 101, 15, 55, figures->subcarrier + 1.3)) / sideband, >, 0.794);
  g_assert_cmpfloat (
      cabs (component (&high, 101, 15, 55, figures->subcarrier + 3.6)) / sideband, <, 0.1);
}

static gboolean
burst_is_blanked (const Figures *figures, gint line)
{
  /* BT.470's four gaps, with the second frame's lines numbered on from 626. */
  static const gint pal_gaps[][2] = { { 1, 6 }, { 310, 318 }, { 622, 630 }, { 936, 944 },
    { 1248, 1250 } };

  if (figures == &ntsc)
    return (line - 1) % 525 < 9 || ((line - 1) % 525 >= 263 && (line - 1) % 525 < 272);
  for (gsize i = 0; i < G_N_ELEMENTS (pal_gaps); i++) {
    if (line >= pal_gaps[i][0] && line <= pal_gaps[i][1])
      return TRUE;
  }
  return FALSE;
}

/* 8008 seconds hold a whole number of samples and of colour sequences in both standards, so the
 * signal must be as at its start after any multiple of them: here, 25 years. */
static void
test_burst_keeps_its_sequence_for_years (gconstpointer data)
{
  const Figures *figures = data;
  guint64 years = (figures == &pal ? 400400 : 480000) * G_GUINT64_CONSTANT (100000);
  g_auto (Signal) signal = encode (figures, TAKE (.n_fields = 4, .first_field = years));

  for (gint line = 1; line <= 2 * figures->n_lines; line++) {
    gdouble angle = figures == &ntsc ? 180 : line % 2 ? 135 : 225;
    gdouble size = burst_is_blanked (figures, line) ? 0 : figures->burst;

    g_assert_cmpfloat (
        cabs (burst (&signal, line) - size * cexp (I * angle * G_PI / 180)), <, .003);
  }
}

static void
test_command_changes_its_two_lines_alone (gconstpointer data)
{
  const Figures *figures = data;
  g_auto (Signal) plain = encode (figures, TAKE (.n_fields = 2, .rgb = { 1, 0, 0 }));
  g_auto (Signal) keyed =
      encode (figures, &(Take){ .n_fields = 2, .rgb = { 1, 0, 0 }, .command = 0x31 });

  for (gint i = 0; i < 2; i++) {
    gint line = figures->command_lines[i];

    for (gint bit = 0; bit < 10; bit++)
      g_assert_cmpfloat_with_epsilon (
          level (&keyed, line, 11 + 3.2 * bit, 13.2 + 3.2 * bit), "1001100010"[bit] - '0', 0.001);
    for (gsize j = place (&keyed, line, 10); j < place (&keyed, line, 40); j++)
      keyed.levels[j] = plain.levels[j];
  }
  g_assert_cmpmem (
      keyed.levels, keyed.length * sizeof (gfloat), plain.levels, plain.length * sizeof (gfloat));
}

/* Two frames of orange. hacktv's full scale is the volt from sync to white. */
static Signal
encode_with_hacktv (const Figures *figures, guint rate)
{
  static const guint8 orange[] = { 125, 90, 176 };
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "orange.y4m", NULL);
  g_autoptr (GString) picture = g_string_new ("YUV4MPEG2 W64 H48 F25:1 Ip A1:1 C444\n");
  Signal signal = { figures, rate / 1e6 };

  for (gint frame = 0; frame < 10; frame++) {
    g_string_append (picture, "FRAME\n");
    for (gint i = 0; i < 3 * 64 * 48; i++)
      g_string_append_c (picture, (gchar) orange[i / (64 * 48)]);
  }
  g_assert_true (g_file_set_contents (path, picture->str, -1, NULL));

  g_autoptr (GBytes) bytes = test_hacktv_encode (figures->id, rate, path, 0.081, NULL);
  const gint16 *samples = g_bytes_get_data (bytes, &signal.length);

  signal.length /= sizeof (gint16);
  signal.levels = g_new (gfloat, signal.length);
  for (gsize i = 0; i < signal.length; i++)
    signal.levels[i] = samples[i] / 32767. * (1 - figures->sync);
  return signal;
}

static void
test_agrees_with_hacktv (gconstpointer data)
{
  const Figures *figures = data;
  g_auto (Signal) ours =
      encode (figures, TAKE (.rate = 27000000, .n_fields = 4, .rgb = { 0.8, 0.4, 0.2 }));
  g_auto (Signal) theirs = encode_with_hacktv (figures, 27000000);

  for (gint line = 1; line <= figures->n_lines; line++) {
    for (gint half = 0; half < 2; half++)
      g_assert_cmpfloat_with_epsilon (
          pulse_width (&ours, line, half), pulse_width (&theirs, line, half), 0.06);
  }

  /* hacktv starts in the other frame of the colour sequence. */
  for (gint line = 100; line < 104; line++) {
    gint same = line + figures->n_lines;

    g_assert_cmpfloat_with_epsilon (level (&ours, line, 1, 4), level (&theirs, same, 1, 4), 0.001);
    g_assert_cmpfloat_with_epsilon (
        level (&ours, line, 25, 45), level (&theirs, same, 25, 45), 0.01);
    g_assert_cmpfloat_with_epsilon (
        cabs (burst (&ours, line)), cabs (burst (&theirs, same)), 0.001);
    g_assert_cmpfloat (cabs (color (&ours, line) / burst (&ours, line) -
                           color (&theirs, same) / burst (&theirs, same)),
        <, 0.04);
  }
}

static void
add (const gchar *name, GTestDataFunc test)
{
  g_autofree gchar *pal_path = g_strconcat ("/pal/", name, NULL);
  g_autofree gchar *ntsc_path = g_strconcat ("/ntsc/", name, NULL);

  g_test_add_data_func (pal_path, &pal, test);
  g_test_add_data_func (ntsc_path, &ntsc, test);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  add ("vertical-intervals-have-every-pulse", test_vertical_intervals_have_every_pulse);
  add ("lines-are-on-time-at-any-rate", test_lines_are_on_time_at_any_rate);
  add ("edges-and-blanking-are-in-place", test_edges_and_blanking_are_in_place);
  add ("bars-have-their-levels-and-angles", test_bars_have_their_levels_and_angles);
  add ("chroma-is-band-limited", test_chroma_is_band_limited);
  add ("burst-keeps-its-sequence-for-years", test_burst_keeps_its_sequence_for_years);
  add ("command-changes-its-two-lines-alone", test_command_changes_its_two_lines_alone);
  add ("agrees-with-hacktv", test_agrees_with_hacktv);
  return g_test_run ();
}
