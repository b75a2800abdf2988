#include "mixer/layout/layout.h"

#include <math.h>

#define QUAD_SEATS 4
#define STRIP_MIN_COLUMNS 4
#define STRIP_MAX_COLUMNS 8
/* A sliver of a bar shows more than this much stretching does. */
#define UNSEEN_DISTORTION 0.01

typedef struct {
  guint seats[QM_ROSTER_MAX_SEATS];
  guint n_seats;
} SeatList;

guint
qm_layout_n_seats (QmLayout layout)
{
  return layout == QM_LAYOUT_QUAD ? QUAD_SEATS : QM_ROSTER_MAX_SEATS;
}

static guint
if_occupied (const QmRoster *roster, guint seat)
{
  return qm_roster_occupant (roster, seat) ? seat : QM_NO_SEAT;
}

static SeatList
occupied_seats (const QmRoster *roster, guint except)
{
  SeatList list = { 0 };

  for (guint seat = 1; seat <= QM_ROSTER_MAX_SEATS; seat++) {
    if (seat != except && qm_roster_occupant (roster, seat))
      list.seats[list.n_seats++] = seat;
  }
  return list;
}

/* The first occupied seat after @seat, going round. */
static guint
next_occupied (const QmRoster *roster, guint seat)
{
  for (guint step = 0; step < QM_ROSTER_MAX_SEATS; step++) {
    guint candidate = (seat + step) % QM_ROSTER_MAX_SEATS + 1;

    if (qm_roster_occupant (roster, candidate))
      return candidate;
  }
  return QM_NO_SEAT;
}

/* The edge after @index of @count equal parts of @length. */
static gint
division (gint length, guint index, guint count)
{
  return index == count ? length : (gint) (length * index / count) & ~1;
}

static guint
arrange_grid (const QmRect *area, guint columns, guint rows, const SeatList *list, QmTile *tiles)
{
  for (guint i = 0; i < columns * rows; i++) {
    gint left = division (area->width, i % columns, columns);
    gint right = division (area->width, i % columns + 1, columns);
    gint top = division (area->height, i / columns, rows);
    gint bottom = division (area->height, i / columns + 1, rows);

    tiles[i].rect = (QmRect){ area->x + left, area->y + top, right - left, bottom - top };
    tiles[i].seat = i < list->n_seats ? list->seats[i] : QM_NO_SEAT;
  }
  return columns * rows;
}

static guint
arrange_quad (const QmRect *area, const QmRoster *roster, QmTile *tiles)
{
  SeatList list = { .n_seats = QUAD_SEATS };

  for (guint i = 0; i < QUAD_SEATS; i++)
    list.seats[i] = if_occupied (roster, i + 1);
  return arrange_grid (area, 2, 2, &list, tiles);
}

static guint
arrange_auto (const QmRect *area, gboolean upright, const QmRoster *roster, QmTile *tiles)
{
  SeatList list = occupied_seats (roster, QM_NO_SEAT);
  guint count = MAX (list.n_seats, 1);
  guint more = ceil (sqrt (count));
  guint fewer = (count + more - 1) / more;

  return arrange_grid (area, upright ? fewer : more, upright ? more : fewer, &list, tiles);
}

/* The speaker has the top three quarters, and the others a centred strip below. */
static guint
arrange_speaker (const QmRect *area, const QmRoster *roster, guint speaker, QmTile *tiles)
{
  SeatList others = occupied_seats (roster, speaker);

  tiles[0] = (QmTile){ *area, speaker };
  if (others.n_seats == 0)
    return 1;

  guint rows = others.n_seats > STRIP_MAX_COLUMNS ? 2 : 1;
  guint columns = (others.n_seats + rows - 1) / rows;
  gint top = division (area->height, 3, 4);
  QmRect strip = { 0, top, area->width, area->height - top };
  guint n_tiles = 1;

  tiles[0].rect.height = top;
  if (columns < STRIP_MIN_COLUMNS) {
    gint right = division (area->width, STRIP_MIN_COLUMNS + columns, 2 * STRIP_MIN_COLUMNS);

    strip.x = division (area->width, STRIP_MIN_COLUMNS - columns, 2 * STRIP_MIN_COLUMNS);
    strip.width = right - strip.x;
    tiles[n_tiles++] = (QmTile){ { 0, top, strip.x, strip.height } };
    tiles[n_tiles++] = (QmTile){ { right, top, area->width - right, strip.height } };
  }
  return n_tiles + arrange_grid (&strip, columns, rows, &others, tiles + n_tiles);
}

