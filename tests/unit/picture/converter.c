/* The converter alone, on lines worked out from the standard's formula. */

#include "hw/composite/picture/converter.h"

#include <math.h>

#define N_ROWS 40
#define MAX_WIDTH 720
#define FIRST_LINE 30
#define SETTLING_LINES 40
#define GREY 0.5

/* A flat colour, plus upright stripes. */
typedef struct {
  QmStandardId standard;
  gdouble rate;
  gdouble u, v;
  gdouble stripes_hz, stripes_level;
  gdouble chroma_gain; /* of the burst too; 0 for monochrome */
  gdouble hue_error;   /* of the picture against the burst, in radians */
  gdouble subcarrier_error_hz;
  gdouble noise;
  gint grey_from_row; /* if not 0 */
} Scene;

typedef struct {
  QmLineWindow window;
  guint8 y[N_ROWS][MAX_WIDTH], cb[N_ROWS][MAX_WIDTH / 2], cr[N_ROWS][MAX_WIDTH / 2];
  gboolean has_color;
} Picture;

static const QmLineWindow full = { 10e-6, 13.5e6, 720, TRUE, 16, 235 };
static const QmStandardId standards[] = { QM_STANDARD_PAL, QM_STANDARD_NTSC };

static gdouble
level_at (const Scene *scene, gdouble time)
{
  const QmStandard *standard = qm_standard_get (scene->standard);
  gint line = (gint) floor (time / standard->line_period);
  gdouble t = time - line * standard->line_period, black = standard->black_level;
  gdouble angle = 2 * G_PI * (standard->subcarrier + scene->subcarrier_error_hz) * time + 1;
  gboolean pal = scene->standard == QM_STANDARD_PAL;
  gint v_sign = pal && line % 2 ? -1 : 1;

  if (t < 8.5e-6) {
    gdouble cycles = (t - standard->burst_start) * standard->subcarrier;
    gdouble burst = pal ? (v_sign * cos (angle) - sin (angle)) / G_SQRT2 : -sin (angle);

    if (cycles < 0 || cycles > standard->burst_cycles)
      return 0;
    return scene->chroma_gain * standard->burst_amplitude * burst;
  }

  gdouble level = GREY + scene->stripes_level * sin (2 * G_PI * scene->stripes_hz * t);

  angle += scene->hue_error;
  if (!scene->grey_from_row || line < SETTLING_LINES + scene->grey_from_row)
    level += scene->chroma_gain * (scene->u * sin (angle) + v_sign * scene->v * cos (angle));
  return black + (1 - black) * level;
}

static void
feed_line (QmConverter *converter, const Scene *scene, gint index, const QmRow *row, GRand *rand)
{
  gdouble period = scene->rate * qm_standard_get (scene->standard)->line_period;
  gint position = (gint) (index * period), n = (gint) period + 2 * QM_SCAN_LINE_MARGIN;
  g_autofree gfloat *samples = g_new (gfloat, n);
  QmScanLine line = { samples + QM_SCAN_LINE_MARGIN, (gfloat) (index * period - position),
    (gfloat) period, position, 60, 1 / 140.0F, FIRST_LINE + index };

  for (gint i = 0; i < n; i++) {
    gdouble noise = scene->noise * sqrt (3) * g_rand_double_range (rand, -1, 1);
    gdouble level = level_at (scene, (position + i - QM_SCAN_LINE_MARGIN) / scene->rate) + noise;

    samples[i] = (gfloat) (line.blanking + level / line.gain);
  }
  qm_converter_take_line (converter, &line, row);
}

static void
feed (QmConverter *converter, const Scene *scene, Picture *picture)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (gint i = 0; i < SETTLING_LINES; i++)
    feed_line (converter, scene, i, NULL, rand);
  for (gint i = 0; i < N_ROWS; i++)
    feed_line (converter, scene, SETTLING_LINES + i,
        &(QmRow){ picture->y[i], picture->cb[i], picture->cr[i] }, rand);
  picture->has_color = qm_converter_has_color (converter);
}

static Picture *
convert (const Scene *scene, const QmLineWindow *window)
{
  g_autoptr (QmConverter) converter =
      qm_converter_new (qm_standard_get (scene->standard), scene->rate, window);
  Picture *picture = g_new0 (Picture, 1);

  picture->window = *window;
  feed (converter, scene, picture);
  qm_converter_flush (converter);
  return picture;
}

/* The largest distance from @expected, away from the ends of the row. */
static gdouble
row_error (const guint8 *codes, gint width, gdouble expected)
{
  gdouble error = 0;

  for (gint x = width / 8; x < width * 7 / 8; x++)
    error = MAX (error, fabs (codes[x] - expected));
  return error;
}

