/* baresip calls the real program. */

#include "tests/helpers/baresip.h"
#include "tests/helpers/room.h"

#define CODE "#4711"
#define DESK_TONE 1000
#define OWN_TONE 400
#define TRIES 30

static guint
start_room (Desk *desk, const gchar *phone_keys)
{
  guint port = room_free_port ();

  room_start (desk,
      "[room]\ncode=" CODE "\nchime=no\n[station Desk]\nvideo=%s\naudio=%s\n"
      "[phone]\nlisten=127.0.0.1:%u\n%s\n",
      ROOM_CAMERA (RED), ROOM_MICROPHONE (DESK_TONE), port, phone_keys);
  room_do (desk, "join Desk");
  return port;
}

static gdouble
loudest_tone (const TestSound *sound, gdouble frequency)
{
  gdouble loudest = 0;

  for (gsize i = 1; i <= sound->length * 10 / sound->rate; i++)
    loudest = MAX (loudest, test_sound_tone (sound, (i - 1) / 10.0, i / 10.0, frequency));
  return loudest;
}

/* A stretch in which nothing but the desk's tone is heard, once the confirmation has been said. */
static void
assert_hears_only_desk (Baresip *phone)
{
  for (guint i = 0; i < TRIES; i++) {
    g_autoptr (TestSound) heard = baresip_listen (phone, 0.3);

    if (loudest_tone (heard, DESK_TONE) > 0.05 && loudest_tone (heard, OWN_TONE) < 0.005)
      return;
  }
  g_assert_not_reached ();
}

static void
join_and_leave (Desk *desk, guint port, BaresipSetup setup, void (*key) (Baresip *, const gchar *))
{
  g_autoptr (TestSound) voice = test_sound_new (BARESIP_RATE, 1);

  test_sound_add_tone (voice, 0, 1, OWN_TONE, 0.1);
  setup.voice = voice;

  g_autoptr (Baresip) phone = baresip_new (desk, &setup);

  baresip_call (phone, port);

  g_autoptr (TestSound) prompt = baresip_listen (phone, 0.6);

  g_assert_cmpfloat (test_sound_peak (prompt, 0, 0.6), >, 0.02);
  g_assert_cmpfloat (test_sound_tone (prompt, 0, 0.6, DESK_TONE), <, 0.02);

  key (phone, CODE);

  g_autoptr (JsonObject) join = room_next_event (desk, "{'event':'join','station':'Caller'}");

  g_assert_cmpint (json_object_get_int_member_with_default (join, "seat", 0), ==, 0);
  assert_hears_only_desk (phone);
  baresip_hang_up (phone);
  room_await (desk, "{'event':'leave','station':'Caller'}");
}

static void
test_each_codec_joins (Desk *desk)
{
  const gchar *codecs[] = { "PCMU", "PCMA", "G722", "opus" };
  guint port = start_room (desk, "");

  for (gsize i = 0; i < G_N_ELEMENTS (codecs); i++)
    join_and_leave (desk, port, (BaresipSetup){ .codec = codecs[i] }, baresip_press);
  room_stop (desk);
}

static void
test_tones_join_over_srtp (Desk *desk)
{
  join_and_leave (
      desk, start_room (desk, "srtp=required"), (BaresipSetup){ .srtp = TRUE }, baresip_play_keys);
  room_stop (desk);
}

static Baresip *
join (Desk *desk, guint port, const BaresipSetup *setup)
{
  Baresip *phone = baresip_new (desk, setup);
  g_autofree gchar *event = g_strdup_printf ("{'event':'join','station':'%s'}", setup->name);

  baresip_call (phone, port);
  baresip_press (phone, CODE);
  room_await (desk, event);
  return phone;
}

/* The highest gain with which any stretch of @heard holds @word. A match of a short
 * stretch survives the gaps of a busy machine. */
static gdouble
best_share (const TestSound *heard, const TestSound *word)
{
  gdouble best = 0;

  for (gsize at = 0; at + word->length < heard->length; at++)
    best = MAX (best, test_sound_share (heard, (gdouble) at / heard->rate, word));
  return best;
}

static void
test_speech_reaches_only_others (Desk *desk)
{
  guint port = start_room (desk, "");
  g_autoptr (TestSound) speech = test_sound_load (TEST_SPEECH ("digits/9"), BARESIP_RATE);
  TestSound word = { BARESIP_RATE, BARESIP_RATE / 5, speech->samples + BARESIP_RATE / 4 };
  g_autoptr (Baresip) talker = join (desk, port, &(BaresipSetup){ "Ann", .voice = speech });
  g_autoptr (Baresip) listener = join (desk, port, &(BaresipSetup){ "Bob" });
  gboolean is_heard = FALSE;

  for (guint i = 0; i < TRIES && !is_heard; i++) {
    g_autoptr (TestSound) heard = baresip_listen (listener, 1.5);

    is_heard = best_share (heard, &word) > 0.7;
  }
  g_assert_true (is_heard);

  g_autoptr (TestSound) echo = baresip_listen (talker, 1.5);

  g_assert_cmpfloat (best_share (echo, &word), <, 0.3);
  room_stop (desk);
}

static void
assert_sees_both (Baresip *phone)
{
  for (guint i = 0; i < TRIES; i++) {
    g_autoptr (GstSample) frame = baresip_look (phone, TEST_PATIENCE);

    g_assert_nonnull (frame);
    if (test_color_distance (test_frame_quadrant (frame, 1), RED) < 48 &&
        test_color_distance (test_frame_quadrant (frame, 2), BLUE) < 48)
      return;
  }
  g_assert_not_reached ();
}

static void
test_video_takes_next_quadrant (Desk *desk)
{
  const BaresipSetup setups[] = {
    { .video_codec = "H264", .color = BLUE },
    { .video_codec = "H264/0", .color = BLUE },
    { .video_codec = "VP8", .color = BLUE, .srtp = TRUE },
  };
  guint port = start_room (desk, "");

  for (gsize i = 0; i < G_N_ELEMENTS (setups); i++) {
    g_autoptr (Baresip) phone = baresip_new (desk, &setups[i]);

    baresip_call (phone, port);
    g_assert_null (baresip_look (phone, GST_SECOND / 2));
    baresip_press (phone, CODE);
    room_await (desk, "{'event':'join','station':'Caller','seat':2}");
    assert_sees_both (phone);
    baresip_hang_up (phone);
    room_await (desk, "{'event':'leave','station':'Caller'}");
  }
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/phones/each-codec-joins", test_each_codec_joins);
  desk_add_test ("/phones/tones-join-over-srtp", test_tones_join_over_srtp);
  desk_add_test ("/phones/speech-reaches-only-others", test_speech_reaches_only_others);
  desk_add_test ("/phones/video-takes-next-quadrant", test_video_takes_next_quadrant);
  return g_test_run ();
}
