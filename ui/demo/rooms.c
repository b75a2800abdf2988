/* The four rooms of the demo. */

#include <math.h>

#include "ui/demo/scene.h"
#include "ui/demo/shapes.h"

#define INK 0x2f3548
#define PAPER 0xfffaf0
#define WOOD 0x9c6644
#define STEEL 0x66727f
#define CLAY 0xd9764e
#define BRASS 0xf2b84b

/* Covers everything from @top down. */
static void
draw_wall (cairo_t *cr, guint32 color, gdouble top)
{
  qm_shape_box (cr, color, -1, top, QM_STAGE_WIDTH + 2, 3 * QM_STAGE_HEIGHT, 0);
}

/* Each thing stands on, or hangs from, the point that it is given. */
static void
draw_plant (cairo_t *cr, gdouble x, gdouble y, gdouble size, guint32 pot)
{
  static const gint leaves[] = { -2, 2, -1, 1, 0 };

  cairo_save (cr);
  cairo_translate (cr, x, y);
  cairo_scale (cr, size, size);
  for (guint i = 0; i < G_N_ELEMENTS (leaves); i++) {
    cairo_save (cr);
    cairo_translate (cr, 0, -8);
    cairo_rotate (cr, 0.45 * leaves[i]);
    qm_shape_oval (cr, leaves[i] % 2 ? 0x2d7d57 : 0x47a56f, 0, -10 + ABS (leaves[i]), 2.6,
        10 - ABS (leaves[i]));
    cairo_restore (cr);
  }
  qm_shape_box (cr, pot, -4.5, -8, 9, 8, 1.6);
  qm_shape_box (cr, pot, -5.5, -9.5, 11, 3, 0.8);
  cairo_restore (cr);
}

static void
draw_lamp (cairo_t *cr, gdouble x, gdouble drop, guint32 shade)
{
  qm_shape_line (cr, INK, 0.5, x, -QM_STAGE_HEIGHT, x, drop - 6);
  qm_shape_oval (cr, 0xfff3c4, x, drop, 2.4, 2.4);
  qm_shape_arc (cr, shade, 0, x, drop, 7, 0.5, 1);
}

static void
draw_cloud (cairo_t *cr, gdouble x, gdouble y)
{
  qm_shape_box (cr, 0xffffff, x - 9, y - 4, 18, 4, 2);
  qm_shape_oval (cr, 0xffffff, x - 2, y - 4.5, 4, 4);
  qm_shape_oval (cr, 0xffffff, x + 3, y - 3.5, 3, 3);
}

static void
draw_front_desk (cairo_t *cr)
{
  draw_wall (cr, 0xfbe3cf, -QM_STAGE_HEIGHT);
  draw_wall (cr, 0xf0c3a3, 56);
  qm_shape_box (cr, PAPER, -1, 55, QM_STAGE_WIDTH + 2, 1.5, 0);

  qm_shape_box (cr, WOOD, 12, 14, 36, 30, 1.5);
  for (gint row = 0; row < 3; row++) {
    for (gint column = 0; column < 4; column++) {
      gdouble x = 14 + 8.3 * column, y = 16 + 9 * row;

      qm_shape_box (cr, 0x6f452d, x, y, 7, 7.8, 0.6);
      if ((row + 2 * column) % 3 != 1)
        qm_shape_box (cr, (row + column) % 2 ? PAPER : BRASS, x + 1, y + 3.8, 5, 4, 0.3);
    }
  }

  qm_shape_oval (cr, INK, 118, 22, 9, 9);
  qm_shape_oval (cr, PAPER, 118, 22, 7.8, 7.8);
  qm_shape_line (cr, INK, 0.9, 118, 22, 114.5, 19.8);
  qm_shape_line (cr, INK, 0.7, 118, 22, 122.8, 18.2);
  draw_plant (cr, 141, 76, 1.5, PAPER);
  qm_shape_arc (cr, BRASS, 0, 36, 74.6, 5, 0.5, 1);
  qm_shape_oval (cr, INK, 36, 69, 1.1, 0.8);
  qm_shape_box (cr, INK, 30, 74.4, 12, 2, 0.7);
}

static void
draw_bookcase (cairo_t *cr, gdouble left, guint seed)
{
  static const guint32 covers[] = { 0xe76f51, 0xf4d58d, 0x8ab17d, 0xf1e9da, 0x5fa8d3, 0xc8829e };

  qm_shape_box (cr, WOOD, left, 6, 42, QM_STAGE_HEIGHT, 1.5);
  for (gint shelf = 0; shelf < 4; shelf++) {
    gdouble base = 23 + 17 * shelf;

    qm_shape_box (cr, 0x4d3226, left + 2, base - 15, 38, 15, 0.5);
    for (gint book = 0; book < 9; book++) {
      guint kind = (seed + 7 * shelf + book * book + 3 * book) % 11;
      gdouble x = left + 3 + 4 * book, height = 9.5 + kind % 4;

      if (kind == 4)
        continue;
      qm_shape_box (
          cr, covers[(kind + book) % G_N_ELEMENTS (covers)], x, base - height, 3.6, height, 0.4);
      qm_shape_box (cr, 0x4d3226, x + 0.8, base - height + 2, 2, 0.5, 0);
    }
  }
}

