#include "ui/room/archive/ledger.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "ui/room/archive/files.h"

#define LINES_PER_PAGE 1000
#define NAME_DIGITS 9
#define MAX_PAGE_BYTES (2 << 20)
#define MAX_BYTES G_GINT64_CONSTANT (999999999999)
#define MAX_SMALL 999999999
#define MAX_TIME G_GINT64_CONSTANT (200000000000000)

enum {
  BEGUN = '?',
  FINISHED = '+',
  STRUCK = '-'
};

struct _QmLedger {
  int folder;
  GHashTable *counts; /* by page, of the lines that are not struck out */
  QmEntry last;
  int file, open_page; /* the one last used */
};

static gint
page_of (const QmEntry *entry)
{
  return entry->number / LINES_PER_PAGE;
}

static gchar *
name_of (gint page)
{
  return g_strdup_printf ("%0*d", NAME_DIGITS, page);
}

QmLedger *
qm_ledger_new (int folder)
{
  QmLedger *self = g_new (QmLedger, 1);

  *self = (QmLedger){ folder, g_hash_table_new_full (g_int_hash, g_int_equal, NULL, g_free),
    .file = -1 };
  return self;
}

static void
close_page (QmLedger *self)
{
  if (self->file >= 0)
    close (g_steal_fd (&self->file));
}

void
qm_ledger_free (QmLedger *self)
{
  close_page (self);
  close (self->folder);
  g_hash_table_unref (self->counts);
  g_free (self);
}

static gboolean
turn_to (QmLedger *self, gint page, int flags)
{
  if (self->file >= 0 && self->open_page == page)
    return TRUE;

  g_autofree gchar *name = name_of (page);

  close_page (self);
  self->open_page = page;
  self->file = openat (self->folder, name, O_RDWR | O_NOFOLLOW | O_CLOEXEC | flags, 0666);
  if (self->file >= 0 && (flags & O_CREAT))
    fsync (self->folder);
  return self->file >= 0;
}

typedef struct {
  gint page, lines;
} Count;

static Count *
count_of (QmLedger *self, gint page)
{
  Count *count = g_hash_table_lookup (self->counts, &page);

  if (!count) {
    count = g_memdup2 (&(Count){ page }, sizeof (Count));
    g_hash_table_insert (self->counts, &count->page, count);
  }
  return count;
}

/* The last page stays, for the numbers to go on from. */
static void
remove_if_spent (QmLedger *self, gint page)
{
  if (page >= page_of (&self->last) || count_of (self, page)->lines > 0)
    return;

  g_autofree gchar *name = name_of (page);

  close_page (self);
  unlinkat (self->folder, name, 0);
  g_hash_table_remove (self->counts, &page);
}

/* Reads a number and the space after it. Once one has failed, @text is NULL. */
static gint64
read_number (gchar **text, gint64 min, gint64 max)
{
  gchar *end = NULL;
  gint64 number = *text ? g_ascii_strtoll (*text, &end, 10) : 0;

  *text = end && end > *text && *end == ' ' && number >= min && number <= max ? end + 1 : NULL;
  return number;
}

static gboolean
parse_line (gchar *line, QmEntry *entry)
{
  gchar *rest = line[0] && strchr ("?+-", line[0]) && line[1] == ' ' ? line + 2 : NULL;

  entry->bytes = read_number (&rest, 0, MAX_BYTES);
  entry->thumbnail_bytes = read_number (&rest, 0, MAX_SMALL);
  entry->length = read_number (&rest, 0, MAX_SMALL);
  entry->number = read_number (&rest, 1, MAX_BYTES);
  entry->time = read_number (&rest, 0, MAX_TIME);
  entry->utc_offset = read_number (&rest, -86399, 86399);
  entry->ring_time = read_number (&rest, 0, MAX_TIME);
  entry->lead = read_number (&rest, 0, MAX_SMALL);

  gchar *space = rest ? strchr (rest, ' ') : NULL;

  if (!space)
    return FALSE;
  *space = '\0';

  g_autofree gchar *camera = g_uri_unescape_string (space + 1, NULL);

  if (!camera || !g_utf8_validate (camera, -1, NULL) || !qm_cause_parse (rest, &entry->cause))
    return FALSE;
  entry->camera = g_intern_string (camera);
  return TRUE;
}

static gboolean
read_page (QmLedger *self, gint page, QmLedgerFunc function, gpointer data)
{
  g_autoptr (GString) buffer = g_string_sized_new (MAX_PAGE_BYTES);
  gchar *text = buffer->str;
  gssize size = turn_to (self, page, 0) ? pread (self->file, text, MAX_PAGE_BYTES, 0) : -1;

  if (size < 0)
    return FALSE;
  for (gchar *line = text, *end; (end = memchr (line, '\n', text + size - line)); line = end + 1) {
    QmEntry entry = { .place = line - text };

    *end = '\0';
    if (!parse_line (line, &entry) || page_of (&entry) != page || entry.number <= self->last.number)
      continue;
    self->last = entry;
    if (line[0] != STRUCK) {
      count_of (self, page)->lines++;
      function (&entry, line[0] == FINISHED, data);
    }
  }
  return TRUE;
}

