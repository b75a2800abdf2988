#include "tests/vm/machine.h"

#include <stdio.h>

/* As boot.sh and init.sh set them up. */
#define OUT "/out"
#define MONITOR "/dev/virtio-ports/monitor"
#define SCREEN_WIDTH 640
#define SCREEN_HEIGHT 480

/* By the machine's clock, which a busy host does not hurry. */
#define PATIENCE (15 * G_TIME_SPAN_SECOND)

#define RATE 48000
#define LEVEL 0.25
#define TALK_TIME 3

static const struct {
  const gchar *name;
  gdouble tone;
} cards[] = { { "Desk", 440 }, { "Shop", 1060 } };

void
machine_init (int *argc, char ***argv)
{
  test_init (argc, argv);
  /* These tests load and unload drivers. */
  if (!g_file_test (MONITOR, G_FILE_TEST_EXISTS) || !g_file_test (OUT, G_FILE_TEST_IS_DIR))
    g_error ("This runs only in the virtual machine: ./run-tests --vm");
}

static gint64
give_up_time (void)
{
  return g_get_monotonic_time () + PATIENCE;
}

static void
write_to_device (const gchar *path, const gchar *text)
{
  FILE *device = fopen (path, "we");

  g_assert_nonnull (device);
  fputs (text, device);
  g_assert_no_errno (fclose (device));
}

static void
aim_cameras (Desk *desk)
{
  /* From vivid's menu of test patterns. */
  static const gint red_green_blue_white[N_CAMERAS] = { 7, 8, 9, 6 };

  for (guint i = 0; i < N_CAMERAS; i++)
    desk_do (desk, "v4l2-ctl -d %u -c osd_text_mode=2,test_pattern=%d", i, red_green_blue_white[i]);
}

void
machine_equip (Desk *desk)
{
  g_subprocess_launcher_unsetenv (desk->launcher, "ALSA_CONFIG_PATH");
  desk_do (desk, "udevadm settle");
  desk_do (desk, "modprobe -r vivid snd-aloop snd-dummy");
  desk_do (desk,
      "modprobe vivid n_devs=4 node_types=1,1,1,1 num_inputs=1,1,1,3 input_types=0,0,0,0x24 "
      "vid_cap_nr=0,1,2,3 ccs_cap_mode=0,0,0,0");
  desk_do (desk, "modprobe snd-aloop enable=1,1 id=Desk,Shop pcm_substreams=1,1");
  desk_do (desk, "modprobe -a snd-dummy bochs");
  desk_do (desk, "udevadm settle");
  aim_cameras (desk);
}

static void
plug (const gchar *driver, guint number, gboolean plugged)
{
  g_autofree gchar *device = g_strdup_printf ("%s.%u", driver, number);
  g_autofree gchar *path =
      g_build_filename ("/sys/bus/platform/drivers", driver, plugged ? "bind" : "unbind", NULL);

  write_to_device (path, device);
}

void
machine_plug_cameras (Desk *desk, gboolean plugged)
{
  plug ("vivid", 0, plugged);
  if (plugged)
    aim_cameras (desk);
}

void
machine_plug_card (Desk *desk, const gchar *card, gboolean plugged)
{
  if (g_str_equal (card, "Dummy"))
    plug ("snd_dummy", 0, plugged);
  else
    plug ("snd_aloop", g_str_equal (card, cards[1].name), plugged);
}

gboolean
machine_is_open (GSubprocess *process, const gchar *device)
{
  g_autofree gchar *folder = g_strdup_printf ("/proc/%s/fd", g_subprocess_get_identifier (process));
  g_autoptr (GDir) files = g_dir_open (folder, 0, NULL);

  for (const gchar *name; (name = g_dir_read_name (files));) {
    g_autofree gchar *link = g_build_filename (folder, name, NULL);
    g_autofree gchar *target = g_file_read_link (link, NULL);

    if (g_strcmp0 (target, device) == 0)
      return TRUE;
  }
  return FALSE;
}

gchar *
machine_ask (Desk *desk, const gchar *command)
{
  g_autoptr (GBytes) printed = desk_tool (desk, "%s", command);

  return g_strndup (g_bytes_get_data (printed, NULL), g_bytes_get_size (printed));
}

/* The screen */

static GstSample *
photograph (const gchar *name)
{
  static const gchar header[] =
      "P6\n" G_STRINGIFY (SCREEN_WIDTH) " " G_STRINGIFY (SCREEN_HEIGHT) "\n255\n";
  const gsize size = (gsize) SCREEN_WIDTH * SCREEN_HEIGHT * 3;
  g_autofree gchar *path = g_strdup_printf (OUT "/%s.ppm", name);
  g_autofree gchar *request = g_strdup_printf ("screendump %s.ppm\n", name);
  g_autofree gchar *file = NULL;
  gsize length = 0;

  remove (path);
  write_to_device (MONITOR, request);
  while (length < strlen (header) + size) {
    g_usleep (100 * G_TIME_SPAN_MILLISECOND);
    g_clear_pointer (&file, g_free);
    if (g_file_get_contents (path, &file, &length, NULL) && length > strlen (header))
      g_assert_true (g_str_has_prefix (file, header));
  }

  g_autoptr (GstBuffer) pixels = gst_buffer_new_memdup (file + strlen (header), size);
  g_autoptr (GstCaps) caps = gst_caps_new_simple ("video/x-raw", "format", G_TYPE_STRING, "RGB",
      "width", G_TYPE_INT, SCREEN_WIDTH, "height", G_TYPE_INT, SCREEN_HEIGHT, NULL);

  return gst_sample_new (pixels, caps, NULL, NULL);
}

