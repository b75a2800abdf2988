#include "mixer/layout/layout.h"

static const QmShape hd = { 1920, 1080, 1 };

static QmRoster
roster_of (guint n_members)
{
  QmRoster roster;

  qm_roster_init (&roster, QM_ROSTER_MAX_SEATS);
  for (guint id = 0; id < n_members; id++)
    qm_roster_join (&roster, id, TRUE);
  return roster;
}

static void
assert_rect (const QmRect *rect, gint x, gint y, gint width, gint height)
{
  g_assert_cmpint (rect->x, ==, x);
  g_assert_cmpint (rect->y, ==, y);
  g_assert_cmpint (rect->width, ==, width);
  g_assert_cmpint (rect->height, ==, height);
}

static void
assert_even_within (const QmRect *rect, gint width, gint height)
{
  gint right = rect->x + rect->width, bottom = rect->y + rect->height;

  g_assert_true (rect->x >= 0 && rect->y >= 0 && right <= width && bottom <= height);
  g_assert_true (rect->x % 2 == 0 && rect->y % 2 == 0);
  g_assert_true (right % 2 == 0 || right == width);
  g_assert_true (bottom % 2 == 0 || bottom == height);
}

static void
check_partition (QmLayout layout, guint n_members, const QmShape *screen)
{
  QmRoster roster = roster_of (n_members);
  QmTile tiles[QM_LAYOUT_MAX_TILES];
  guint n_tiles = qm_layout_arrange (layout, &roster, 1, screen, tiles);
  g_autofree guint8 *covers = g_malloc0 (screen->width * screen->height);
  guint seats = 0;
  guint room = layout >= QM_LAYOUT_SOLO ? 1 : qm_layout_n_seats (layout);

  for (const QmTile *tile = tiles; tile < tiles + n_tiles; tile++) {
    assert_even_within (&tile->rect, screen->width, screen->height);
    for (gint i = 0; i < tile->rect.width * tile->rect.height; i++) {
      gint x = tile->rect.x + i % tile->rect.width, y = tile->rect.y + i / tile->rect.width;

      covers[y * screen->width + x]++;
    }
    seats += tile->seat == QM_NO_SEAT ? 0 : 1 << (tile->seat - 1);
  }
  for (gint i = 0; i < screen->width * screen->height; i++)
    g_assert_cmpint (covers[i], ==, 1);
  g_assert_cmphex (seats, ==, (1 << MIN (n_members, room)) - 1);
}

static void
test_tiles_cover_each_pixel_once (void)
{
  static const QmShape screens[] = { { 160, 90, 1 }, { 101, 57, 1 }, { 54, 96, 1 }, { 1, 1, 1 },
    { 7, 3, 2 } };

  for (QmLayout layout = QM_LAYOUT_QUAD; layout <= QM_LAYOUT_SEQUENCE; layout++) {
    for (guint n_members = 0; n_members <= QM_ROSTER_MAX_SEATS + 1; n_members++) {
      for (guint i = 0; i < G_N_ELEMENTS (screens); i++)
        check_partition (layout, n_members, &screens[i]);
    }
  }
}

static void
test_auto_takes_the_smallest_grid (void)
{
  static const gint grids[][3] = { { 1, 1, 1 }, { 2, 2, 1 }, { 3, 2, 2 }, { 4, 2, 2 }, { 5, 3, 2 },
    { 7, 3, 3 }, { 10, 4, 3 }, { 13, 4, 4 }, { 16, 4, 4 } };
  QmTile tiles[QM_LAYOUT_MAX_TILES];

  for (guint i = 0; i < G_N_ELEMENTS (grids); i++) {
    QmRoster roster = roster_of (grids[i][0]);

    qm_layout_arrange (QM_LAYOUT_AUTO, &roster, QM_NO_SEAT, &hd, tiles);
    assert_rect (&tiles[0].rect, 0, 0, 1920 / grids[i][1], 1080 / grids[i][2]);
  }

  QmRoster pair = roster_of (2);

  qm_layout_arrange (QM_LAYOUT_AUTO, &pair, QM_NO_SEAT, &(QmShape){ 1080, 1920, 1 }, tiles);
  assert_rect (&tiles[1].rect, 0, 960, 1080, 960);
}