/* Of one row, as a level. */
static gdouble
luma_error (const Picture *picture, gint row)
{
  return row_error (picture->y[row], picture->window.width, 16 + 219 * GREY) / 219;
}

static void
assert_row (const Picture *picture, gint row, gdouble u, gdouble v, gdouble tolerance)
{
  gint width = picture->window.width / 2;

  g_assert_cmpfloat (luma_error (picture, row) * 219, <=, tolerance);
  if (!picture->window.color)
    return;
  g_assert_cmpfloat (row_error (picture->cb[row], width, 128 + 224 * u / 0.872), <=, tolerance);
  g_assert_cmpfloat (row_error (picture->cr[row], width, 128 + 224 * v / 1.230), <=, tolerance);
}

static void
assert_flat (const Picture *picture, gdouble u, gdouble v, gdouble tolerance)
{
  for (gint row = 0; row < N_ROWS; row++)
    assert_row (picture, row, u, v, tolerance);
}

static void
test_color_at_any_rate (void)
{
  static const gdouble rates[] = { 10e6, 12e6, 13.5e6, 14318182, 17734475, 28636364, 40e6, 125e6 };

  for (gsize s = 0; s < G_N_ELEMENTS (standards); s++) {
    for (gsize r = 0; r < G_N_ELEMENTS (rates); r++) {
      Scene scene = { standards[s], rates[r], -0.2, 0.3, .chroma_gain = 1 };
      g_autofree Picture *picture = convert (&scene, &full);

      g_test_message ("standard %d at %.0f", scene.standard, scene.rate);
      g_assert_true (picture->has_color);
      assert_flat (picture, scene.u, scene.v, 2);
    }
  }
}

static void
test_low_rates_are_plain_grey (void)
{
  for (gsize s = 0; s < G_N_ELEMENTS (standards); s++) {
    gdouble twice_subcarrier = 2 * qm_standard_get (standards[s])->subcarrier;

    for (gint i = 0; 5e6 + i * 0.31e6 < twice_subcarrier + 1e6; i++) {
      Scene scene = { standards[s], 5e6 + i * 0.31e6, -0.2, 0.3, .chroma_gain = 1 };
      g_autofree Picture *picture = convert (&scene, &full);

      g_test_message ("standard %d at %.0f", scene.standard, scene.rate);
      g_assert_false (picture->has_color);
      assert_flat (picture, 0, 0, 4);
    }
  }
}

