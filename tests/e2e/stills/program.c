/* quadmeet still, with FFmpeg and Poppler as the other readers and writers. */

#include "tests/helpers/room.h"

/* The left half is red, and the right half blue. */
#define HALVES "ffmpeg -v error -f lavfi -i color=red:64x64,format=rgb24,pad=128:64:color=blue"

static void
assert_halves (Desk *desk, const gchar *name, guint32 left, guint32 right)
{
  g_autoptr (GBytes) bytes = desk_tool (
      desk, "ffmpeg -v error -i %s -s 8x3 -sws_flags area -f rawvideo -pix_fmt bgr0 -", name);
  const guint32 *middle = (const guint32 *) g_bytes_get_data (bytes, NULL) + 8;

  assert_color_near (GUINT32_FROM_LE (middle[1]) & 0xffffff, left, 12);
  assert_color_near (GUINT32_FROM_LE (middle[6]) & 0xffffff, right, 12);
}

static void
test_a_palette_bmp_goes_through_raw_planes (Desk *desk)
{
  desk_do (desk, HALVES " -frames:v 1 -pix_fmt pal8 in.bmp");
  desk_run (desk, 0, "still in.bmp a.y");
  g_assert_cmpint (desk_size (desk, "a.by"), ==, 262144);
  desk_run (desk, 0, "still a.y a.png");
  assert_halves (desk, "a.png", RED, BLUE);
  desk_run (desk, 0, "still a.png b.y");
  desk_do (desk, "sh -c 'cmp a.y b.y && cmp a.ry b.ry && cmp a.by b.by'");
  desk_run (desk, 0, "still --mono b.y b.ry b.by b.jpg");
  assert_halves (desk, "b.jpg", 0x4c4c4c, 0x1d1d1d);
}

static void
test_nothing_is_lost_without_force (Desk *desk)
{
  desk_write (desk, "old.bmp", "precious");
  desk_write (desk, "short.raw", "12345");
  desk_run (desk, 1, "still '" ROOM_CAMERA (LIME) "' old.bmp");
  assert_said (desk, "old.bmp exists. Use --force");
  desk_run (desk, 1, "still --force short.raw old.bmp");
  assert_said (desk, "it has 5 bytes, and a raw file has 26,624");
  g_assert_cmpint (desk_size (desk, "old.bmp"), ==, 8);
  desk_run (desk, 0, "still --force '" ROOM_CAMERA (LIME) "' old.bmp");
  assert_halves (desk, "old.bmp", LIME, LIME);
}

static void
test_a_page_has_the_camera_and_time_as_text (Desk *desk)
{
  desk_do (desk, HALVES " -frames:v 1 in.png");
  desk_do (desk, "touch -d '2026-03-02 09:30 UTC' in.png");
  g_subprocess_launcher_setenv (desk->launcher, "TZ", "CET-1", TRUE);
  desk_run (desk, 0, "still --camera 'Двор <b>%s &amp;' in.png kept.png");
  desk_run (desk, 0, "still --paper letter kept.png page.pdf");

  g_autoptr (GBytes) bytes = desk_tool (desk, "sh -c 'pdftotext page.pdf - && pdfinfo page.pdf'");
  g_autofree gchar *text = g_strndup (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));

  g_assert_nonnull (strstr (text, "Двор <b>%s &amp;\n2026-03-02 10:30:00 +01:00\n"));
  g_assert_nonnull (strstr (text, "792 x 612"));
  desk_do (desk, "pdftoppm -r 20 -singlefile page.pdf page");
  assert_halves (desk, "page.ppm", RED, BLUE);
}

static void
test_a_room_with_no_stations_records_a_still (Desk *desk)
{
  room_start (desk,
      "[stills]\nfolder=.\n[screen tv]\noutput=tv.mkv\nsize=160x90\nrate=10\nview=still:sign\n");
  room_await (desk, "{'event':'fault','still':'sign'}");
  desk_do (desk, HALVES " -frames:v 1 sign.png");
  room_await (desk, "{'event':'recovered','still':'sign'}");
  room_do (desk, "print sign");
  room_await (desk, "{'event':'printed','name':'sign.pdf'}");
  room_do (desk, "load sign tv");
  room_await (desk, "{'event':'loaded','screen':'tv','name':'sign.png'}");
  desk_await_size (desk, "tv.mkv", 3000);
  room_stop (desk);

  g_autofree gchar *format = desk_probe (desk, "tv.mkv", "stream=width,height -select_streams v");

  g_assert_cmpstr (format, ==, "160,90");
}

static void
test_a_still_view_needs_the_section (Desk *desk)
{
  desk_write (desk, "room.ini", "[screen tv]\noutput=tv.mkv\nview=still:sign\n");
  desk_run (desk, 1, "check room.ini");
  assert_said (desk, "room.ini:3: still pictures are off. Add [stills]");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test (
      "/still/a-palette-bmp-goes-through-raw-planes", test_a_palette_bmp_goes_through_raw_planes);
  desk_add_test ("/still/nothing-is-lost-without-force", test_nothing_is_lost_without_force);
  desk_add_test (
      "/still/a-page-has-the-camera-and-time-as-text", test_a_page_has_the_camera_and_time_as_text);
  desk_add_test ("/still/a-room-with-no-stations-records-a-still",
      test_a_room_with_no_stations_records_a_still);
  desk_add_test ("/still/a-still-view-needs-the-section", test_a_still_view_needs_the_section);
  return g_test_run ();
}