static void
draw_library (cairo_t *cr)
{
  draw_wall (cr, 0x4a5590, -QM_STAGE_HEIGHT);
  qm_shape_box (cr, 0x5b68a8, 54, 6, 52, 2 * QM_STAGE_HEIGHT, 26);
  draw_bookcase (cr, 6, 1);
  draw_bookcase (cr, 112, 5);
}

static void
draw_workshop (cairo_t *cr)
{
  draw_wall (cr, 0xa9cfdc, -QM_STAGE_HEIGHT);
  qm_shape_box (cr, 0xe6c79c, 9, 14, 44, 40, 1.5);
  for (gint row = 0; row < 9; row++) {
    for (gint column = 0; column < 10; column++)
      qm_shape_oval (cr, 0xc4a273, 13 + 4 * column, 18 + 4 * row, 0.45, 0.45);
  }
  /* A hammer, a spanner and a screwdriver. */
  qm_shape_line (cr, WOOD, 2.2, 19, 24, 19, 46);
  qm_shape_box (cr, STEEL, 13.5, 20, 11, 5, 1);
  qm_shape_line (cr, STEEL, 2.4, 33, 27.5, 33, 46);
  qm_shape_arc (cr, STEEL, 2.2, 33, 23.5, 3, -0.12, 0.62);
  qm_shape_line (cr, STEEL, 1, 44.5, 31, 44.5, 46);
  qm_shape_line (cr, 0xd94f45, 3.2, 44.5, 22, 44.5, 30);

  draw_lamp (cr, 130, 15, INK);
  qm_shape_box (cr, WOOD, 110, 42, 42, 2, 0.6);
  for (gint tin = 0; tin < 3; tin++) {
    static const guint32 paints[] = { 0xd94f45, BRASS, 0x3d7ea6 };

    qm_shape_box (cr, PAPER, 114 + 12 * tin, 31, 9.5, 11, 0.8);
    qm_shape_box (cr, paints[tin], 114 + 12 * tin, 34, 9.5, 5, 0);
  }
  qm_shape_arc (cr, INK, 1.2, 133, 64, 4, 0.5, 1);
  qm_shape_box (cr, 0xd94f45, 119, 63, 28, 14, 1.5);
  qm_shape_box (cr, 0xa83a33, 119, 67.5, 28, 0.9, 0);
  qm_shape_box (cr, PAPER, 131.5, 66.4, 3, 3.4, 0.5);
}

static void
draw_greenhouse (cairo_t *cr)
{
  draw_wall (cr, 0xcdeef0, -QM_STAGE_HEIGHT);
  qm_shape_oval (cr, 0xffdf7e, 141, 15, 8, 8);
  draw_cloud (cr, 48, 17);
  draw_cloud (cr, 113, 37);
  qm_shape_oval (cr, 0xb4dfa8, 125, 82, 80, 34);
  qm_shape_oval (cr, 0x97d08f, 20, 86, 85, 36);
  for (gint x = 0; x <= QM_STAGE_WIDTH; x += 32)
    qm_shape_line (cr, PAPER, 1.5, x, -QM_STAGE_HEIGHT, x, QM_STAGE_HEIGHT);
  qm_shape_line (cr, PAPER, 1.5, 0, 26, QM_STAGE_WIDTH, 26);

  draw_plant (cr, 17, 76, 1.45, CLAY);
  draw_plant (cr, 41, 76, 0.85, BRASS);
  draw_plant (cr, 145, 76, 1.15, CLAY);
  qm_shape_line (cr, 0x2d7d57, 0.9, 122, 70, 122, 52);
  for (gint petal = 0; petal < 6; petal++) {
    qm_shape_oval (
        cr, 0xf07c8c, 122 + 3.2 * cos (petal * G_PI / 3), 51 + 3.2 * sin (petal * G_PI / 3), 2, 2);
  }
  qm_shape_oval (cr, BRASS, 122, 51, 1.9, 1.9);
  qm_shape_box (cr, PAPER, 118, 67, 8, 10, 1.6);
}

void
qm_room_draw (cairo_t *cr, QmPlace place)
{
  static void (*const rooms[QM_N_PLACES]) (cairo_t *) = {
    [QM_PLACE_FRONT_DESK] = draw_front_desk,
    [QM_PLACE_LIBRARY] = draw_library,
    [QM_PLACE_WORKSHOP] = draw_workshop,
    [QM_PLACE_GREENHOUSE] = draw_greenhouse,
  };

  rooms[place](cr);
}