static void
test_other_pixel_clocks (void)
{
  static const QmLineWindow windows[] = {
    { 10e-6, 2e6, 104, FALSE, 16, 235 },
    { 10e-6, 5e6, 256, FALSE, 16, 235 },
    { 10e-6, 10e6, 512, TRUE, 16, 235 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (windows) * 2; i++) {
    Scene scene = { standards[i % 2], 20e6, 0.3, -0.2, .chroma_gain = 1 };
    g_autofree Picture *picture = convert (&scene, &windows[i / 2]);

    assert_flat (picture, scene.u, scene.v, 2);
    g_assert_cmpint (picture->y[0][picture->window.width], ==, 0);
    g_assert_cmpint (picture->cb[0][picture->window.color ? picture->window.width / 2 : 0], ==, 0);
  }
}

/* How much of some stripes is left in the luma. */
static gdouble
response (Scene scene, const QmLineWindow *window, gdouble hz)
{
  scene.stripes_hz = hz;
  scene.stripes_level = 0.3;

  g_autofree Picture *picture = convert (&scene, window);

  return luma_error (picture, N_ROWS / 2) / scene.stripes_level;
}

static void
test_fine_detail_does_not_alias (void)
{
  static const QmLineWindow slow = { 10e-6, 2e6, 104, FALSE, 16, 235 };
  Scene scene = { QM_STANDARD_PAL, 40e6 };

  g_assert_cmpfloat_with_epsilon (response (scene, &slow, 0.53e6), 1, 0.05);
  for (gint i = 0; i < 12; i++)
    g_assert_cmpfloat (response (scene, &slow, 1.45e6 + i * 1.1e6), <, 0.02);
  g_assert_cmpfloat (response (scene, &full, 9.1e6), <, 0.02);
}

static void
test_detail_at_the_subcarrier_stays_luma (void)
{
  for (gint i = 0; i < 4; i++) {
    Scene scene = { standards[i % 2], 20e6, .chroma_gain = i < 2, .stripes_level = 0.3 };

    scene.stripes_hz = qm_standard_get (scene.standard)->subcarrier - 0.1e6;

    g_autofree Picture *picture = convert (&scene, &full);

    g_assert_cmpint (picture->has_color, ==, i < 2);
    g_assert_cmpfloat_with_epsilon (luma_error (picture, 20), scene.stripes_level, 0.015);
    g_assert_cmpfloat (row_error (picture->cb[20], 360, 128), <=, 2);
    g_assert_cmpfloat (row_error (picture->cr[20], 360, 128), <=, 2);
  }
}

static void
test_no_dots_at_a_horizontal_edge (void)
{
  for (gsize s = 0; s < G_N_ELEMENTS (standards); s++) {
    Scene scene = { standards[s], 20e6, -0.2, 0.3, .chroma_gain = 1, .grey_from_row = 20 };
    g_autofree Picture *picture = convert (&scene, &full);

    for (gint row = 0; row < N_ROWS; row++)
      g_assert_cmpfloat (luma_error (picture, row), <, 0.01);
    assert_row (picture, 18, scene.u, scene.v, 2);
    assert_row (picture, 21, 0, 0, 2);
  }
}

static void
test_follows_the_burst (void)
{
  for (gint i = 0; i < 4; i++) {
    Scene scene = { standards[i % 2], 20e6, -0.2, 0.2, .chroma_gain = i < 2 ? 0.3 : 1.5,
      .subcarrier_error_hz = i < 2 ? 3000 : -3000 };
    g_autofree Picture *picture = convert (&scene, &full);

    assert_flat (picture, scene.u, scene.v, 2);
  }
}

static void
test_pal_turns_hue_error_into_paleness (void)
{
  Scene scene = { QM_STANDARD_PAL, 20e6, -0.2, 0.3, .chroma_gain = 1, .hue_error = 0.4 };
  g_autofree Picture *picture = convert (&scene, &full);

  assert_flat (picture, scene.u * cos (scene.hue_error), scene.v * cos (scene.hue_error), 2);
}

static void
test_noise_is_not_a_burst (void)
{
  for (gsize s = 0; s < G_N_ELEMENTS (standards); s++) {
    Scene scene = { standards[s], 13.5e6, .noise = 0.1 };
    g_autofree Picture *grey = convert (&scene, &full);

    scene.chroma_gain = 1;

    g_autofree Picture *color = convert (&scene, &full);

    g_assert_false (grey->has_color);
    g_assert_true (color->has_color);
    for (gint row = 0; row < N_ROWS; row++)
      g_assert_cmpfloat (row_error (grey->cb[row], 360, 128), ==, 0);
  }
}

static void
test_recovers_from_samples_that_are_not_numbers (void)
{
  Scene scene = { QM_STANDARD_PAL, 20e6, -0.2, 0.3, .chroma_gain = 1, .noise = NAN };
  g_autoptr (QmConverter) converter =
      qm_converter_new (qm_standard_get (scene.standard), scene.rate, &full);
  g_autofree Picture *picture = g_new0 (Picture, 1);

  picture->window = full;
  feed (converter, &scene, picture);
  qm_converter_flush (converter);
  g_assert_false (picture->has_color);

  scene.noise = 0;
  feed (converter, &scene, picture);
  qm_converter_flush (converter);
  assert_flat (picture, scene.u, scene.v, 2);
}

/* The lines hold just the promised margin, so the address sanitizer sees any read past it. */
static void
test_window_may_leave_the_line (void)
{
  Scene scene = { QM_STANDARD_NTSC, 100e6 };
  QmLineWindow early = full, late = full;

  early.start = -20e-6;
  late.start = 40e-6;

  g_autofree Picture *left = convert (&scene, &early);
  g_autofree Picture *right = convert (&scene, &late);

  g_assert_cmpfloat_with_epsilon (left->y[0][719], 16 + 219 * GREY, 1);
  g_assert_cmpfloat_with_epsilon (right->y[0][0], 16 + 219 * GREY, 1);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/converter/color-at-any-rate", test_color_at_any_rate);
  g_test_add_func ("/converter/low-rates-are-plain-grey", test_low_rates_are_plain_grey);
  g_test_add_func ("/converter/other-pixel-clocks", test_other_pixel_clocks);
  g_test_add_func ("/converter/fine-detail-does-not-alias", test_fine_detail_does_not_alias);
  g_test_add_func (
      "/converter/detail-at-the-subcarrier-stays-luma", test_detail_at_the_subcarrier_stays_luma);
  g_test_add_func ("/converter/no-dots-at-a-horizontal-edge", test_no_dots_at_a_horizontal_edge);
  g_test_add_func ("/converter/follows-the-burst", test_follows_the_burst);
  g_test_add_func (
      "/converter/pal-turns-hue-error-into-paleness", test_pal_turns_hue_error_into_paleness);
  g_test_add_func ("/converter/noise-is-not-a-burst", test_noise_is_not_a_burst);
  g_test_add_func ("/converter/recovers-from-samples-that-are-not-numbers",
      test_recovers_from_samples_that_are_not_numbers);
  g_test_add_func ("/converter/window-may-leave-the-line", test_window_may_leave_the_line);
  return g_test_run ();
}