void
machine_await_screen (Desk *desk, const gchar *name, ScreenCheck check, gconstpointer data)
{
  gint64 deadline = give_up_time ();

  while (g_get_monotonic_time () < deadline) {
    g_autoptr (GstSample) screen = photograph (name);

    if (check (screen, data))
      return;
  }
  if (desk->process)
    room_stop (desk);
  g_error ("The screen is wrong in %s.ppm, after: %s", name, desk->said->str);
}

/* Beside the middle of each seat, where a caption may be. */
static gboolean
has_seats (GstSample *screen, gconstpointer data)
{
  const guint32 *colors = data;

  for (gint seat = 0; seat < 4; seat++) {
    guint32 color = test_frame_color (
        screen, SCREEN_WIDTH * (1 + seat % 2 * 2) / 4, SCREEN_HEIGHT * (1 + seat / 2 * 2) / 4 + 50);

    if (test_color_distance (color, colors[seat]) > 8)
      return FALSE;
  }
  return TRUE;
}

void
machine_await_seats (
    Desk *desk, const gchar *name, guint32 first, guint32 second, guint32 third, guint32 fourth)
{
  machine_await_screen (desk, name, has_seats, (guint32[]){ first, second, third, fourth });
}

/* Sound. What a loopback card plays on its device 1 it captures on device 0, and the reverse. */

void
machine_await_stream (const gchar *stream, const gchar *state)
{
  g_autofree gchar *path = g_strdup_printf ("/proc/asound/%s/sub0/status", stream);
  gint64 deadline = give_up_time ();

  while (g_get_monotonic_time () < deadline) {
    g_autofree gchar *status = NULL;

    if (g_file_get_contents (path, &status, NULL, NULL) && strstr (status, state))
      return;
    g_usleep (100 * G_TIME_SPAN_MILLISECOND);
  }
  g_error ("%s is not %s", stream, state);
}

void
machine_await_cards (void)
{
  machine_await_stream ("Desk/pcm0c", "RUNNING");
  machine_await_stream ("Desk/pcm0p", "RUNNING");
  machine_await_stream ("Shop/pcm0c", "RUNNING");
  machine_await_stream ("Shop/pcm0p", "RUNNING");
}

static GSubprocess *
start (Desk *desk, const gchar *tool, const gchar *card)
{
  g_autofree gchar *command =
      g_strdup_printf ("%s %s-%s.raw -D plughw:%s,1 -t raw -f FLOAT_LE -c 1 -r %d -d %d", tool,
          tool, card, card, RATE, TALK_TIME);
  g_auto (GStrv) words = g_strsplit (command, " ", -1);

  return g_subprocess_launcher_spawnv (desk->launcher, (const gchar *const *) words, NULL);
}

static void
finish (GSubprocess *process)
{
  g_autofree gchar *printed = NULL, *said = NULL;

  g_assert_true (g_subprocess_communicate_utf8 (process, NULL, NULL, &printed, &said, NULL));
  if (!g_subprocess_get_successful (process))
    g_error ("%s", said);
  g_object_unref (process);
}

static void
save_for_playing (Desk *desk, const gchar *card, const TestSound *sound)
{
  g_autofree gchar *path = g_strdup_printf ("%s/aplay-%s.raw", desk->folder, card);

  g_assert_true (g_file_set_contents (
      path, (const gchar *) sound->samples, sound->length * sizeof (gfloat), NULL));
}

static TestSound *
load_recorded (Desk *desk, const gchar *card)
{
  g_autofree gchar *path = g_strdup_printf ("%s/arecord-%s.raw", desk->folder, card);
  TestSound *sound = g_new (TestSound, 1);
  gsize size;

  g_assert_true (g_file_get_contents (path, (gchar **) &sound->samples, &size, NULL));
  sound->rate = RATE;
  sound->length = size / sizeof (gfloat);
  return sound;
}

void
machine_dial (Desk *desk, const gchar *card, const gchar *keys)
{
  g_autoptr (TestSound) sound = test_sound_new (RATE, 1.5);

  test_sound_dial (sound, 0.5, keys);
  save_for_playing (desk, card, sound);
  finish (start (desk, "aplay", card));
}

/* In short pieces, as following a card's clock shifts the phase. The first second may hold a
 * chime. */
static gdouble
level_of (const TestSound *sound, gdouble tone)
{
  const gint pieces = 20;
  gdouble sum = 0;

  for (gint i = 0; i < pieces; i++)
    sum += test_sound_tone (sound, 1.5 + 0.05 * i, 1.5 + 0.05 * (i + 1), tone);
  return sum / pieces;
}

void
machine_assert_conversation (Desk *desk)
{
  GSubprocess *talkers[2], *listeners[2];

  for (guint i = 0; i < 2; i++) {
    g_autoptr (TestSound) voice = test_sound_new (RATE, TALK_TIME);

    test_sound_add_tone (voice, 0, TALK_TIME, cards[i].tone, LEVEL);
    save_for_playing (desk, cards[i].name, voice);
  }
  for (guint i = 0; i < 2; i++) {
    talkers[i] = start (desk, "aplay", cards[i].name);
    listeners[i] = start (desk, "arecord", cards[i].name);
  }
  for (guint i = 0; i < 2; i++) {
    finish (talkers[i]);
    finish (listeners[i]);
  }
  for (guint i = 0; i < 2; i++) {
    g_autoptr (TestSound) heard = load_recorded (desk, cards[i].name);
    gdouble own = level_of (heard, cards[i].tone), other = level_of (heard, cards[1 - i].tone);

    g_test_message ("%s hears the other at %.4f and itself at %.4f", cards[i].name, other, own);
    g_assert_cmpfloat_with_epsilon (other, LEVEL, LEVEL / 10);
    g_assert_cmpfloat (own, <, LEVEL / 100);
  }
}
