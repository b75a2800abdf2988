/* quadmeet mix, from files to a file. */

#include <signal.h>

#include "tests/helpers/clapper.h"

#define SMALL " --size 320x180 --rate 10"
/* FFmpeg's sine is at 1/8 of full scale. */
#define HEARD 0.06
#define UNHEARD 0.005

static void
assert_not_showing (GstSample *frame, guint seat, guint32 color)
{
  g_assert_cmpint (test_color_distance (test_frame_quadrant (frame, seat), color), >, 100);
}

static void
test_files_of_every_kind_meet_the_same_way_each_time (Desk *desk)
{
  desk_make_clip (desk, "long.mp4", RED, 440, 3);
  desk_make_clip (desk, "short.mkv", LIME, 1000, 1);
  desk_make_clip (desk, "silent.mkv", BLUE, 0, 3);
  desk_do (desk, "ffmpeg -v error -f lavfi -i color=yellow:160x90 -frames:v 1 still.png");
  desk_do (desk, "ffmpeg -v error -f lavfi -i sine=2000:r=8000:d=3 sound.wav");
  desk_run (desk, 0, "mix long.mp4 short.mkv sound.wav silent.mkv still.png -o out.mkv" SMALL);
  assert_said (desk, "Wrote out.mkv");
  g_assert_null (strpbrk (desk->said->str, "\r\033"));
  g_assert_null (strstr (desk->said->str, "warning"));
  g_assert_null (desk->printed);
  g_assert_cmpfloat_with_epsilon (desk_duration (desk, "out.mkv"), 3, 0.15);

  g_autoptr (GstSample) first = desk_frame (desk, "out.mkv", 0);
  assert_seat (first, 1, RED);
  assert_seat (first, 2, LIME);
  assert_seat (first, 3, BLUE);
  assert_seat (first, 4, YELLOW);

  g_autoptr (GstSample) late = desk_frame (desk, "out.mkv", 2.7);
  assert_seat (late, 1, RED);
  assert_not_showing (late, 2, LIME);
  assert_seat (late, 4, YELLOW);

  g_autoptr (TestSound) sound = desk_sound (desk, "out.mkv");
  g_assert_cmpfloat (test_sound_tone (sound, 0.3, 0.8, 1000), >, HEARD);
  g_assert_cmpfloat (test_sound_tone (sound, 2, 2.5, 1000), <, UNHEARD);
  g_assert_cmpfloat (test_sound_tone (sound, 2, 2.5, 440), >, HEARD);
  g_assert_cmpfloat (test_sound_tone (sound, 2, 2.5, 2000), >, HEARD);

  desk_run (desk, 0, "mix long.mp4 short.mkv sound.wav silent.mkv still.png -o again.mkv" SMALL);
  g_autoptr (GBytes) digest = desk_tool (desk, "ffmpeg -v error -i out.mkv -f md5 -");
  g_autoptr (GBytes) again = desk_tool (desk, "ffmpeg -v error -i again.mkv -f md5 -");
  g_assert_true (g_bytes_equal (digest, again));
}

static void
test_the_ending_picks_the_format (Desk *desk)
{
  static const gchar *const formats[][2] = {
    { "out.MP4", "h264,320,180,aac" },
    { "out.mov", "h264,320,180,aac" },
    { "out.webm", "vp8,320,180,opus" },
    { "out.ts", "h264,320,180,aac" },
  };

  desk_make_clip (desk, "a.mkv", RED, 440, 1);
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_autofree gchar *arguments = g_strconcat ("mix a.mkv" SMALL " -o ", formats[i][0], NULL);

    desk_run (desk, 0, arguments);
    g_autofree gchar *streams = desk_probe (desk, formats[i][0], "stream=codec_name,width,height");
    g_autoptr (GstSample) frame = desk_frame (desk, formats[i][0], 0.5);
    g_assert_true (g_str_has_prefix (streams, formats[i][1]));
    assert_seat (frame, 1, RED);
  }
}

