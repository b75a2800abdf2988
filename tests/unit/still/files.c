/* Stills in memory, in files and in the room's folder. */

#include <glib/gstdio.h>
#include <unistd.h>

#include "tests/helpers/desk.h"
#include "ui/room/room.h"
#include "ui/room/stills/album.h"
#include "ui/still/codecs.h"
#include "ui/still/files.h"
#include "ui/still/raw.h"

#define WHITE 0xffffff

static guint32
color_at (const QmStill *still, gint x, gint y)
{
  const guint8 *pixel =
      gdk_pixbuf_read_pixels (still->pixels) + y * gdk_pixbuf_get_rowstride (still->pixels) + x * 3;

  return pixel[0] << 16 | pixel[1] << 8 | pixel[2];
}

/* 64x32, with noise in its last rows so that most of its file is pixels. Colours have alpha. */
static GdkPixbuf *
make_halves (guint32 left, guint32 right)
{
  GdkPixbuf *pixels = gdk_pixbuf_new (GDK_COLORSPACE_RGB, TRUE, 8, 64, 32);
  g_autoptr (GdkPixbuf) half = gdk_pixbuf_new_subpixbuf (pixels, 32, 0, 32, 32);

  gdk_pixbuf_fill (pixels, left);
  gdk_pixbuf_fill (half, right);
  for (gsize i = 64 * 16 * 4; i < gdk_pixbuf_get_byte_length (pixels); i++)
    gdk_pixbuf_get_pixels (pixels)[i] = g_test_rand_int ();
  return pixels;
}

static GBytes *
make_file (const gchar *type)
{
  g_autoptr (QmStill) still = qm_still_new (make_halves (0xff0000ff, 0x0000ffff));

  return qm_still_encode (still, type, NULL);
}

static GBytes *
make_noise (gsize size)
{
  guint8 *data = g_malloc (size);

  for (gsize i = 0; i < size; i++)
    data[i] = g_test_rand_int ();
  return g_bytes_new_take (data, size);
}

static void
assert_refused (GBytes *bytes, const gchar *name, const gchar *reason)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (qm_still_parse (bytes, name, &error));
  if (!strstr (error->message, reason))
    g_assert_cmpstr (error->message, ==, reason);
}

static void
test_any_raw_bytes_survive_png (void)
{
  const gsize sizes[] = { QM_RAW_MOTION_SIZE, QM_RAW_PLANE_SIZE, QM_RAW_COLOR_SIZE };

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    g_autoptr (GBytes) raw = make_noise (sizes[i]);
    g_autoptr (QmStill) still = qm_still_from_planes (raw);
    g_autoptr (GBytes) png = qm_still_encode (still, "png", NULL);
    g_autoptr (QmStill) again = qm_still_decode (png, NULL);
    g_autoptr (GBytes) back = qm_still_to_planes (again, sizes[i]);

    g_assert_cmpfloat_with_epsilon (
        (gdouble) qm_still_get_width (again) / qm_still_get_height (again), 4.0 / 3, 0.005);
    g_assert_true (g_bytes_equal (raw, back));
  }
}

static void
test_an_edited_png_forgets_its_raw_bytes (void)
{
  g_autoptr (GBytes) raw = make_noise (QM_RAW_MOTION_SIZE);
  g_autoptr (QmStill) still = qm_still_from_planes (raw);
  g_autoptr (GBytes) png = qm_still_encode (still, "png", NULL);
  g_autoptr (GInputStream) stream = g_memory_input_stream_new_from_bytes (png);
  g_autoptr (GdkPixbuf) pixels = gdk_pixbuf_new_from_stream (stream, NULL, NULL);
  const gchar *key = "tEXt::quadmeet planes 1";
  gchar *data;
  gsize size;

  gdk_pixbuf_fill (pixels, 0xffffffff);
  g_assert_nonnull (gdk_pixbuf_get_option (pixels, key));
  gdk_pixbuf_save_to_buffer (
      pixels, &data, &size, "png", NULL, key, gdk_pixbuf_get_option (pixels, key), NULL);

  g_autoptr (GBytes) edited = g_bytes_new_take (data, size);
  g_autoptr (QmStill) again = qm_still_decode (edited, NULL);
  g_autoptr (GBytes) back = qm_still_to_planes (again, QM_RAW_MOTION_SIZE);
  guint8 white[QM_RAW_MOTION_SIZE];

  memset (white, 255, sizeof white);
  g_assert_cmpmem (g_bytes_get_data (back, NULL), QM_RAW_MOTION_SIZE, white, QM_RAW_MOTION_SIZE);
}

