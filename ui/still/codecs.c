#include "ui/still/codecs.h"

#include <png.h>
#include <string.h>

#define JPEG_QUALITY "88"
#define PNG_COMPRESSION "3"
#define MAX_CAMERA_LENGTH 256
#define PIECE 4096

/* Keywords of PNG's text chunks. The last is ours, and ends in the version of what it holds: the
 * SHA-256 of the pixels, a space, and the raw planes in Base64. */
#define CAMERA_KEY "Source"
#define TIME_KEY "Creation Time"
#define PLANES_KEY "quadmeet planes 1"
#define OPTION(key) "tEXt::" key

typedef struct {
  gint width, height;
  gint64 n_decoded;
} Progress;

const gchar *
qm_still_sniff (GBytes *bytes)
{
  static const gchar *const types[][2] = { { "\x89PNG", "png" }, { "\xff\xd8\xff", "jpeg" },
    { "BM", "bmp" } };

  for (guint i = 0; i < G_N_ELEMENTS (types); i++) {
    gsize length = strlen (types[i][0]);

    if (g_bytes_get_size (bytes) >= length &&
        memcmp (g_bytes_get_data (bytes, NULL), types[i][0], length) == 0)
      return types[i][1];
  }
  return NULL;
}

static gchar *
parse_camera (const gchar *text)
{
  if (!text || !*text)
    return NULL;

  g_autofree gchar *cut = g_strndup (text, MAX_CAMERA_LENGTH);
  gchar *camera = g_utf8_make_valid (cut, -1);

  for (gchar *c = camera; *c; c++)
    *c = g_ascii_iscntrl (*c) ? ' ' : *c;
  return camera;
}

static GDateTime *
parse_time (const gchar *text)
{
  g_autoptr (GTimeZone) local = g_time_zone_new_local ();

  return text ? g_date_time_new_from_iso8601 (text, local) : NULL;
}

static gchar *
digest (GdkPixbuf *pixels)
{
  g_autoptr (GChecksum) sum = g_checksum_new (G_CHECKSUM_SHA256);

  for (gint y = 0; y < gdk_pixbuf_get_height (pixels); y++) {
    g_checksum_update (sum,
        gdk_pixbuf_read_pixels (pixels) + (gsize) y * gdk_pixbuf_get_rowstride (pixels),
        3 * gdk_pixbuf_get_width (pixels));
  }
  return g_strconcat (g_checksum_get_string (sum), " ", NULL);
}

/* An editor may have changed the pixels and kept the text. */
static GBytes *
parse_planes (const gchar *text, GdkPixbuf *pixels)
{
  g_autofree gchar *prefix = text ? digest (pixels) : NULL;
  gsize size;

  if (!prefix || !g_str_has_prefix (text, prefix))
    return NULL;

  guchar *planes = g_base64_decode (text + strlen (prefix), &size);

  return g_bytes_new_take (planes, size);
}

static gchar *
print_planes (const QmStill *still)
{
  g_autofree gchar *prefix = digest (still->pixels);
  g_autofree gchar *text =
      g_base64_encode (g_bytes_get_data (still->planes, NULL), g_bytes_get_size (still->planes));

  return g_strconcat (prefix, text, NULL);
}

static gboolean
is_too_large (const Progress *progress)
{
  return MAX (progress->width, progress->height) > QM_STILL_MAX_SIDE ||
      (gint64) progress->width * progress->height > QM_STILL_MAX_MEGAPIXELS * 1000000;
}

static void
on_size_known (GdkPixbufLoader *loader, gint width, gint height, Progress *progress)
{
  *progress = (Progress){ width, height };
  /* This makes the loader give up before it allocates. */
  if (is_too_large (progress))
    gdk_pixbuf_loader_set_size (loader, 0, 0);
}

static void
on_decoded (GdkPixbufLoader *loader, gint x, gint y, gint width, gint height, Progress *progress)
{
  progress->n_decoded += (gint64) width * height;
}

/* In pieces, as a loader that has given up still inflates all that it was given. Returns whether
 * the picture is whole. That is judged before closing, when a loader makes up what is missing. */
static gboolean
feed (GdkPixbufLoader *loader, GBytes *bytes, const Progress *progress, GError **error)
{
  gsize size;
  const guchar *data = g_bytes_get_data (bytes, &size);

  for (gsize done = 0; done < size && !is_too_large (progress); done += PIECE) {
    if (!gdk_pixbuf_loader_write (loader, data + done, MIN (PIECE, size - done), error))
      return FALSE;
  }

  gboolean is_whole = progress->n_decoded >= (gint64) progress->width * progress->height;

  return gdk_pixbuf_loader_close (loader, NULL) && is_whole;
}

/* An interlaced PNG covers its area long before its end. */
static gboolean
lacks_end (GBytes *bytes, const gchar *type)
{
  return g_str_equal (type, "png") &&
      !memmem (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), "IEND", 4);
}