static void
test_sound_is_in_step_in_each_format (Desk *desk)
{
  static const gchar *const files[] = { "out.mkv", "out.mp4", "out.mov", "out.webm", "out.ts" };

  clapper_make_file (desk, 0);
  for (guint i = 0; i < G_N_ELEMENTS (files); i++) {
    g_autofree gchar *arguments =
        g_strconcat ("mix " CLAPPER_FILE " --layout solo --size 160x90 -o ", files[i], NULL);
    gdouble lag;

    desk_run (desk, 0, arguments);
    g_assert_cmpuint (clapper_measure (desk, files[i], 0, 3, FILE_BEEP, &lag), ==, 3);
    g_test_message ("%s: sound is late by %.3f s", files[i], lag);
    g_assert_cmpfloat_with_epsilon (lag, 0, 0.005);
  }
}

static void
test_with_no_display_it_writes_full_hd (Desk *desk)
{
  desk_make_clip (desk, "a.mkv", RED, 0, 1);
  desk_run (desk, 0, "mix a.mkv --duration 0.1");
  assert_said (desk, "/quadmeet-mix.mp4");

  g_autofree gchar *streams = desk_probe (
      desk, "quadmeet-mix.mp4", "stream=codec_type,width,height,r_frame_rate,nb_frames");
  g_assert_cmpstr (streams, ==, "video,1920,1080,30/1,3");
}

static void
test_five_pictures_get_a_larger_grid (Desk *desk)
{
  guint n_blue = 0;

  desk_make_clip (desk, "a.mkv", RED, 0, 0.5);
  desk_make_clip (desk, "b.mkv", BLUE, 0, 0.5);
  desk_run (desk, 0, "mix a.mkv a.mkv a.mkv a.mkv b.mkv -o out.mkv" SMALL);

  g_autoptr (GstSample) frame = desk_frame (desk, "out.mkv", 0.2);
  for (gint y = 5; y < 180; y += 10) {
    for (gint x = 5; x < 320; x += 10)
      n_blue += test_color_distance (test_frame_color (frame, x, y), BLUE) < 24;
  }
  g_assert_cmpuint (n_blue, >, 40);
}

static void
test_names_and_labels_stay_text (Desk *desk)
{
  gboolean lettered = FALSE;

  desk_make_clip (desk, "a.mkv", RED, 0, 0.5);
  desk_do (desk, "mv -- a.mkv %s", "'-a \"b\" ! #1 100%20 \xff.mkv'");
  desk_run (desk, 0,
      "mix -o 'out ! %d \xfe.mkv' --size 640x360 --label '<b>Küche & \"Co\" ! %s' -- "
      "'-a \"b\" ! #1 100%20 \xff.mkv'");

  g_autoptr (GstSample) frame = desk_frame (desk, "'out ! %d \xfe.mkv'", 0.2);
  assert_seat (frame, 1, RED);
  for (gint y = 60; y < 86; y++)
    lettered |= test_color_distance (test_frame_color (frame, 20, y), RED) > 60;
  g_assert_true (lettered);
}

static void
test_phone_clips_stand_upright_and_fill_crops (Desk *desk)
{
  /* Red on the left and blue on the right, to be turned a quarter anticlockwise. */
  desk_do (desk,
      "ffmpeg -v error -f lavfi -i color=red:160x90:10:1,drawbox=80:0:80:90:blue:fill flat.mp4");
  desk_do (desk, "ffmpeg -v error -i flat.mp4 -c copy -metadata:s:v rotate=90 phone.mp4");
  desk_run (desk, 0, "mix phone.mp4 -o fit.mkv" SMALL);
  desk_run (desk, 0, "mix phone.mp4 -o fill.mkv --fill" SMALL);

  g_autoptr (GstSample) fit = desk_frame (desk, "fit.mkv", 0);
  assert_color_near (test_frame_color (fit, 80, 20), BLUE, 24);
  assert_color_near (test_frame_color (fit, 80, 70), RED, 24);
  assert_color_near (test_frame_color (fit, 20, 20), 0x000000, 40);

  g_autoptr (GstSample) fill = desk_frame (desk, "fill.mkv", 0);
  assert_color_near (test_frame_color (fill, 20, 20), BLUE, 24);
}