static void
test_scaling_keeps_the_shape (void)
{
  const QmRect tile = { 960, 540, 960, 540 };
  const QmShape vga = { 640, 480, 1 }, anamorphic = { 720, 576, 64.0 / 45 };
  QmRect crop, place;

  qm_layout_scale (QM_SCALING_FIT, &vga, &hd, &tile, &crop, &place);
  assert_rect (&crop, 0, 0, 640, 480);
  assert_rect (&place, 1080, 540, 720, 540);

  qm_layout_scale (QM_SCALING_FILL, &vga, &hd, &tile, &crop, &place);
  assert_rect (&crop, 0, 60, 640, 360);
  assert_rect (&place, 960, 540, 960, 540);

  qm_layout_scale (QM_SCALING_STRETCH, &vga, &hd, &tile, &crop, &place);
  assert_rect (&crop, 0, 0, 640, 480);
  assert_rect (&place, 960, 540, 960, 540);

  qm_layout_scale (QM_SCALING_FIT, &anamorphic, &hd, &tile, &crop, &place);
  assert_rect (&place, 960, 540, 960, 540);

  qm_layout_scale (QM_SCALING_FIT, &hd, &anamorphic, &(QmRect){ 0, 0, 360, 288 }, &crop, &place);
  assert_rect (&place, 0, 0, 360, 288);
}

static void
test_scaling_suits_the_readout_at_any_size (void)
{
  for (guint i = 0; i < 20000; i++) {
    gint limit = i % 2 ? 12 : QM_PICTURE_MAX_SIZE;
    QmShape camera = { g_test_rand_int_range (1, limit), g_test_rand_int_range (1, limit),
      g_test_rand_double_range (0.01, 4) };
    QmRect tile = { 0, 0, g_test_rand_int_range (1, limit), g_test_rand_int_range (1, limit) };
    QmRect crop, place;

    qm_layout_scale (i % 3, &camera, &hd, &tile, &crop, &place);
    assert_even_within (&crop, camera.width, camera.height);
    assert_even_within (&place, tile.width, tile.height);
    g_assert_true (crop.width > 0 && crop.height > 0 && place.width > 0 && place.height > 0);
  }
}

static void
test_sequence_skips_empty_seats_without_drifting (void)
{
  QmRoster roster = roster_of (3);
  QmSequence sequence = { 0 };

  qm_roster_leave (&roster, 1);
  for (guint64 now = 0; now < 10000; now += 33)
    g_assert_cmpuint (
        qm_sequence_advance (&sequence, &roster, now, 100), ==, now / 100 % 2 ? 3 : 1);

  qm_roster_leave (&roster, 2);
  g_assert_cmpuint (qm_sequence_advance (&sequence, &roster, 9999, 100), ==, 1);
  qm_roster_leave (&roster, 0);
  g_assert_cmpuint (qm_sequence_advance (&sequence, &roster, 9999, 100), ==, QM_NO_SEAT);
}

/* With holes among its seats, and perhaps members who wait. */
static QmRoster
random_roster (guint n_seats)
{
  guint n_members = g_test_rand_int_range (0, n_seats + 3);
  QmRoster roster = roster_of (n_members);

  qm_roster_set_seats (&roster, n_seats);
  for (guint i = g_test_rand_int_range (0, n_members + 1); i > 0; i--)
    qm_roster_leave (&roster, g_test_rand_int_range (0, n_members));
  return roster;
}

/* The seats that the layout owes, in the order in which they are read. */
static guint
list_owed (QmLayout layout, const QmRoster *roster, guint featured, guint *seats)
{
  guint n_seats = 0, first = layout >= QM_LAYOUT_SPEAKER ? featured : QM_NO_SEAT;

  if (qm_roster_occupant (roster, first))
    seats[n_seats++] = first;
  for (guint seat = 1; layout < QM_LAYOUT_SOLO && seat <= roster->n_seats; seat++) {
    if (seat != first && qm_roster_occupant (roster, seat))
      seats[n_seats++] = seat;
  }
  return n_seats;
}

static void
assert_partition (const QmTile *tiles, guint n_tiles, const QmShape *screen)
{
  gint area = 0;

  g_assert_cmpuint (n_tiles, <=, QM_LAYOUT_MAX_TILES);
  for (guint i = 0; i < n_tiles; i++) {
    const QmRect *a = &tiles[i].rect;

    assert_even_within (a, screen->width, screen->height);
    g_assert_true (a->width >= 0 && a->height >= 0);
    area += a->width * a->height;
    for (guint j = 0; j < i; j++) {
      const QmRect *b = &tiles[j].rect;

      g_assert_true (MAX (a->x, b->x) >= MIN (a->x + a->width, b->x + b->width) ||
          MAX (a->y, b->y) >= MIN (a->y + a->height, b->y + b->height));
    }
  }
  g_assert_cmpint (area, ==, screen->width * screen->height);
}

