#include "mixer/motion/mask.h"

#include <math.h>
#include <string.h>

#define ROW_DIGITS (QM_MASK_COLUMNS / 4)
#define DIGITS (ROW_DIGITS * QM_MASK_ROWS)
#define MAX_LENGTH 8192
#define SPACES " \t\r\n"
/* Of a cell. An edge that was rounded to a tenth of a per cent does not touch the next cell. */
#define SLACK 0.04

G_DEFINE_QUARK (qm_mask_error, qm_mask_error)

static gboolean
refuse (GError **error, const gchar *problem)
{
  g_set_error (error, QM_MASK_ERROR, QM_MASK_ERROR_INVALID,
      "%s. A mask is rectangles in per cent as X,Y,WIDTH,HEIGHT, such as \"0,0,25,50 80,0,20,10\", "
      "or %d hex digits",
      problem, DIGITS);
  return FALSE;
}

static gboolean
parse_digits (QmMask *mask, const gchar *text, GError **error)
{
  gint n = 0;

  for (; *text; text++) {
    if (g_ascii_isspace (*text))
      continue;
    if (!g_ascii_isxdigit (*text))
      return refuse (error, "this is not a mask");
    if (n < DIGITS)
      mask->rows[n / ROW_DIGITS] = mask->rows[n / ROW_DIGITS] << 4 | g_ascii_xdigit_value (*text);
    n++;
  }
  return n == 0 || n == DIGITS ||
      refuse (error, n < DIGITS ? "the mask has too few digits" : "the mask has too many digits");
}

/* Returns what follows the rectangle, or NULL if there is none. */
static const gchar *
read_rectangle (const gchar *text, gdouble numbers[4])
{
  for (gint i = 0; i < 4; i++) {
    gchar *end;

    numbers[i] = g_ascii_strtod (text, &end);
    if (end == text || !isfinite (numbers[i]))
      return NULL;
    text = end + strspn (end, SPACES "%");
    if (i < 3 && *text++ != ',')
      return NULL;
  }
  return text + strspn (text, SPACES ";");
}

/* Finds the cells, out of @n, from @first up to @end. FALSE if the span leaves the picture. */
static gboolean
find_cells (gdouble start, gdouble length, gint n, gint *first, gint *end)
{
  if (start < 0 || start >= 100 || length <= 0 || (start + length) * n / 100 > n + SLACK)
    return FALSE;
  *first = MIN ((gint) (start * n / 100 + SLACK), n - 1);
  *end = MAX ((gint) ceil ((start + length) * n / 100 - SLACK), *first + 1);
  return TRUE;
}

static gboolean
parse_rectangles (QmMask *mask, const gchar *text, GError **error)
{
  while (*text) {
    gdouble numbers[4];
    gint left, right, top, bottom;

    text = read_rectangle (text, numbers);
    if (!text)
      return refuse (error, "a rectangle of the mask is not four numbers");
    if (!find_cells (numbers[0], numbers[2], QM_MASK_COLUMNS, &left, &right) ||
        !find_cells (numbers[1], numbers[3], QM_MASK_ROWS, &top, &bottom))
      return refuse (error, "a rectangle of the mask is empty or reaches outside the picture");
    for (gint row = top; row < MIN (bottom, QM_MASK_ROWS); row++) {
      for (gint column = left; column < MIN (right, QM_MASK_COLUMNS); column++)
        qm_mask_add (mask, column, row);
    }
  }
  return TRUE;
}

gboolean
qm_mask_parse (QmMask *mask, const gchar *text, GError **error)
{
  QmMask parsed = { 0 };

  if (!text || g_ascii_strcasecmp (text, "none") == 0)
    text = "";
  if (strlen (text) > MAX_LENGTH)
    return refuse (error, "the mask is longer than " G_STRINGIFY (MAX_LENGTH) " characters");
  if (!(strchr (text, ',') ? parse_rectangles : parse_digits) (&parsed, text, error))
    return FALSE;
  *mask = parsed;
  return TRUE;
}

gchar *
qm_mask_to_text (const QmMask *mask)
{
  GString *text = g_string_new (NULL);

  if (qm_mask_count (mask) > 0) {
    for (gint row = 0; row < QM_MASK_ROWS; row++)
      g_string_append_printf (text, "%08x", mask->rows[row]);
  }
  return g_string_free (text, FALSE);
}

/* Takes the rectangle with this top left corner out of @mask, and appends it to @text. */
static void
move_rectangle (QmMask *mask, gint left, gint top, GString *text)
{
  QmMask run = { 0 };
  gint right = left, bottom = top;

  while (right < QM_MASK_COLUMNS && qm_mask_has (mask, right, top))
    qm_mask_add (&run, right++, 0);
  while (bottom < QM_MASK_ROWS && (mask->rows[bottom] & run.rows[0]) == run.rows[0])
    mask->rows[bottom++] &= ~run.rows[0];

  const gdouble shares[] = { (gdouble) left / QM_MASK_COLUMNS, (gdouble) top / QM_MASK_ROWS,
    (gdouble) (right - left) / QM_MASK_COLUMNS, (gdouble) (bottom - top) / QM_MASK_ROWS };

  for (guint i = 0; i < G_N_ELEMENTS (shares); i++) {
    gchar number[G_ASCII_DTOSTR_BUF_SIZE];

    if (text->len > 0)
      g_string_append_c (text, i == 0 ? ' ' : ',');
    g_string_append (
        text, g_ascii_formatd (number, sizeof number, "%g", round (shares[i] * 1000) / 10));
  }
}

gchar *
qm_mask_to_rectangles (const QmMask *mask)
{
  GString *text = g_string_new (NULL);
  QmMask rest = *mask;

  for (gint row = 0; row < QM_MASK_ROWS; row++) {
    for (gint column = 0; column < QM_MASK_COLUMNS; column++) {
      if (qm_mask_has (&rest, column, row))
        move_rectangle (&rest, column, row, text);
    }
  }
  return g_string_free (text, FALSE);
}

guint
qm_mask_count (const QmMask *mask)
{
  guint count = 0;

  for (gint row = 0; row < QM_MASK_ROWS; row++)
    count += __builtin_popcount (mask->rows[row]);
  return count;
}
