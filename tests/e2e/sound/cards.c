/* The real program with a microphone and a speaker on clocked ALSA devices. */

#include <signal.h>

#include "hw/alsa/controls.h"
#include "tests/elements/speaker/cards.h"
#include "tests/helpers/room.h"

#define TALKER "[station Talker]\naudio=" ROOM_MICROPHONE (440) "\n"
#define OPEN_ROOM "[room]\ncode=\nchime=no\n"

/* Plays @keys into the card "a" over and over, as a busy machine may garble any one try. */
static TestPipeline *
start_dialling (Desk *desk, const gchar *keys)
{
  g_autoptr (TestSound) sound = test_sound_new (48000, 1.2);
  g_autofree gchar *path = g_build_filename (desk->folder, "keys.wav", NULL);

  test_sound_dial (sound, 0.3, keys);
  test_sound_save (sound, path);

  TestPipeline *pipeline = test_pipeline_new (
      "quadsrc name=s location=%s loop=true s.audio ! quadspeaker device=a", path);

  test_pipeline_play (pipeline);
  return pipeline;
}

static void
dial_until (Desk *desk, const gchar *keys, const gchar *event)
{
  TestPipeline *dialler = start_dialling (desk, keys);

  room_await (desk, event);
  test_pipeline_free (dialler);
}

/* The microphone and the speaker each have such an event, in either order. */
static void
await_both (Desk *desk, const gchar *pattern)
{
  gboolean microphone = FALSE, speaker = FALSE;

  while (!microphone || !speaker) {
    g_autoptr (JsonObject) event = room_next_event (desk, pattern);

    microphone |= g_str_equal (json_object_get_string_member (event, "part"), "audio");
    speaker |= g_str_equal (json_object_get_string_member (event, "part"), "speaker");
  }
}

static void
test_a_station_dials_and_hears_across_unplugging (Desk *desk)
{
  g_autoptr (TestCards) cards = test_cards_new (desk->folder, "");

  room_start (
      desk, TALKER "[station Desk]\naudio=alsa:a-in\nspeaker=alsa:b\nnoise-suppression=yes\n");
  await_both (desk, "{'event':'fault','station':'Desk'}");
  test_cards_plug (cards);
  await_both (desk, "{'event':'recovered','station':'Desk'}");
  room_do (desk, "join Talker");
  dial_until (desk, "#123", "{'event':'join','station':'Desk'}");
  test_sound_free (test_cards_await_tone ("b-in", 440, 0.1));

  test_cards_unplug (cards);
  await_both (desk, "{'event':'fault','station':'Desk'}");
  test_cards_plug (cards);
  await_both (desk, "{'event':'recovered','station':'Desk'}");
  test_sound_free (test_cards_await_tone ("b-in", 440, 0.1));

  /* For longer than either card's buffer lasts. */
  g_subprocess_send_signal (desk->process, SIGSTOP);
  g_usleep (G_TIME_SPAN_SECOND);
  g_subprocess_send_signal (desk->process, SIGCONT);
  test_sound_free (test_cards_await_tone ("b-in", 440, 0.1));
  dial_until (desk, "*1", "{'event':'mute','station':'Desk','on':true}");
  room_stop (desk);
}

static void
assert_card (const gchar *device, gint gain, gboolean muted)
{
  QmCapture capture = { QM_CAPTURE_UNSET, QM_CAPTURE_UNSET };

  g_assert_true (qm_controls_set_capture (device, NULL, &capture, NULL));
  g_assert_cmpint (capture.gain, ==, gain);
  g_assert_cmpint (capture.muted, ==, muted);
}

static void
test_gain_and_mute_are_the_cards_own (Desk *desk)
{
  g_autoptr (TestCards) cards = test_cards_new (desk->folder, "");

  test_cards_plug (cards);
  room_start (desk, OPEN_ROOM "[station Desk]\naudio=alsa:a-in\ncapture-gain=70%%\n");
  room_await (desk, "{'event':'capture','station':'Desk','gain':70,'mute':false}");
  room_do (desk, "dial Desk *1");
  room_await (desk, "{'event':'mute','on':true}");
  assert_card ("a-in", 70, FALSE);

  room_do (desk, "capture Desk gain=40 mute=yes");
  room_await (desk, "{'event':'capture','gain':40,'mute':true}");
  assert_card ("a-in", 40, TRUE);

  test_cards_unplug (cards);
  room_await (desk, "{'event':'fault','part':'audio'}");
  test_cards_plug (cards);
  room_await (desk, "{'event':'capture','gain':40,'mute':true}");
  assert_card ("a-in", 40, TRUE);

  room_reload (
      desk, OPEN_ROOM "[station Desk]\naudio=alsa:a-in\ncapture-gain=70\ncapture-control=Boom\n");
  room_await (desk, "{'event':'fault','part':'capture'}");
  room_stop (desk);
  assert_said (desk, "no capture control \"Boom\". It has \"Capture\"");
}

