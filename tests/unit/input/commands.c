/* Commands in the cable, drawn here from the design's figures and not by our encoder. */

#include "tests/unit/input/rig.h"

#define WHITE 0.7f
#define N_FIELDS 14

static gint
command_line (QmStandardId standard, gint field)
{
  if (standard == QM_STANDARD_PAL)
    return field / 2 * 625 + (field % 2 ? 326 : 13);
  return field / 2 * 525 + (field % 2 ? 279 : 16);
}

typedef struct {
  QmStandardId standard;
  gdouble start, bit_period;
  gfloat level;
} Sender;

#define SENDER(standard) ((Sender){ (standard), 10.5e-6, 3.2e-6, WHITE })

static void
send_bits (Signal *signal, Sender sender, gint field, const gchar *bits)
{
  gint line = command_line (sender.standard, field);

  for (gint i = 0; bits[i]; i++) {
    gdouble time = sender.start + i * sender.bit_period;

    signal_fill (signal, sample_at (sender.standard, line, time),
        sample_at (sender.standard, line, time + sender.bit_period),
        bits[i] == '1' ? sender.level : 0);
  }
}

static void
assert_codes (const Signal *signal, const gchar *codes, gsize n_codes)
{
  g_autoptr (Record) record = record_signal (signal, SETUP (QM_PROFILE_CONFERENCE));

  g_assert_cmpuint (record->pictures->len, >, 1);
  g_assert_cmpmem (record->codes->data, record->codes->len, codes, n_codes);
}

static Signal *
every_command (Sender sender)
{
  static const gchar *const words[] = { "1111111110", "1000000000", "1000100000", "1001100000",
    "1000000010", "1000000110", "1111100000" };
  Signal *signal = signal_bars (sender.standard);

  for (gint field = 0; field < N_FIELDS; field++)
    send_bits (signal, sender, field, words[field / 2]);
  return signal;
}

#define EVERY_CODE "\xff\x00\x10\x30\x01\x03\xf0", 7

static void
test_reads_every_command (void)
{
  for (QmStandardId standard = QM_STANDARD_PAL; standard <= QM_STANDARD_NTSC; standard++) {
    g_autoptr (Signal) signal = every_command (SENDER (standard));

    assert_codes (signal, EVERY_CODE);
    signal_add_noise (signal, 0, 0.056f);
    assert_codes (signal, EVERY_CODE);
  }
}

static void
test_level_follows (void)
{
  g_autoptr (Signal) drifting = every_command (SENDER (QM_STANDARD_PAL));
  g_autoptr (Signal) weak = every_command ((Sender){ QM_STANDARD_PAL, 9.2e-6, 3.2e-6, 0.3f });
  g_autoptr (Signal) late = every_command ((Sender){ QM_STANDARD_PAL, 12.5e-6, 3.2e-6, 0.9f });

  for (guint i = 0; i < drifting->len; i++) {
    gfloat progress = (gfloat) i / drifting->len;

    LEVELS (drifting)[i] = LEVELS (drifting)[i] * (2 - 1.5f * progress) + 3 * progress;
  }
  assert_codes (drifting, EVERY_CODE);
  assert_codes (weak, EVERY_CODE);
  assert_codes (late, EVERY_CODE);
}

static void
test_one_field_is_not_believed (void)
{
  g_autoptr (Signal) signal = signal_bars (QM_STANDARD_PAL);

  for (gint field = 0; field < N_FIELDS; field++)
    send_bits (signal, SENDER (QM_STANDARD_PAL), field, field == 5 ? "1000000110" : "1000000010");
  assert_codes (signal, "\x01", 1);
}

static void
test_repeats_after_a_pause (void)
{
  g_autoptr (Signal) signal = signal_bars (QM_STANDARD_PAL);

  for (gint field = 0; field < N_FIELDS; field++) {
    if (field < 2 || field >= 12)
      send_bits (signal, SENDER (QM_STANDARD_PAL), field, "1111100000");
  }
  assert_codes (signal, "\xf0\xf0", 2);
}

static void
assert_ignored (gdouble bit_period, gfloat level, const gchar *start, const gchar *rest, gint times)
{
  g_autoptr (Signal) signal = g_array_set_size (signal_bars (QM_STANDARD_PAL), RATE * 0.08);
  g_autoptr (GString) bits = g_string_new (start);

  while (times-- > 0)
    g_string_append (bits, rest);
  for (gint field = 0; field < 4; field++)
    send_bits (signal, (Sender){ QM_STANDARD_PAL, 10.5e-6, bit_period, level }, field, bits->str);
  assert_codes (signal, NULL, 0);
}

static void
test_other_data_on_the_line (void)
{
  /* Teletext, wide-screen signalling, a time code, captions, a white line, and a bar and pulse. */
  assert_ignored (0.144e-6, 0.46f, "101010101010101011100100", "11111110", 42);
  assert_ignored (0.2e-6, 0.5f, "11111000111000111000111000111", "111000", 18);
  assert_ignored (0.552e-6, 0.55f, "", "1011111111", 9);
  assert_ignored (0.993e-6, 0.35f, "10101010101010000011", "1100", 8);
  assert_ignored (3.2e-6, WHITE, "", "1", 16);
  assert_ignored (3.2e-6, WHITE, "1110000000", "01", 2);
}

static void
test_broadcast_extras (void)
{
  g_autoptr (Signal) signal = signal_encode (
      QM_STANDARD_PAL, RATE, 0.12, (const gchar *[]){ "--vits", "--wss", "16:9", "--acp", NULL });

  assert_codes (signal, NULL, 0);
}

static void
test_picture_is_untouched (void)
{
  g_autoptr (Signal) plain = signal_bars (QM_STANDARD_PAL);
  g_autoptr (Signal) commanded = every_command (SENDER (QM_STANDARD_PAL));
  g_autoptr (Record) before = record_signal (plain, SETUP (QM_PROFILE_FULL));
  g_autoptr (Record) after = record_signal (commanded, SETUP (QM_PROFILE_FULL));

  for (guint i = 0; i < N_FIELDS / 2; i++)
    g_assert_cmpmem (
        picture_at (before, i)->luma, 720 * 576, picture_at (after, i)->luma, 720 * 576);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/input/commands/reads-every-command", test_reads_every_command);
  g_test_add_func ("/input/commands/level-follows-the-signal", test_level_follows);
  g_test_add_func ("/input/commands/one-field-is-not-believed", test_one_field_is_not_believed);
  g_test_add_func ("/input/commands/repeats-after-a-pause", test_repeats_after_a_pause);
  g_test_add_func ("/input/commands/none-in-other-data", test_other_data_on_the_line);
  g_test_add_func ("/input/commands/none-in-broadcast-extras", test_broadcast_extras);
  g_test_add_func ("/input/commands/picture-is-untouched", test_picture_is_untouched);
  return g_test_run ();
}