static void
test_photographs_stand_upright_and_gifs_move (Desk *desk)
{
  /* The start of a JPEG file, and an Exif segment that says: turn a quarter clockwise. */
  static const gchar head[] = "\xff\xd8\xff\xe1\0\x22"
                              "Exif\0\0MM\0*\0\0\0\x08"
                              "\0\1\x01\x12\0\3\0\0\0\1\0\6\0\0\0\0\0\0";
  g_autoptr (GBytes) jpeg = desk_tool (desk,
      "ffmpeg -v error -f lavfi -i color=red:160x90,drawbox=80:0:80:90:blue:fill -frames:v 1 -f mjpeg -");
  g_autoptr (GString) photo = g_string_new_len (head, sizeof head - 1);
  g_autofree gchar *path = g_build_filename (desk->folder, "photo.jpg", NULL);

  g_string_append_len (
      photo, (const gchar *) g_bytes_get_data (jpeg, NULL) + 2, g_bytes_get_size (jpeg) - 2);
  g_assert_true (g_file_set_contents (path, photo->str, photo->len, NULL));
  desk_do (desk,
      "ffmpeg -v error -f lavfi -i color=red:160x90:10:2,drawbox=c=lime:t=fill:enable=floor(t) a.gif");
  /* The GIF demuxer of gst-libav leaks. */
  g_subprocess_launcher_setenv (desk->launcher, "LSAN_OPTIONS", "detect_leaks=0", TRUE);
  desk_run (desk, 0, "mix photo.jpg a.gif -o out.mkv" SMALL);

  g_autoptr (GstSample) frame = desk_frame (desk, "out.mkv", 1.5);
  assert_color_near (test_frame_color (frame, 80, 20), RED, 24);
  assert_color_near (test_frame_color (frame, 80, 70), BLUE, 24);
  assert_seat (frame, 2, LIME);
}

static void
test_a_damaged_file_warns_and_the_rest_go_on (Desk *desk)
{
  desk_make_clip (desk, "good.mkv", RED, 440, 4);
  desk_do (desk,
      "ffmpeg -v error -f lavfi -i color=lime:160x90:10:4 -c:v mjpeg -movflags faststart bad.mov");
  desk_do (desk, "truncate -s %d bad.mov", (gint) desk_size (desk, "bad.mov") / 2);
  desk_do (desk,
      "ffmpeg -v error -i good.mkv -c copy -bsf:v 'noise=drop=between(n\\,10\\,29)' holed.mkv");
  desk_run (desk, 0, "mix good.mkv bad.mov holed.mkv -o out.mkv" SMALL);
  assert_said (desk, "warning: bad.mov is damaged or cut short");
  assert_said (desk, "warning: holed.mkv may be damaged");

  g_autoptr (GstSample) early = desk_frame (desk, "out.mkv", 0.5);
  g_autoptr (GstSample) late = desk_frame (desk, "out.mkv", 3.7);
  assert_seat (early, 2, LIME);
  assert_seat (late, 1, RED);
  assert_not_showing (late, 2, LIME);
  assert_seat (late, 3, RED);
}

