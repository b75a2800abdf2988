#include "ui/room/record/trim.h"

#include <glib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
  guint32 size; /* big-endian, and counts this header */
  gchar type[4];
} Box;

static gboolean
is (const Box *box, const gchar *type)
{
  return memcmp (box->type, type, sizeof box->type) == 0;
}

void
qm_trim_mp4 (int descriptor)
{
  struct stat status;
  off_t position = 0, whole = 0;
  Box box;

  if (fstat (descriptor, &status) != 0)
    return;
  while (position + (off_t) sizeof box <= status.st_size) {
    if (pread (descriptor, &box, sizeof box, position) != sizeof box ||
        (position == 0 && !is (&box, "ftyp")) || GUINT32_FROM_BE (box.size) < sizeof box)
      return;
    position += GUINT32_FROM_BE (box.size);
    if (position <= status.st_size && is (&box, "mdat"))
      whole = position;
  }
  if (ftruncate (descriptor, whole) != 0)
    g_debug ("The broken end of a recording stays");
}