/* The camera counts its openings, in bytes: each adds a frame to a file. */
#define COUNTING_CAMERA                                                                            \
  "[station Desk]\nvideo=" ROOM_CAMERA (                                                           \
      RED) " videotestsrc num-buffers=1 ! "                                                        \
           "video/x-raw,format=GRAY8,width=4,height=4 ! filesink location=openings append=true "   \
           "buffer-mode=unbuffered async=false\n"

static void
test_reloading_sound_leaves_the_camera_alone (Desk *desk)
{
  static const gchar *const changes[] = {
    "audio=alsa:a-in\nspeaker=alsa:b\n",
    "audio=alsa:c-in\nspeaker=alsa:b\necho-cancel=no\nnoise-suppression=yes\n",
    "audio=alsa:a-in\nspeaker=alsa:d\ncapture-gain=90\n",
  };
  g_autoptr (TestCards) cards = test_cards_new (desk->folder, "");

  test_cards_plug (cards);
  room_start (desk, OPEN_ROOM TALKER COUNTING_CAMERA "timeout=60\naudio=none\n");
  room_await (desk, "{'event':'signal','station':'Desk','on':true}");
  desk_await_size (desk, "openings", 16);
  for (guint i = 0; i < G_N_ELEMENTS (changes); i++) {
    room_reload (desk, OPEN_ROOM TALKER COUNTING_CAMERA "timeout=60\n%s", changes[i]);
    room_await (desk, "{'event':'reload'}");
  }
  test_sound_free (test_cards_await_tone ("d-in", 440, 0.1));
  dial_until (desk, "*8", "{'event':'leave','station':'Desk','seat':1}");
  g_assert_cmpint (desk_size (desk, "openings"), ==, 16);
  room_stop (desk);
}

static void
test_mistakes_are_explained (Desk *desk)
{
  desk_write (desk, "room.ini", "[station Desk]\nspeaker=hw:1\ncapture-gain=50\n");
  desk_run (desk, 1, "check room.ini");
  assert_said (desk, "room.ini:2: \"speaker\" must be a sound card, such as alsa:hw:1");
  assert_said (desk, "room.ini:3: \"capture-gain\" needs a sound card as the microphone");

  room_start (desk, TALKER);

  g_autoptr (JsonObject) answer = room_ask (desk, "capture Talker gain=5");

  g_assert_nonnull (strstr (json_object_get_string_member (answer, "error"), "not a sound card"));
  room_stop (desk);
}

static void
test_a_device_leads_to_its_mixer (void)
{
  static const gchar *const names[][2] = {
    { "hw:1", "hw:1" },
    { "plughw:Loopback,1,0", "hw:Loopback" },
    { "dsnoop:DEV=0,CARD=USB", "hw:USB" },
    { "plug:'hw:2,0'", "hw:2" },
    { "plug:default", "default" },
    { "default", "default" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autofree gchar *mixer = qm_controls_name_mixer (names[i][0]);

    g_assert_cmpstr (mixer, ==, names[i][1]);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/cards/a-station-dials-and-hears-across-unplugging",
      test_a_station_dials_and_hears_across_unplugging);
  desk_add_test ("/cards/gain-and-mute-are-the-cards-own", test_gain_and_mute_are_the_cards_own);
  desk_add_test ("/cards/reloading-sound-leaves-the-camera-alone",
      test_reloading_sound_leaves_the_camera_alone);
  desk_add_test ("/cards/mistakes-are-explained", test_mistakes_are_explained);
  g_test_add_func ("/cards/a-device-leads-to-its-mixer", test_a_device_leads_to_its_mixer);
  return g_test_run ();
}
