#include "mixer/motion/mask.h"

#include <string.h>

static QmMask
parse (const gchar *text)
{
  g_autoptr (GError) error = NULL;
  QmMask mask = { { 1 } };

  qm_mask_parse (&mask, text, &error);
  g_assert_no_error (error);
  return mask;
}

static void
test_rectangles_take_the_cells_they_touch (void)
{
  QmMask mask = parse (" 0,0,25,50; 99%, 99%, 0.5%, 0.5% ");
  g_autofree gchar *text = qm_mask_to_text (&mask);

  g_assert_cmpuint (qm_mask_count (&mask), ==, 8 * 9 + 1);
  g_assert_cmpuint (strlen (text), ==, 144);
  g_assert_true (g_str_has_prefix (text, "ff000000ff000000"));
  g_assert_true (g_str_has_suffix (text, "0000000000000001"));
}

static void
test_nothing_is_an_empty_mask (void)
{
  const gchar *const texts[] = { NULL, "", "  ", "None" };

  for (guint i = 0; i < G_N_ELEMENTS (texts); i++) {
    QmMask mask = parse (texts[i]);
    g_autofree gchar *text = qm_mask_to_text (&mask);

    g_assert_cmpstr (text, ==, "");
  }
}

static void
test_both_forms_read_back (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (gint round = 0; round < 50; round++) {
    QmMask mask;

    /* The first has the most rectangles that a mask can have. */
    for (gint row = 0; row < QM_MASK_ROWS; row++)
      mask.rows[row] = round == 0 ? 0x55555555U << row % 2 : g_rand_int (random);

    g_autofree gchar *digits = qm_mask_to_text (&mask), *rectangles = qm_mask_to_rectangles (&mask);
    QmMask from_digits = parse (digits), from_rectangles = parse (rectangles);

    g_assert_cmpmem (&from_digits, sizeof mask, &mask, sizeof mask);
    g_assert_cmpmem (&from_rectangles, sizeof mask, &mask, sizeof mask);
  }
}

static void
test_a_mistake_changes_nothing (void)
{
  g_autofree gchar *too_many = g_strnfill (145, 'f');
  const gchar *const texts[] = { "ff00", too_many, "left", "1,2,3", "1,2,3,4,5", "0,0,0,10",
    "-1,0,5,5", "90,0,20,10", "0,0,640,480", "nan,0,1,1", "0,0,1e308,1", "0,0,5,5 tree" };

  for (guint i = 0; i < G_N_ELEMENTS (texts); i++) {
    g_autoptr (GError) error = NULL;
    QmMask mask = parse ("0,0,50,100");

    g_assert_false (qm_mask_parse (&mask, texts[i], &error));
    g_assert_error (error, QM_MASK_ERROR, QM_MASK_ERROR_INVALID);
    g_assert_cmpuint (qm_mask_count (&mask), ==, QM_MASK_CELLS / 2);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func (
      "/mask/rectangles-take-the-cells-they-touch", test_rectangles_take_the_cells_they_touch);
  g_test_add_func ("/mask/nothing-is-an-empty-mask", test_nothing_is_an_empty_mask);
  g_test_add_func ("/mask/both-forms-read-back", test_both_forms_read_back);
  g_test_add_func ("/mask/a-mistake-changes-nothing", test_a_mistake_changes_nothing);
  return g_test_run ();
}
