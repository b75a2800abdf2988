#include "ui/room/record/trim.h"

#include <gst/base/gstbytereader.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Of the movie's header or of a fragment's. */
#define MAX_HEADER_SIZE (1 << 20)

typedef struct {
  guint32 size; /* big-endian, and counts this header */
  gchar type[4];
} Box;

static gboolean
is (const Box *box, const gchar *type)
{
  return memcmp (box->type, type, sizeof box->type) == 0;
}

/* Where things are in a file that may end anywhere. */
typedef struct {
  off_t whole;                /* the end of the last whole fragment */
  off_t movie, last_fragment; /* 0 if there is none */
} Survey;

static gboolean
survey (int descriptor, Survey *found)
{
  struct stat status;
  off_t position = 0, fragment = 0;
  Box box;

  if (fstat (descriptor, &status) != 0)
    return FALSE;
  while (position + (off_t) sizeof box <= status.st_size) {
    if (pread (descriptor, &box, sizeof box, position) != sizeof box ||
        (position == 0 && !is (&box, "ftyp")))
      return FALSE;
    /* A power cut can leave zeros at the end. */
    if (GUINT32_FROM_BE (box.size) < sizeof box)
      return found->last_fragment > 0;
    if (is (&box, "moov"))
      found->movie = position;
    if (is (&box, "moof"))
      fragment = position;
    position += GUINT32_FROM_BE (box.size);
    if (position <= status.st_size && is (&box, "mdat")) {
      found->whole = position;
      found->last_fragment = fragment;
    }
  }
  return TRUE;
}

void
qm_trim_mp4 (int descriptor)
{
  Survey found = { 0 };

  if (survey (descriptor, &found) && ftruncate (descriptor, found.whole) != 0)
    g_debug ("The broken end of a recording stays");
}

static GBytes *
read_box (int descriptor, off_t position)
{
  Box box = { 0 };
  gsize size = pread (descriptor, &box, sizeof box, position) == sizeof box
      ? MIN (GUINT32_FROM_BE (box.size), MAX_HEADER_SIZE)
      : 0;
  gpointer data = g_malloc (size);
  gssize got = pread (descriptor, data, size, position);

  return g_bytes_new_take (data, MAX (got, 0));
}

/* 0 past the end. */
static guint32
read_word (GstByteReader *reader)
{
  guint32 word = 0;

  gst_byte_reader_get_uint32_be (reader, &word);
  return word;
}

/* What a box holds. @path is its type after those of the boxes around it. Nothing if there is none.
 */
static GstByteReader
enter (GBytes *boxes, const gchar *path)
{
  GstByteReader reader =
      GST_BYTE_READER_INIT (g_bytes_get_data (boxes, NULL), g_bytes_get_size (boxes));

  while (*path) {
    guint32 size = read_word (&reader), type = read_word (&reader);
    GstByteReader inside;

    if (size < sizeof (Box) ||
        !gst_byte_reader_get_sub_reader (&reader, &inside, size - sizeof (Box)))
      return (GstByteReader) GST_BYTE_READER_INIT (NULL, 0);
    if (type == GST_READ_UINT32_BE (path)) {
      reader = inside;
      path += sizeof type;
    }
  }
  return reader;
}

/* The fields and flags that follow are those of ISO/IEC 14496-12. */
static guint32
read_timescale (GBytes *movie)
{
  GstByteReader header = enter (movie, "moovtrakmdiamdhd");

  gst_byte_reader_skip (&header, read_word (&header) >> 24 ? 16 : 8);
  return read_word (&header);
}

static guint64
read_start (GBytes *fragment)
{
  GstByteReader start = enter (fragment, "mooftraftfdt");
  guint64 high = read_word (&start) >> 24 ? read_word (&start) : 0;

  return high << 32 | read_word (&start);
}

static guint32
read_default_duration (GBytes *fragment)
{
  GstByteReader header = enter (fragment, "mooftraftfhd");
  guint32 flags = read_word (&header);

  gst_byte_reader_skip (&header, 4 + (flags & 0x1 ? 8 : 0) + (flags & 0x2 ? 4 : 0));
  return flags & 0x8 ? read_word (&header) : 0;
}

static guint64
read_duration (GBytes *fragment)
{
  GstByteReader run = enter (fragment, "mooftraftrun");
  guint32 flags = read_word (&run);
  guint64 n_samples = read_word (&run), duration = 0;

  if (!(flags & 0x100))
    return n_samples * read_default_duration (fragment);
  gst_byte_reader_skip (&run, 4 * __builtin_popcount (flags & 0x5));
  for (; n_samples > 0 && gst_byte_reader_get_remaining (&run) >= 4; n_samples--) {
    duration += read_word (&run);
    gst_byte_reader_skip (&run, 4 * __builtin_popcount (flags & 0xe00));
  }
  return duration;
}

GTimeSpan
qm_measure_mp4 (int descriptor)
{
  Survey found = { 0 };

  if (!survey (descriptor, &found) || !found.movie || !found.last_fragment)
    return 0;

  g_autoptr (GBytes) movie = read_box (descriptor, found.movie);
  g_autoptr (GBytes) fragment = read_box (descriptor, found.last_fragment);
  guint32 timescale = read_timescale (movie);
  guint64 end = read_start (fragment) + read_duration (fragment);

  return timescale ? MIN (gst_util_uint64_scale (end, G_TIME_SPAN_SECOND, timescale), G_MAXINT64)
                   : 0;
}