static void
test_a_code_seats_sources_as_they_dial (Desk *desk)
{
  g_autoptr (TestSound) keys = test_sound_new (8000, 2);
  g_autofree gchar *path = g_build_filename (desk->folder, "keys.wav", NULL);

  test_sound_dial (keys, 0.8, "42");
  test_sound_save (keys, path);
  desk_make_clip (desk, "outside.mkv", RED, 440, 2);
  desk_do (desk, "ffmpeg -v error -f lavfi -i color=blue:160x90:10:2 -i keys.wav -c:a copy in.mkv");
  desk_run (desk, 0, "mix outside.mkv in.mkv --code 42 -o out.mkv" SMALL);
  assert_said (desk, "Source 2 joins in seat 1");

  g_autoptr (GstSample) before = desk_frame (desk, "out.mkv", 0.5);
  g_autoptr (GstSample) after = desk_frame (desk, "out.mkv", 1.5);
  g_autoptr (TestSound) sound = desk_sound (desk, "out.mkv");
  assert_not_showing (before, 1, BLUE);
  assert_seat (after, 1, BLUE);
  assert_not_showing (after, 2, RED);
  g_assert_cmpfloat (test_sound_tone (sound, 0, 1.9, 440), <, UNHEARD);
}

static void
test_a_loop_runs_until_interrupted_and_finishes_the_file (Desk *desk)
{
  desk_make_clip (desk, "a.mp4", RED, 440, 1);
  desk_start (desk, "mix a.mp4 --loop --duration 9:00:00 -o out.mp4" SMALL);
  desk_await_size (desk, "out.mp4", 100000);
  g_subprocess_send_signal (desk->process, SIGINT);
  desk_finish (desk, 0);

  gdouble duration = desk_duration (desk, "out.mp4");
  g_autoptr (GstSample) frame = desk_frame (desk, "out.mp4", duration - 0.3);
  g_autoptr (TestSound) sound = desk_sound (desk, "out.mp4");
  g_assert_cmpfloat (duration, >, 4);
  assert_seat (frame, 1, RED);
  g_assert_cmpfloat_with_epsilon ((gdouble) sound->length / sound->rate, duration, 0.2);
  g_assert_cmpfloat (test_sound_rms (sound, 3, 4), >, HEARD);
}

static void
test_sound_alone_makes_a_file_of_sound (Desk *desk)
{
  desk_do (desk, "ffmpeg -v error -f lavfi -i sine=440:d=1 a.flac");
  desk_run (desk, 0, "mix a.flac -o out.mkv");

  g_autoptr (TestSound) sound = desk_sound (desk, "out.mkv");
  g_assert_cmpfloat (test_sound_tone (sound, 0.2, 0.8, 440), >, HEARD);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/mix/files-of-every-kind-meet-the-same-way-each-time",
      test_files_of_every_kind_meet_the_same_way_each_time);
  desk_add_test ("/mix/the-ending-picks-the-format", test_the_ending_picks_the_format);
  desk_add_test ("/mix/sound-is-in-step-in-each-format", test_sound_is_in_step_in_each_format);
  desk_add_test ("/mix/with-no-display-it-writes-full-hd", test_with_no_display_it_writes_full_hd);
  desk_add_test ("/mix/five-pictures-get-a-larger-grid", test_five_pictures_get_a_larger_grid);
  desk_add_test ("/mix/names-and-labels-stay-text", test_names_and_labels_stay_text);
  desk_add_test ("/mix/phone-clips-stand-upright-and-fill-crops",
      test_phone_clips_stand_upright_and_fill_crops);
  desk_add_test (
      "/mix/a-damaged-file-warns-and-the-rest-go-on", test_a_damaged_file_warns_and_the_rest_go_on);
  desk_add_test ("/mix/a-code-seats-sources-as-they-dial", test_a_code_seats_sources_as_they_dial);
  desk_add_test ("/mix/a-loop-runs-until-interrupted-and-finishes-the-file",
      test_a_loop_runs_until_interrupted_and_finishes_the_file);
  desk_add_test ("/mix/sound-alone-makes-a-file-of-sound", test_sound_alone_makes_a_file_of_sound);
  desk_add_test (
      "/mix/photographs-stand-upright-and-gifs-move", test_photographs_stand_upright_and_gifs_move);
  return g_test_run ();
}
