#include "mixer/dtmf/keys.h"

#include "tests/unit/dtmf/listen.h"

static void
test_numbers_are_event_codes (void)
{
  for (gint number = 0; number < 16; number++) {
    g_assert_cmpint (qm_dtmf_key (number), ==, ALL_KEYS[number]);
    g_assert_cmpint (qm_dtmf_number (ALL_KEYS[number]), ==, number);
  }
  g_assert_cmpint (qm_dtmf_key (16), ==, 0);
  g_assert_cmpint (qm_dtmf_key (G_MAXUINT), ==, 0);
  g_assert_cmpint (qm_dtmf_number ('E'), ==, -1);
  g_assert_cmpint (qm_dtmf_number (0), ==, -1);
}

static void
test_tones_are_a_telephones (void)
{
  for (const gchar *key = ALL_KEYS; *key; key++) {
    g_autoptr (TestSound) sound = test_sound_new (48000, 0.05);
    g_autofree gchar *heard = NULL;
    gdouble low, high;

    qm_dtmf_add_tone (*key, sound->samples, sound->length, sound->rate);
    test_key_frequencies (*key, &low, &high);
    g_assert_cmpfloat_with_epsilon (test_sound_tone (sound, 0, 0.05, low), 0.196, 0.002);
    g_assert_cmpfloat_with_epsilon (test_sound_tone (sound, 0, 0.05, high), 0.247, 0.002);
    g_assert_cmpfloat (test_sound_peak (sound, 0, 0.0003), <, 0.03);
    g_assert_cmpfloat (test_sound_peak (sound, 0.0497, 0.05), <, 0.03);
    heard = listen_to (sound, FALSE, NULL);
    g_assert_cmpmem (heard, strlen (heard), key, 1);
  }
}

static void
test_unknown_key_adds_nothing (void)
{
  g_autoptr (TestSound) sound = test_sound_new (8000, 0.05);

  qm_dtmf_add_tone ('x', sound->samples, sound->length, sound->rate);
  g_assert_cmpfloat (test_sound_peak (sound, 0, 0.05), ==, 0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/dtmf/keys/numbers-are-event-codes", test_numbers_are_event_codes);
  g_test_add_func ("/dtmf/keys/tones-are-a-telephones", test_tones_are_a_telephones);
  g_test_add_func ("/dtmf/keys/unknown-key-adds-nothing", test_unknown_key_adds_nothing);
  return g_test_run ();
}
