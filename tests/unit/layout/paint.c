#include "mixer/layout/paint.h"

#include <string.h>

#define WIDTH 71
#define HEIGHT 9
#define STRIDE (4 * WIDTH + 4)
#define UNTOUCHED 77

typedef struct {
  QmPicture picture;
  guint8 planes[3][HEIGHT + 1][STRIDE];
} Sheet;

static const QmPixels outputs[] = { QM_PIXELS_I420, QM_PIXELS_NV12, QM_PIXELS_GRAY8,
  QM_PIXELS_BGRX };

static Sheet *
sheet_new (QmPixels pixels, QmMatrix matrix, gboolean full_range)
{
  Sheet *sheet = g_new (Sheet, 1);

  memset (sheet->planes, UNTOUCHED, sizeof sheet->planes);
  sheet->picture = (QmPicture){ { pixels, WIDTH, HEIGHT, matrix, full_range },
    { *sheet->planes[0], *sheet->planes[1], *sheet->planes[2] }, { STRIDE, STRIDE, STRIDE } };
  return sheet;
}

static guint
count_touched (const Sheet *sheet)
{
  const guint8 *bytes = (const guint8 *) sheet->planes;
  guint count = 0;

  for (gsize i = 0; i < sizeof sheet->planes; i++)
    count += bytes[i] != UNTOUCHED;
  return count;
}

static void
test_red_has_its_standard_codes (void)
{
  static const struct {
    QmMatrix matrix;
    gboolean full_range;
    guint8 codes[3];
  } cases[] = {
    { QM_MATRIX_BT601, FALSE, { 81, 90, 240 } },
    { QM_MATRIX_BT709, FALSE, { 63, 102, 240 } },
    { QM_MATRIX_BT601, TRUE, { 76, 85, 255 } },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree Sheet *sheet = sheet_new (QM_PIXELS_I420, cases[i].matrix, cases[i].full_range);

    qm_paint_fill (&sheet->picture, &(QmRect){ 2, 2, 2, 2 }, 0xff0000);
    g_assert_cmpint (sheet->planes[0][3][3], ==, cases[i].codes[0]);
    g_assert_cmpint (sheet->planes[1][1][1], ==, cases[i].codes[1]);
    g_assert_cmpint (sheet->planes[2][1][1], ==, cases[i].codes[2]);
    g_assert_cmpuint (count_touched (sheet), ==, 6);
  }
}

static void
test_surround_leaves_the_inside_alone (void)
{
  g_autofree Sheet *sheet = sheet_new (QM_PIXELS_NV12, QM_MATRIX_BT709, FALSE);

  qm_paint_surround (&sheet->picture, &(QmRect){ 0, 0, WIDTH, HEIGHT }, &(QmRect){ 4, 2, 6, 4 }, 0);
  g_assert_cmpuint (count_touched (sheet), ==, WIDTH * HEIGHT - 6 * 4 + 2 * (36 * 5 - 3 * 2));
  g_assert_cmpint (sheet->planes[0][2][4], ==, UNTOUCHED);
  g_assert_cmpint (sheet->planes[0][5][9], ==, UNTOUCHED);
}

static void
blend_flat (Sheet *sheet, guint32 pixel, gint x, gint y)
{
  guint32 argb[WIDTH * HEIGHT];

  for (guint i = 0; i < G_N_ELEMENTS (argb); i++)
    argb[i] = pixel;

  g_autoptr (QmOverlay) overlay = qm_overlay_new (&sheet->picture.format, argb, WIDTH, HEIGHT);

  qm_overlay_blend (overlay, &sheet->picture, x, y);
}

static void
test_opaque_overlay_equals_a_fill_and_stops_at_the_edge (void)
{
  for (guint i = 0; i < G_N_ELEMENTS (outputs); i++) {
    g_autofree Sheet *filled = sheet_new (outputs[i], QM_MATRIX_BT709, TRUE);
    g_autofree Sheet *blended = sheet_new (outputs[i], QM_MATRIX_BT709, TRUE);

    qm_paint_fill (&filled->picture, &(QmRect){ 4, 2, WIDTH - 4, HEIGHT - 2 }, 0x20c0e0);
    blend_flat (blended, 0xff20c0e0, 4, 2);
    g_assert_cmpuint (count_touched (filled), >, 0);
    g_assert_cmpmem (
        blended->planes, sizeof blended->planes, filled->planes, sizeof filled->planes);
  }
}

static void
test_overlay_shows_through_by_its_opacity (void)
{
  for (guint i = 0; i < G_N_ELEMENTS (outputs); i++) {
    g_autofree Sheet *sheet = sheet_new (outputs[i], QM_MATRIX_BT709, TRUE);

    blend_flat (sheet, 0, 0, 0);
    g_assert_cmpuint (count_touched (sheet), ==, 0);
    blend_flat (sheet, 0x80808080, 0, 0);
    g_assert_cmpfloat_with_epsilon (sheet->planes[0][4][4], (255 + UNTOUCHED) / 2.0, 1.5);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/paint/red-has-its-standard-codes", test_red_has_its_standard_codes);
  g_test_add_func (
      "/paint/surround-leaves-the-inside-alone", test_surround_leaves_the_inside_alone);
  g_test_add_func ("/paint/opaque-overlay-equals-a-fill-and-stops-at-the-edge",
      test_opaque_overlay_equals_a_fill_and_stops_at_the_edge);
  g_test_add_func (
      "/paint/overlay-shows-through-by-its-opacity", test_overlay_shows_through_by_its_opacity);
  return g_test_run ();
}