guint
qm_layout_arrange (QmLayout layout, const QmRoster *roster, guint featured, const QmShape *screen,
    QmTile tiles[QM_LAYOUT_MAX_TILES])
{
  QmRect area = { 0, 0, screen->width, screen->height };

  featured = if_occupied (roster, featured);
  switch (layout) {
    case QM_LAYOUT_QUAD:
      return arrange_quad (&area, roster, tiles);
    case QM_LAYOUT_AUTO:
      return arrange_auto (&area, area.height > area.width * screen->pixel_aspect, roster, tiles);
    case QM_LAYOUT_SPEAKER:
      if (featured == QM_NO_SEAT)
        featured = next_occupied (roster, QM_NO_SEAT);
      return arrange_speaker (&area, roster, featured, tiles);
    default:
      tiles[0] = (QmTile){ area, featured };
      return 1;
  }
}

/* Shrinks a span about its middle to @share of its length. */
static void
shrink (gint *start, gint *length, gdouble share)
{
  gint kept = MAX (2, 2 * (gint) lround (*length * share / 2));

  if (kept < (*length & ~1) && share < 1 - UNSEEN_DISTORTION) {
    *start += (*length - kept) / 2 & ~1;
    *length = kept;
  }
}

/* Cuts @rect down to @ratio times its present aspect. */
static void
reshape (QmRect *rect, gdouble ratio)
{
  if (ratio < 1)
    shrink (&rect->x, &rect->width, ratio);
  else
    shrink (&rect->y, &rect->height, 1 / ratio);
}

void
qm_layout_scale (QmScaling scaling, const QmShape *camera, const QmShape *screen,
    const QmRect *tile, QmRect *crop, QmRect *place)
{
  gdouble camera_aspect = camera->width * camera->pixel_aspect / camera->height;
  gdouble tile_aspect = tile->width * screen->pixel_aspect / tile->height;

  *crop = (QmRect){ 0, 0, camera->width, camera->height };
  *place = *tile;
  if (scaling == QM_SCALING_FIT)
    reshape (place, camera_aspect / tile_aspect);
  else if (scaling == QM_SCALING_FILL)
    reshape (crop, tile_aspect / camera_aspect);
}

QmRect
qm_layout_inset (const QmRect *rect, gint margin)
{
  if (margin == 0)
    return *rect;

  margin += margin & 1;
  gint width = (rect->width & ~1) - 2 * margin, height = (rect->height & ~1) - 2 * margin;

  if (width <= 0 || height <= 0)
    return (QmRect){ rect->x, rect->y, 0, 0 };
  return (QmRect){ rect->x + margin, rect->y + margin, width, height };
}

guint
qm_sequence_advance (QmSequence *sequence, const QmRoster *roster, guint64 now, guint64 dwell)
{
  if (now < sequence->since)
    *sequence = (QmSequence){ 0 };

  guint64 shown_for = now - sequence->since;

  if (!qm_roster_occupant (roster, sequence->seat))
    *sequence = (QmSequence){ next_occupied (roster, sequence->seat), now };
  else if (shown_for >= dwell) /* A turn ends between frames; the remainder counts for the next. */
    *sequence = (QmSequence){ next_occupied (roster, sequence->seat),
      shown_for - dwell < dwell ? sequence->since + dwell : now };
  return sequence->seat;
}