static GdkPixbuf *
load (GBytes *bytes, const gchar *type, GError **error)
{
  g_autoptr (GdkPixbufLoader) loader = gdk_pixbuf_loader_new_with_type (type, error);
  g_autoptr (GError) cause = NULL;
  Progress progress = { 0 };

  if (!loader)
    return NULL;
  g_signal_connect (loader, "size-prepared", G_CALLBACK (on_size_known), &progress);
  g_signal_connect (loader, "area-updated", G_CALLBACK (on_decoded), &progress);

  gboolean is_whole = feed (loader, bytes, &progress, &cause);
  GdkPixbuf *pixels = gdk_pixbuf_loader_get_pixbuf (loader);

  if (is_too_large (&progress))
    return qm_still_refuse (error,
        "it is %dx%d, and the limits are %d megapixels and %d pixels a side. Scale it down",
        progress.width, progress.height, QM_STILL_MAX_MEGAPIXELS, QM_STILL_MAX_SIDE);
  if (cause)
    return qm_still_refuse (error, "it is damaged or cut short (%s)", cause->message);
  if (!is_whole || !pixels || lacks_end (bytes, type))
    return qm_still_refuse (error, "it is damaged or cut short");
  return g_object_ref (pixels);
}

QmStill *
qm_still_decode (GBytes *bytes, GError **error)
{
  const gchar *type = qm_still_sniff (bytes);

  if (!type)
    return qm_still_refuse (error, "it is not a PNG, JPEG or BMP picture");

  g_autoptr (GdkPixbuf) pixels = load (bytes, type, error);

  if (!pixels)
    return NULL;

  QmStill *still = qm_still_new (gdk_pixbuf_apply_embedded_orientation (pixels));

  still->camera = parse_camera (gdk_pixbuf_get_option (pixels, OPTION (CAMERA_KEY)));
  still->time = parse_time (gdk_pixbuf_get_option (pixels, OPTION (TIME_KEY)));
  still->planes = parse_planes (gdk_pixbuf_get_option (pixels, OPTION (PLANES_KEY)), still->pixels);
  return still;
}

/* Takes @value, which may be NULL for none. */
static void
add_option (GPtrArray *keys, GPtrArray *values, const gchar *key, gchar *value)
{
  if (value) {
    g_ptr_array_add (keys, (gpointer) key);
    g_ptr_array_add (values, value);
  }
}

GBytes *
qm_still_encode (const QmStill *still, const gchar *type, GError **error)
{
  g_autoptr (GPtrArray) keys = g_ptr_array_new_null_terminated (4, NULL, TRUE);
  g_autoptr (GPtrArray) values = g_ptr_array_new_null_terminated (4, g_free, TRUE);
  gchar *data;
  gsize size;

  if (g_str_equal (type, "jpeg")) {
    add_option (keys, values, "quality", g_strdup (JPEG_QUALITY));
  } else if (g_str_equal (type, "png")) {
    add_option (keys, values, "compression", g_strdup (PNG_COMPRESSION));
    add_option (keys, values, OPTION (CAMERA_KEY), parse_camera (still->camera));
    add_option (keys, values, OPTION (TIME_KEY),
        still->time ? g_date_time_format (still->time, "%FT%T%:z") : NULL);
    add_option (keys, values, OPTION (PLANES_KEY), still->planes ? print_planes (still) : NULL);
  }
  if (!gdk_pixbuf_save_to_bufferv (
          still->pixels, &data, &size, type, (GStrv) keys->pdata, (GStrv) values->pdata, error))
    return NULL;
  return g_bytes_new_take (data, size);
}

GBytes *
qm_sample_to_jpeg (GstSample *sample, gint max_width, gint max_height, GError **error)
{
  g_autoptr (QmStill) whole = qm_still_from_sample (sample, error);

  if (!whole)
    return NULL;

  g_autoptr (QmStill) still =
      qm_still_shrink (whole, max_width ? max_width : G_MAXINT, max_height ? max_height : G_MAXINT);

  return qm_still_encode (still, "jpeg", error);
}

static void
give_up (png_structp png, png_const_charp message)
{
  png_longjmp (png, 1);
}

static void
carry_on (png_structp png, png_const_charp message)
{
}

static gboolean
read_head (png_structp png, png_infop info, FILE *file)
{
  if (setjmp (png_jmpbuf (png)))
    return FALSE;
  png_init_io (png, file);
  png_read_info (png, info);
  return TRUE;
}

/* gdk-pixbuf gives the text only once it has made and filled a whole picture. */
void
qm_png_peek (const gchar *path, gchar **camera, GDateTime **time)
{
  FILE *file = fopen (path, "rbe");

  if (!file)
    return;

  png_structp png = png_create_read_struct (PNG_LIBPNG_VER_STRING, NULL, give_up, carry_on);
  png_infop info = png_create_info_struct (png);
  png_textp texts = NULL;
  gint n_texts = read_head (png, info, file) ? png_get_text (png, info, &texts, NULL) : 0;

  for (png_textp text = texts; n_texts > 0; n_texts--, text++) {
    gboolean is_latin1 = text->compression < PNG_ITXT_COMPRESSION_NONE;

    if (!*camera && g_str_equal (text->key, CAMERA_KEY)) {
      g_autofree gchar *name =
          g_convert (text->text, -1, "UTF-8", is_latin1 ? "ISO-8859-1" : "UTF-8", NULL, NULL, NULL);

      *camera = parse_camera (name);
    } else if (!*time && g_str_equal (text->key, TIME_KEY)) {
      *time = parse_time (text->text);
    }
  }
  png_destroy_read_struct (&png, &info, NULL);
  fclose (file);
}
