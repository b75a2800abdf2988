/* The figure that sits at each station of the demo. */

#include <math.h>

#include "ui/demo/scene.h"
#include "ui/demo/shapes.h"

#define INK 0x2a2433
#define TABLE_TOP 76
#define HEAD_Y 37

typedef struct {
  guint32 skin, shade, hair, shirt, trim, table;
} Colors;

static const Colors palette[QM_N_PLACES] = {
  [QM_PLACE_FRONT_DESK] = { 0xa86b45, 0x8f5636, 0x2b1d1a, 0x23847d, 0xfffaf0, 0xb5754c },
  [QM_PLACE_LIBRARY] = { 0xf3c9a8, 0xdfac88, 0xd8dae3, 0xb8455a, 0xf1e9da, 0x7a4e35 },
  [QM_PLACE_WORKSHOP] = { 0xd99c6e, 0xc08355, 0x4a2f22, 0xe8833a, 0x33507a, 0xc9975f },
  [QM_PLACE_GREENHOUSE] = { 0xf7d3b5, 0xe5b592, 0xb9502b, 0xf5c84c, 0x3f7f5c, 0x9c7654 },
};

/* From here on the origin is the middle of the head. */

static void
draw_body (cairo_t *cr, QmPlace place, const Colors *colors)
{
  qm_shape_box (cr, colors->shirt, -22, 18, 44, 40, 14);
  if (place == QM_PLACE_WORKSHOP || place == QM_PLACE_GREENHOUSE) {
    qm_shape_box (cr, colors->trim, -11, 30, 22, 20, 1.5);
    qm_shape_line (cr, colors->trim, 2.6, -10.5, 19.5, -9, 31);
    qm_shape_line (cr, colors->trim, 2.6, 10.5, 19.5, 9, 31);
  } else {
    qm_shape_arc (cr, colors->trim, 0, 0, 18, 7.5, 0, 0.5);
    qm_shape_oval (cr, colors->trim, 0, 30, 0.8, 0.8);
    qm_shape_oval (cr, colors->trim, 0, 35, 0.8, 0.8);
  }
  qm_shape_box (cr, colors->shade, -4.5, 8, 9, 14.5, 4.5);
}

static void
draw_waving_arm (cairo_t *cr, const Colors *colors, gint step)
{
  gdouble angle = 0.15 + 0.3 * sin (step * G_PI / 3);
  gdouble dx = sin (angle), dy = -cos (angle);

  qm_shape_line (cr, colors->shirt, 8, 15, 25, 28, 33);
  qm_shape_line (cr, colors->shirt, 7.5, 28, 33, 28 + 14 * dx, 33 + 14 * dy);
  qm_shape_line (cr, colors->skin, 7, 28 + 19 * dx, 33 + 19 * dy, 28 + 22 * dx, 33 + 22 * dy);
  qm_shape_line (cr, colors->skin, 2.4, 26 + 18 * dx, 33 + 18 * dy, 23 + 20 * dx, 33 + 20 * dy);
}

static void
draw_hair_behind (cairo_t *cr, QmPlace place, guint32 hair)
{
  if (place == QM_PLACE_FRONT_DESK) {
    qm_shape_oval (cr, hair, 0, -18.5, 6.5, 6);
    qm_shape_oval (cr, hair, 0, -3, 14, 13.5);
  } else if (place == QM_PLACE_GREENHOUSE) {
    qm_shape_box (cr, hair, -15.5, -14, 31, 32, 10);
  } else {
    qm_shape_box (cr, hair, -13.5, -11, 27, 13, 5);
  }
}