static gint
compare_pages (gconstpointer page, gconstpointer other)
{
  return *(const gint *) page - *(const gint *) other;
}

static GArray *
list_pages (QmLedger *self)
{
  int descriptor = qm_files_open_folder (self->folder, ".", FALSE);
  DIR *folder = descriptor < 0 ? NULL : fdopendir (descriptor);

  if (!folder)
    return NULL;

  GArray *pages = g_array_new (FALSE, FALSE, sizeof (gint));
  guint64 page;

  for (const struct dirent *file; (file = readdir (folder));) {
    if (strlen (file->d_name) == NAME_DIGITS &&
        g_ascii_string_to_unsigned (file->d_name, 10, 0, MAX_SMALL, &page, NULL))
      g_array_append_vals (pages, &(gint){ page }, 1);
  }
  closedir (folder);
  g_array_sort (pages, compare_pages);
  return pages;
}

gboolean
qm_ledger_read (QmLedger *self, QmLedgerFunc function, gpointer data)
{
  g_autoptr (GArray) pages = list_pages (self);

  if (!pages)
    return FALSE;
  for (guint i = 0; i < pages->len; i++) {
    if (!read_page (self, g_array_index (pages, gint, i), function, data))
      return FALSE;
  }
  for (guint i = 0; i < pages->len; i++)
    remove_if_spent (self, g_array_index (pages, gint, i));
  return TRUE;
}

const QmEntry *
qm_ledger_get_last (QmLedger *self)
{
  return &self->last;
}

/* What may change comes first, in fields of fixed width. */
static gchar *
format_line (const QmEntry *entry, gchar state)
{
  g_autofree gchar *camera = g_uri_escape_string (entry->camera, NULL, TRUE);

  return g_strdup_printf ("%c %012" G_GINT64_FORMAT " %09d %09d %" G_GINT64_FORMAT
                          " %" G_GINT64_FORMAT " %d %" G_GINT64_FORMAT " %d %s %s\n",
      state, entry->bytes, entry->thumbnail_bytes, entry->length, entry->number, entry->time,
      entry->utc_offset, entry->ring_time, entry->lead, qm_cause_get_name (entry->cause), camera);
}

static gboolean
write_at (QmLedger *self, off_t place, const gchar *text, gsize length)
{
  return lseek (self->file, place, SEEK_SET) == place &&
      qm_files_write_all (self->file, text, length) == 0;
}

static gboolean
flush (QmLedger *self)
{
  return fdatasync (self->file) == 0 || errno == EINVAL;
}

/* Ends the line that a crash or a full disk may have left unfinished. */
static off_t
find_end (QmLedger *self)
{
  off_t end = lseek (self->file, 0, SEEK_END);
  gchar last = '\n';

  if (end > 0 && pread (self->file, &last, 1, end - 1) < 0)
    return -1;
  if (last == '\n')
    return end;
  /* No name has this, so that what is left of the line cannot pass for an entry. */
  return write_at (self, end, "%\n", 2) ? end + 2 : -1;
}

gboolean
qm_ledger_begin (QmLedger *self, QmEntry *entry)
{
  gint page_before = page_of (&self->last);

  entry->number = self->last.number + 1;
  if (!turn_to (self, page_of (entry), O_CREAT) || (entry->place = find_end (self)) < 0)
    return FALSE;

  g_autofree gchar *line = format_line (entry, BEGUN);

  if (!write_at (self, entry->place, line, strlen (line)))
    return FALSE;
  self->last = *entry;
  if (!flush (self))
    return FALSE;
  count_of (self, page_of (entry))->lines++;
  remove_if_spent (self, page_before);
  return TRUE;
}

gboolean
qm_ledger_finish (QmLedger *self, const QmEntry *entry)
{
  g_autofree gchar *line = format_line (entry, FINISHED);

  return turn_to (self, page_of (entry), 0) && write_at (self, entry->place, line, strlen (line)) &&
      flush (self);
}

gboolean
qm_ledger_strike (QmLedger *self, const QmEntry *entry)
{
  if (!turn_to (self, page_of (entry), 0) || !write_at (self, entry->place, &(gchar){ STRUCK }, 1))
    return FALSE;
  count_of (self, page_of (entry))->lines--;
  remove_if_spent (self, page_of (entry));
  return TRUE;
}