static void
test_fields_are_woven_and_colours_are_bt601 (void)
{
  /* Red is 81, 240, 90 and blue is 41, 110, 240. */
  static const guint8 fields[] = { 81, 41, 60, 28, 22, 60 };

  for (guint shift = 0; shift <= 2; shift += 2) {
    guint8 *data = g_malloc (QM_RAW_COLOR_SIZE);

    for (guint i = 0; i < 6; i++)
      memset (data + i * QM_RAW_PLANE_SIZE / 2, fields[i] << (i < 2 ? 0 : shift),
          QM_RAW_PLANE_SIZE / 2);

    g_autoptr (GBytes) planes = g_bytes_new_take (data, QM_RAW_COLOR_SIZE);
    g_autoptr (QmStill) still = qm_still_from_planes (planes);

    assert_color_near (color_at (still, 300, 400), RED, 6);
    assert_color_near (color_at (still, 300, 101), BLUE, 6);

    g_autoptr (QmStill) plain = qm_still_new (g_object_ref (still->pixels));
    g_autoptr (GBytes) made = qm_still_to_planes (plain, QM_RAW_COLOR_SIZE);
    const guint8 *codes = g_bytes_get_data (made, NULL);

    for (guint i = 0; i < 6; i++)
      g_assert_cmpint (ABS (codes[i * QM_RAW_PLANE_SIZE / 2 + 5000] - fields[i]), <=, 1);
  }
}

static void
test_transparency_lies_over_white (void)
{
  g_autoptr (QmStill) still = qm_still_new (make_halves (0xff000000, 0x00000080));

  g_assert_cmphex (color_at (still, 8, 4), ==, WHITE);
  assert_color_near (color_at (still, 56, 4), 0x7f7f7f, 1);
}

static void
test_a_jpeg_is_turned_upright (void)
{
  /* The start of a file, and Exif data that says to turn a quarter clockwise. */
  static const gchar head[] = "\xff\xd8\xff\xe1\0\x22"
                              "Exif\0\0MM\0*\0\0\0\x08\0\1\x01\x12\0\3\0\0\0\1\0\6\0\0\0\0\0\0";
  g_autoptr (GBytes) plain = make_file ("jpeg");
  GByteArray *file = g_byte_array_append (g_byte_array_new (), (guint8 *) head, sizeof head - 1);

  g_byte_array_append (
      file, (const guint8 *) g_bytes_get_data (plain, NULL) + 2, g_bytes_get_size (plain) - 2);

  g_autoptr (GBytes) turned = g_byte_array_free_to_bytes (file);
  g_autoptr (QmStill) still = qm_still_decode (turned, NULL);

  g_assert_cmpint (qm_still_get_width (still), ==, 32);
  assert_color_near (color_at (still, 28, 8), RED, 12);
  assert_color_near (color_at (still, 28, 56), BLUE, 12);
}

static void
test_bad_files_are_refused (void)
{
  static const gchar *const types[] = { "png", "jpeg", "bmp" };

  for (guint i = 0; i < G_N_ELEMENTS (types); i++) {
    g_autoptr (GBytes) whole = make_file (types[i]);

    for (gsize tenths = 1; tenths < 10; tenths += 4) {
      g_autoptr (GBytes) part =
          g_bytes_new_from_bytes (whole, 0, g_bytes_get_size (whole) * tenths / 10);

      assert_refused (part, "part", "damaged or cut short");
    }
  }

  g_autoptr (GBytes) empty = g_bytes_new (NULL, 0), odd = make_noise (QM_RAW_MOTION_SIZE + 1);
  g_autoptr (GBytes) bmp = make_file ("bmp");

  assert_refused (empty, "a.png", "cannot read a.png: it is empty");
  assert_refused (
      odd, "a.raw", "26625 bytes, and a raw file has 26,624 bytes (104x256) or 262,144");
  memcpy ((guint8 *) g_bytes_get_data (bmp, NULL) + 18, "\x40\x1f\0\0\x40\x1f\0", 8);
  assert_refused (bmp, "a.bmp", "it is 8000x8000, and the limits are");
}

static void
test_a_raw_file_may_begin_like_a_bmp (void)
{
  g_autoptr (GBytes) raw = make_noise (QM_RAW_MOTION_SIZE);

  memcpy ((guint8 *) g_bytes_get_data (raw, NULL), "BMBMBMBMBMBMBMBMBMBMBMBMBMBMBMBM", 33);

  g_autoptr (QmStill) still = qm_still_parse (raw, "STILL.DAT", NULL);

  g_assert_cmpint (qm_still_get_height (still), ==, 256);
}