static void
draw_hair_or_hat (cairo_t *cr, QmPlace place, guint32 hair)
{
  if (place == QM_PLACE_WORKSHOP) {
    qm_shape_arc (cr, 0xffcb2f, 0, 0, -7, 13.5, 0.5, 1);
    qm_shape_box (cr, 0xf0b018, -2.5, -21.5, 5, 13, 1.5);
    qm_shape_box (cr, 0xf0b018, -16, -8.6, 32, 2.8, 1.4);
    return;
  }
  qm_shape_oval (cr, hair, -4, -11, 8.5, 4.8);
  qm_shape_oval (cr, hair, 6, -10.5, 6.5, 4.2);
  if (place == QM_PLACE_GREENHOUSE) {
    qm_shape_arc (cr, 0xe9cd92, 0, 0, -11, 12, 0.5, 1);
    qm_shape_box (cr, 0x3f7f5c, -11.8, -14.6, 23.6, 3, 0.5);
    qm_shape_box (cr, 0xdbb975, -21, -12, 42, 3, 1.5);
  }
}

static void
draw_eye (cairo_t *cr, QmPlace place, const QmPose *pose, gdouble x)
{
  if (pose->blinking)
    qm_shape_line (cr, INK, 0.6, x - 1.3, 0, x + 1.3, 0);
  else
    qm_shape_oval (cr, INK, x, -0.3, 1.2, 1.5);
  if (place == QM_PLACE_LIBRARY)
    qm_shape_arc (cr, INK, 0.55, x, -0.3, 3.7, 0, 1);
  else
    qm_shape_arc (cr, palette[place].hair, 0.7, x, -0.5, 3.6, 0.68, 0.82);
}

static void
draw_mouth (cairo_t *cr, gint opening)
{
  gdouble height = 0.7 + 2.0 * opening / QM_MOUTH_WIDEST;

  if (opening == 0) {
    qm_shape_arc (cr, 0x6b2231, 0.8, 0, 4.2, 4.6, 0.13, 0.37);
    return;
  }
  qm_shape_oval (cr, 0x6b2231, 0, 8.4, 3.2, height);
  qm_shape_oval (cr, 0xe8797f, 0, 8.4 + 0.55 * height, 1.8, 0.4 * height);
}

static void
draw_head (cairo_t *cr, QmPlace place, const Colors *colors, const QmPose *pose)
{
  qm_shape_oval (cr, colors->shade, -12, 1.5, 2.2, 2.8);
  qm_shape_oval (cr, colors->shade, 12, 1.5, 2.2, 2.8);
  qm_shape_box (cr, colors->skin, -12, -14, 24, 28.5, 12);
  draw_hair_or_hat (cr, place, colors->hair);

  cairo_translate (cr, 1.1 * pose->gaze, 0);
  draw_eye (cr, place, pose, -4.6);
  draw_eye (cr, place, pose, 4.6);
  if (place == QM_PLACE_LIBRARY)
    qm_shape_line (cr, INK, 0.55, -0.9, -0.8, 0.9, -0.8);
  qm_shape_oval (cr, colors->shade, 0, 3.2, 1.5, 1.2);
  draw_mouth (cr, pose->mouth);
  if (place == QM_PLACE_WORKSHOP) {
    qm_shape_line (cr, colors->hair, 1.9, -4, 6.1, -0.8, 5.3);
    qm_shape_line (cr, colors->hair, 1.9, 4, 6.1, 0.8, 5.3);
  }
}

void
qm_figure_draw (cairo_t *cr, QmPlace place, const QmPose *pose)
{
  const Colors *colors = &palette[place];

  cairo_save (cr);
  cairo_translate (cr, QM_STAGE_WIDTH / 2.0, HEAD_Y);
  draw_hair_behind (cr, place, colors->hair);
  draw_body (cr, place, colors);
  if (pose->wave)
    draw_waving_arm (cr, colors, pose->wave);
  draw_head (cr, place, colors, pose);
  cairo_restore (cr);

  qm_shape_box (cr, colors->table, -1, TABLE_TOP, QM_STAGE_WIDTH + 2, QM_STAGE_HEIGHT, 0);
  qm_shape_box (cr, colors->table + 0x1c1c1c, -1, TABLE_TOP, QM_STAGE_WIDTH + 2, 2.5, 0);
}
