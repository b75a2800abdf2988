/* Each profile's clock and window, measured with white marks on a black picture. */

#include "tests/unit/input/rig.h"

#define MARK_START 20e-6
#define MARK_LENGTH 30e-6
#define MARK_LINE 100

/* One frame of PAL with a mark on MARK_LINE of the first field, and on no other line. */
static Signal *
marked_signal (void)
{
  Signal *signal = g_array_set_size (signal_bars (QM_STANDARD_PAL), RATE * 0.04);

  for (gint line = 7; line < 624; line++) {
    if (line < 311 || line > 319)
      signal_fill (signal, sample_at (QM_STANDARD_PAL, line, 9e-6),
          sample_at (QM_STANDARD_PAL, line, line == 623 ? 31e-6 : 63e-6), 0);
  }
  signal_fill (signal, sample_at (QM_STANDARD_PAL, MARK_LINE, MARK_START),
      sample_at (QM_STANDARD_PAL, MARK_LINE, MARK_START + MARK_LENGTH), 0.7f);
  return signal;
}

typedef struct {
  gint x, y, length;
} Mark;

static Mark
find_mark (const Picture *picture)
{
  Mark mark = { 0 };

  for (gint i = picture->width * picture->height - 1; i >= 0; i--) {
    if (picture->luma[i] > 145)
      mark = (Mark){ i % picture->width, i / picture->width, mark.length + 1 };
  }
  return mark;
}

static void
test_clocks_and_windows (void)
{
  static const struct {
    QmProfile profile;
    gint width, height, n_pictures, row, black, white;
    gdouble clock, start;
  } cases[] = {
    { QM_PROFILE_FULL, 720, 576, 1, (MARK_LINE - 23) * 2, 16, 235, 13.5e6, 9.78e-6 },
    { QM_PROFILE_CONFERENCE, 256, 128, 2, (MARK_LINE - 22) / 2, 0, 255, 5e6, 10.9e-6 },
    { QM_PROFILE_MOTION, 104, 256, 2, MARK_LINE - 39, 64, 255, 2e6, 10.66e-6 },
    { QM_PROFILE_SNAPSHOT, 256, 256, 2, MARK_LINE - 33, 0, 255, 5e6, 10.9e-6 },
    { QM_PROFILE_FRAMESTORE, 512, 512, 1, (MARK_LINE - 39) * 2, 16, 235, 12e6, 15.12e-6 },
  };
  g_autoptr (Signal) signal = marked_signal ();

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Record) record = record_signal (signal, SETUP (cases[i].profile));
    const Picture *picture = picture_at (record, 0);
    Mark mark = find_mark (picture);
    const guint8 *middle = picture->luma + mark.y * picture->width + picture->width / 2;

    g_assert_cmpuint (record->pictures->len, ==, cases[i].n_pictures);
    g_assert_cmpint (picture->width, ==, cases[i].width);
    g_assert_cmpint (picture->height, ==, cases[i].height);
    g_assert_cmpint (mark.y, ==, cases[i].row);
    g_assert_cmpfloat_with_epsilon (mark.x, (MARK_START - cases[i].start) * cases[i].clock, 1.1);
    g_assert_cmpfloat_with_epsilon (mark.length, MARK_LENGTH * cases[i].clock, 1.1);
    g_assert_cmpfloat_with_epsilon (middle[0], cases[i].white, 3);
    g_assert_cmpfloat_with_epsilon (middle[10 * picture->width], cases[i].black, 2);
  }
}

static void
test_offsets (void)
{
  g_autoptr (Signal) signal = marked_signal ();
  g_autoptr (Record) centred = record_signal (signal, SETUP (QM_PROFILE_FULL));
  Mark mark = find_mark (picture_at (centred, 0));

  for (gint sign = -1; sign <= 1; sign += 2) {
    Setup setup = { SETUP (QM_PROFILE_FULL).settings, sign * QM_INPUT_MAX_OFFSET, sign * 31 };
    g_autoptr (Record) record = record_signal (signal, setup);
    Mark moved = find_mark (picture_at (record, 0));

    g_assert_cmpint (moved.x, ==, mark.x - setup.offset_x);
    g_assert_cmpint (moved.y, ==, mark.y - 2 * setup.offset_y);
    g_assert_cmpint (moved.length, ==, mark.length);
  }
}

static void
test_ntsc_ends_in_black (void)
{
  g_autoptr (Signal) signal = g_array_set_size (signal_bars (QM_STANDARD_NTSC), RATE * 0.034);
  g_autoptr (Record) record = record_signal (signal, SETUP (QM_PROFILE_SNAPSHOT));
  const Picture *picture = picture_at (record, 1);

  g_assert_cmpfloat_with_epsilon (picture->time, 1001 / 60000.0, 1e-6);
  g_assert_cmpint (picture->luma[238 * 256 + 240], >, 240);
  for (gint i = 240 * 256; i < 256 * 256; i++)
    g_assert_cmpint (picture->luma[i], ==, 0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/input/profiles/clocks-and-windows", test_clocks_and_windows);
  g_test_add_func ("/input/profiles/offsets-move-the-window", test_offsets);
  g_test_add_func ("/input/profiles/ntsc-ends-in-black", test_ntsc_ends_in_black);
  return g_test_run ();
}