static void
assert_added (const gchar *folder, const gchar *wish, GBytes *bytes, const gchar *expected)
{
  g_autofree gchar *name = qm_album_add (folder, wish, bytes, NULL);

  g_assert_cmpstr (name, ==, expected);
}

static void
test_the_album_keeps_to_its_folder (void)
{
  static const gchar *const names[] = { "../out.png", "/tmp/out", "..", ".hidden", "", "a\nb" };
  g_autoptr (TestFolder) home = test_folder_new ();
  g_autofree gchar *folder = g_build_filename (home, "stills", NULL);
  g_autofree gchar *link = g_build_filename (folder, "link.png", NULL);
  g_autoptr (GBytes) png = make_file ("png");
  g_autoptr (GError) error = NULL;

  assert_added (home, "out", png, "out.png");
  assert_added (folder, "in", png, "in.png");
  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    assert_added (folder, names[i], png, NULL);
    g_assert_null (qm_album_find (folder, names[i], NULL));
  }
  g_assert_no_errno (symlink ("../out.png", link));
  g_assert_null (qm_album_find (folder, "link", &error));
  g_assert_error (error, QM_ROOM_ERROR, QM_ROOM_ERROR_NOT_FOUND);
  assert_added (folder, "link", png, "link-2.png");
}

static void
test_the_album_adds_lists_and_shows (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autoptr (QmStill) still = qm_still_new (make_halves (0xff0000ff, 0x0000ffff));
  g_autoptr (GBytes) jpeg = make_file ("jpeg"), raw = make_noise (QM_RAW_MOTION_SIZE);
  g_autoptr (GBytes) half = g_bytes_new_from_bytes (jpeg, 0, 700);
  g_autoptr (JsonObject) list = json_object_new ();

  still->camera = g_strdup ("Café");
  still->time = g_date_time_new_from_iso8601 ("2026-03-02T10:30:00+01:00", NULL);

  g_autoptr (GBytes) png = qm_still_encode (still, "png", NULL);

  assert_added (folder, "b.png", jpeg, "b.jpg");
  assert_added (folder, "b.jpg", jpeg, "b-2.jpg");
  assert_added (folder, "c", raw, "c.raw");
  assert_added (folder, "d.jpg", half, NULL);
  assert_added (folder, "a", png, "a.png");
  g_assert_true (qm_album_list (folder, 0, 1, list, NULL));
  g_assert_cmpint (json_object_get_int_member (list, "total"), ==, 4);

  JsonArray *stills = json_object_get_array_member (list, "stills");
  JsonObject *newest = json_array_get_object_element (stills, 0);

  g_assert_cmpuint (json_array_get_length (stills), ==, 1);
  g_assert_cmpstr (json_object_get_string_member (newest, "camera"), ==, "Café");
  g_assert_cmpstr (json_object_get_string_member (newest, "time"), ==, "2026-03-02T09:30:00Z");

  g_autoptr (GBytes) thumbnail = qm_album_make_thumbnail (folder, "a", 32, NULL);
  g_autoptr (QmStill) small = qm_still_decode (thumbnail, NULL);
  g_autoptr (GBytes) pdf = qm_album_make_pdf (folder, "b-2", "a4", NULL);

  g_assert_cmpint (qm_still_get_width (small), ==, 32);
  g_assert_cmpint (qm_still_get_height (small), ==, 16);
  g_assert_cmpmem (g_bytes_get_data (pdf, NULL), 5, "%PDF-", 5);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/still/any-raw-bytes-survive-png", test_any_raw_bytes_survive_png);
  g_test_add_func (
      "/still/an-edited-png-forgets-its-raw-bytes", test_an_edited_png_forgets_its_raw_bytes);
  g_test_add_func (
      "/still/fields-are-woven-and-colours-are-bt601", test_fields_are_woven_and_colours_are_bt601);
  g_test_add_func ("/still/transparency-lies-over-white", test_transparency_lies_over_white);
  g_test_add_func ("/still/a-jpeg-is-turned-upright", test_a_jpeg_is_turned_upright);
  g_test_add_func ("/still/bad-files-are-refused", test_bad_files_are_refused);
  g_test_add_func ("/still/a-raw-file-may-begin-like-a-bmp", test_a_raw_file_may_begin_like_a_bmp);
  g_test_add_func ("/album/keeps-to-its-folder", test_the_album_keeps_to_its_folder);
  g_test_add_func ("/album/adds-lists-and-shows", test_the_album_adds_lists_and_shows);
  return g_test_run ();
}