/* Each edge is rounded down to even, so two sizes that should be equal differ by less than 4. */
static void
assert_alike_and_in_order (const QmRect *before, const QmRect *after)
{
  g_assert_true (after->y > before->y || (after->y == before->y && after->x > before->x));
  g_assert_cmpint (ABS (after->width - before->width), <, 4);
  g_assert_cmpint (ABS (after->height - before->height), <, 4);
}

static void
assert_shows (QmLayout layout, const QmRoster *roster, guint featured, const QmShape *screen)
{
  QmTile tiles[QM_LAYOUT_MAX_TILES];
  guint owed[QM_ROSTER_MAX_SEATS] = { 0 }, n_owed = list_owed (layout, roster, featured, owed);
  guint n_tiles = qm_layout_arrange (layout, roster, featured, screen, tiles), n_shown = 0;
  const QmRect *before = NULL;

  assert_partition (tiles, n_tiles, screen);
  for (const QmTile *tile = tiles; tile < tiles + n_tiles; tile++) {
    const QmRect *rect = &tile->rect;

    if (tile->seat == QM_NO_SEAT)
      continue;
    g_assert_cmpuint (n_shown, <, n_owed);
    g_assert_cmpuint (tile->seat, ==, owed[n_shown++]);
    g_assert_true (rect->width > 0 && rect->height > 0);
    if (layout == QM_LAYOUT_QUAD)
      g_assert_cmpuint (tile->seat, ==, 1 + (rect->x > 0) + 2 * (rect->y > 0));
    if (before)
      assert_alike_and_in_order (before, rect);
    if (layout == QM_LAYOUT_SPEAKER && n_shown == 1)
      g_assert_true (rect->width == screen->width && rect->height > screen->height * 3 / 4 - 2);
    else
      before = rect;
  }
  g_assert_cmpuint (n_shown, ==, n_owed);
}

static void
test_random_meetings_are_shown_in_seat_order (void)
{
  for (guint i = 0; i < 20000; i++) {
    QmLayout layout = g_test_rand_int_range (QM_LAYOUT_QUAD, QM_LAYOUT_SEQUENCE + 1);
    QmRoster roster = random_roster (qm_layout_n_seats (layout));
    gint limit = i % 2 ? 64 : QM_PICTURE_MAX_SIZE + 1;
    QmShape screen = { g_test_rand_int_range (16, limit), g_test_rand_int_range (16, limit),
      g_test_rand_double_range (0.5, 2) };

    assert_shows (layout, &roster, g_test_rand_int_range (0, QM_ROSTER_MAX_SEATS + 2), &screen);
  }
}

static void
test_a_sequence_gives_everyone_an_equal_turn (void)
{
  for (guint i = 0; i < 200; i++) {
    QmRoster roster = random_roster (QM_ROSTER_MAX_SEATS);
    guint seats[QM_ROSTER_MAX_SEATS], n_seats = list_owed (QM_LAYOUT_AUTO, &roster, 0, seats);
    guint64 dwell = g_test_rand_int_range (40, 200), start = (guint64) g_test_rand_int () >> 1;
    QmSequence sequence = { 0 };

    for (guint64 since = 0; since < 40 * dwell; since += g_test_rand_int_range (1, 40)) {
      g_assert_cmpuint (qm_sequence_advance (&sequence, &roster, start + since, dwell), ==,
          n_seats ? seats[since / dwell % n_seats] : QM_NO_SEAT);
    }
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/layout/tiles-cover-each-pixel-once", test_tiles_cover_each_pixel_once);
  g_test_add_func ("/layout/auto-takes-the-smallest-grid", test_auto_takes_the_smallest_grid);
  g_test_add_func ("/layout/scaling-keeps-the-shape", test_scaling_keeps_the_shape);
  g_test_add_func (
      "/layout/scaling-suits-the-readout-at-any-size", test_scaling_suits_the_readout_at_any_size);
  g_test_add_func ("/layout/sequence-skips-empty-seats-without-drifting",
      test_sequence_skips_empty_seats_without_drifting);
  g_test_add_func ("/layout/random-meetings-are-shown-in-seat-order",
      test_random_meetings_are_shown_in_seat_order);
  g_test_add_func ("/layout/a-sequence-gives-everyone-an-equal-turn",
      test_a_sequence_gives_everyone_an_equal_turn);
  return g_test_run ();
}
