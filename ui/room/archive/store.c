#include "ui/room/archive/store.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "ui/room/archive/claim.h"
#include "ui/room/archive/files.h"
#include "ui/room/archive/ledger.h"
#include "ui/room/record/disk.h"
#include "ui/room/record/trim.h"

#define BATCH 64
#define AUDIT_INTERVAL (QM_MS_PER_DAY / 24)
/* A longer time since the last entry is taken for a wrong clock, then or now. */
#define MAX_DOWNTIME (366 * QM_MS_PER_DAY)
/* A clock that gains more on the steady one has been set. */
#define MAX_CLOCK_GAIN (QM_MS_PER_DAY / 24 / 60)

typedef struct {
  QmEntry entry;
  GList link;
} Item;

struct _QmStore {
  gchar *folder;
  int root;
  struct stat claimed;
  QmLedger *ledger;
  QmCatalogue *catalogue;

  GQueue ring, unfinished; /* of Item, by number */
  gint64 bytes;            /* in the ring */
  gint64 ring_time_offset; /* from the steady clock */
  gint64 wall_offset;      /* the same, as the last line of the ledger has it */
  GList *next_to_audit;
  gint64 audit_due;
};

static gboolean
fail_on (QmStore *self, const gchar *verb, const QmEntry *entry, GError **error)
{
  int cause = errno;
  g_autofree gchar *path = qm_entry_get_path (entry, QM_PART_FILE);

  errno = cause;
  return qm_files_fail (error, verb, self->folder, path);
}

static gboolean
is_gone (int cause)
{
  return cause == ENOENT || cause == ENOTDIR || cause == ELOOP;
}

static Item *
item_new (const QmEntry *entry)
{
  Item *item = g_new (Item, 1);

  *item = (Item){ *entry, { item } };
  return item;
}

static void
enter_ring (QmStore *self, Item *item)
{
  GList *before = self->ring.tail;

  while (before && ((Item *) before->data)->entry.number > item->entry.number)
    before = before->prev;
  g_queue_insert_after_link (&self->ring, before, &item->link);
  self->bytes += item->entry.bytes + item->entry.thumbnail_bytes;
  qm_catalogue_add (self->catalogue, &item->entry);
}

static void
leave_ring (QmStore *self, Item *item)
{
  if (self->next_to_audit == &item->link)
    self->next_to_audit = item->link.next;
  qm_catalogue_remove (self->catalogue, &item->entry);
  self->bytes -= item->entry.bytes + item->entry.thumbnail_bytes;
  g_queue_unlink (&self->ring, &item->link);
  g_free (item);
}

/* Removes those of its files that are still the archive's own, and then its line. */
static gboolean
erase (QmStore *self, const QmEntry *entry, gint64 bytes, gint64 thumbnail_bytes)
{
  g_auto (QmDescriptor) day = qm_files_open_day (self->root, entry, FALSE);

  if (day < 0)
    return is_gone (errno) && qm_ledger_strike (self->ledger, entry);
  if ((thumbnail_bytes &&
          qm_files_remove_own (day, entry, QM_PART_THUMBNAIL, thumbnail_bytes) != 0) ||
      (bytes && qm_files_remove_own (day, entry, QM_PART_FILE, bytes) != 0))
    return FALSE;
  qm_files_remove_day (self->root, entry);
  return qm_ledger_strike (self->ledger, entry);
}

static gint64
measure_jpeg (int day, const QmEntry *entry, QmPart part)
{
  g_auto (QmDescriptor) file = qm_files_open_own (day, entry, part, QM_ANY_SIZE);

  if (file < 0)
    return errno == ENOENT ? 0 : -1;
  errno = 0;
  if (qm_files_is_whole_jpeg (file))
    return lseek (file, 0, SEEK_END);
  return errno == EIO ? -1 : qm_files_remove_own (day, entry, part, QM_ANY_SIZE);
}

static gint64
measure_clip (int day, QmEntry *entry, gboolean after_crash)
{
  g_auto (QmDescriptor) file = qm_files_open_own (day, entry, QM_PART_FILE, QM_ANY_SIZE);

  if (file < 0)
    return errno == ENOENT ? 0 : -1;
  /* It is still being written if the folder has only been away for a moment. */
  if (after_crash && flock (file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    return -1;
  if (after_crash)
    qm_trim_mp4 (file);
  errno = 0;
  entry->length = MIN (qm_measure_mp4 (file) / 1000, QM_MS_PER_DAY);
  /* What cannot be read is not known to be empty. */
  if (entry->length == 0 && errno == EIO)
    return -1;
  return entry->length > 0 ? lseek (file, 0, SEEK_END) : 0;
}

/* Finishes @item with what is on the disk, and copies it to @result; or erases it if that is of no
 * use. After a failure it stays unfinished, for the next start. */
static gboolean
settle (QmStore *self, Item *item, gboolean after_crash, QmEntry *result)
{
  QmEntry *entry = &item->entry;
  g_auto (QmDescriptor) day = qm_files_open_day (self->root, entry, FALSE);

  if (day < 0 && !is_gone (errno))
    return FALSE;
  if (day >= 0) {
    entry->bytes = qm_entry_is_clip (entry) ? measure_clip (day, entry, after_crash)
                                            : measure_jpeg (day, entry, QM_PART_FILE);
    if (entry->bytes < 0)
      return FALSE;

    gint64 thumbnail_bytes = measure_jpeg (day, entry, QM_PART_THUMBNAIL);

    entry->thumbnail_bytes = MAX (0, thumbnail_bytes);
    fsync (day);
  }
  if (entry->bytes > 0 ? !qm_ledger_finish (self->ledger, entry)
                       : !erase (self, entry, QM_ANY_SIZE, QM_ANY_SIZE))
    return FALSE;

  *result = *entry;
  g_queue_unlink (&self->unfinished, &item->link);
  if (entry->bytes > 0)
    enter_ring (self, item);
  else
    g_free (item);
  return TRUE;
}

static void
take_line (const QmEntry *entry, gboolean is_finished, gpointer data)
{
  QmStore *self = data;
  Item *item = item_new (entry);

  if (is_finished)
    enter_ring (self, item);
  else
    g_queue_push_tail_link (&self->unfinished, &item->link);
}

static gboolean
load (QmStore *self, QmMoment now, GError **error)
{
  if (!qm_ledger_read (self->ledger, take_line, self))
    return qm_files_fail (error, "open the list in", self->folder, QM_LEDGER_FOLDER);

  const QmEntry *last = qm_ledger_get_last (self->ledger);
  gint64 downtime = now.wall - last->time;

  self->ring_time_offset =
      last->ring_time + (downtime > 0 && downtime < MAX_DOWNTIME ? downtime : 0) - now.steady;
  self->wall_offset = now.wall - now.steady;
  self->audit_due = now.steady;
  for (GList *link = self->unfinished.head, *next; link; link = next) {
    next = link->next;
    settle (self, link->data, TRUE, &(QmEntry){ 0 });
  }
  return TRUE;
}

QmStore *
qm_store_open (const gchar *folder, const gchar *room_path, QmCatalogue *catalogue, QmMoment now,
    GError **error)
{
  g_auto (QmDescriptor) root = mkdir (folder, 0777) == 0 || errno == EEXIST
      ? open (folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC)
      : -1;

  if (root < 0) {
    qm_files_fail (error, "write", folder, NULL);
    return NULL;
  }

  int claim = qm_archive_claim (root, folder, room_path, error);

  if (claim < 0)
    return NULL;

  g_autoptr (QmStore) self = g_new (QmStore, 1);

  *self = (QmStore){ g_strdup (folder), g_steal_fd (&root), .ledger = qm_ledger_new (claim),
    .catalogue = catalogue };
  fstat (claim, &self->claimed);
  return load (self, now, error) ? g_steal_pointer (&self) : NULL;
}

static void
free_items (GQueue *items)
{
  for (GList *link; (link = g_queue_pop_head_link (items));)
    g_free (link->data);
}

void
qm_store_close (QmStore *self)
{
  qm_catalogue_clear (self->catalogue);
  free_items (&self->ring);
  free_items (&self->unfinished);
  qm_ledger_free (self->ledger);
  close (self->root);
  g_free (self->folder);
  g_free (self);
}

gboolean
qm_store_is_in_place (QmStore *self)
{
  g_autofree gchar *path = g_build_filename (self->folder, QM_LEDGER_FOLDER, NULL);
  struct stat found;

  return stat (path, &found) == 0 && found.st_dev == self->claimed.st_dev &&
      found.st_ino == self->claimed.st_ino;
}

gboolean
qm_store_check (QmStore *self, const QmEntry *suspect, GError **error)
{
  errno = qm_disk_check_space (self->folder);
  if (errno != 0)
    return qm_files_fail (error, "write", self->folder, NULL);
  if (!suspect)
    return TRUE;

  g_auto (QmDescriptor) day = qm_files_open_day (self->root, suspect, TRUE);

  if (day < 0 || qm_files_try_writing (day) != 0)
    return fail_on (self, "write", suspect, error);
  qm_files_remove_day (self->root, suspect);
  return TRUE;
}

/* The line comes before the files, so that no crash leaves a file that the ring does not know.
 * Returns the day's folder. */
static int
begin (QmStore *self, QmEntry *entry, QmMoment now, GError **error)
{
  if (!qm_store_check (self, NULL, error))
    return -1;

  g_auto (QmDescriptor) day = qm_files_open_day (self->root, entry, TRUE);
  gint first_day = qm_entry_get_day (entry);

  while (day >= 0 && !qm_files_are_names_free (day, entry))
    entry->time++;
  if (qm_entry_get_day (entry) != first_day)
    return begin (self, entry, now, error);

  entry->ring_time = now.steady + self->ring_time_offset;
  if (day < 0 || !qm_ledger_begin (self->ledger, entry)) {
    fail_on (self, "write", entry, error);
    return -1;
  }
  self->wall_offset = now.wall - now.steady;
  g_queue_push_tail_link (&self->unfinished, &item_new (entry)->link);
  return g_steal_fd (&day);
}

gboolean
qm_store_finish (QmStore *self, QmEntry *entry, GError **error)
{
  for (GList *link = self->unfinished.tail; link; link = link->prev) {
    if (qm_entry_compare (&((Item *) link->data)->entry, entry) == 0)
      return settle (self, link->data, FALSE, entry) || fail_on (self, "finish", entry, error);
  }
  return TRUE;
}

static gboolean
abandon (QmStore *self, QmEntry *entry, GError **error)
{
  fail_on (self, "write", entry, error);
  qm_store_finish (self, entry, NULL);
  return FALSE;
}

gboolean
qm_store_add_still (
    QmStore *self, QmEntry *entry, GBytes *picture, GBytes *thumbnail, QmMoment now, GError **error)
{
  g_auto (QmDescriptor) day = begin (self, entry, now, error);

  if (day < 0)
    return FALSE;
  if (qm_files_write_jpeg (day, entry, QM_PART_FILE, picture) != 0 ||
      (thumbnail && qm_files_write_jpeg (day, entry, QM_PART_THUMBNAIL, thumbnail) != 0))
    return abandon (self, entry, error);
  return qm_store_finish (self, entry, error);
}

int
qm_store_begin_clip (QmStore *self, QmEntry *entry, GBytes *thumbnail, QmMoment now, GError **error)
{
  g_auto (QmDescriptor) day = begin (self, entry, now, error);

  if (day < 0)
    return -1;

  g_auto (QmDescriptor) file = qm_files_create (day, entry, QM_PART_FILE);

  if (file < 0 ||
      (thumbnail && qm_files_write_jpeg (day, entry, QM_PART_THUMBNAIL, thumbnail) != 0)) {
    abandon (self, entry, error);
    return -1;
  }
  flock (file, LOCK_EX | LOCK_NB);
  fsync (day);
  return g_steal_fd (&file);
}

/* No limit of size takes the only entry. */
static gboolean
is_beyond (QmStore *self, const QmLimits *limits, QmMoment now)
{
  const Item *oldest = g_queue_peek_head (&self->ring);

  return oldest &&
      ((limits->count && self->ring.length > limits->count) ||
          (limits->bytes && self->bytes > limits->bytes && self->ring.length > 1) ||
          (limits->age &&
              now.steady + self->ring_time_offset - oldest->entry.ring_time > limits->age));
}

/* One that cannot be deleted must not hold up the rest. It keeps its line, for the next start. */
static gboolean
drop_oldest (QmStore *self, QmEntry *culprit, GError **error)
{
  Item *oldest = g_queue_peek_head (&self->ring);

  *culprit = oldest->entry;
  leave_ring (self, oldest);
  return erase (self, culprit, culprit->bytes, culprit->thumbnail_bytes) ||
      fail_on (self, "delete", culprit, error);
}

static void
audit_next (QmStore *self)
{
  Item *item = self->next_to_audit->data;
  g_autofree gchar *path = qm_entry_get_path (&item->entry, QM_PART_FILE);
  struct stat status;

  self->next_to_audit = item->link.next;
  if (fstatat (self->root, path, &status, AT_SYMLINK_NOFOLLOW) == 0
          ? !S_ISREG (status.st_mode) || status.st_size != item->entry.bytes
          : is_gone (errno)) {
    erase (self, &item->entry, 0, item->entry.thumbnail_bytes);
    leave_ring (self, item);
  }
}

/* The next start would take the time that the clock has skipped for time that the room was off. */
static void
note_set_clock (QmStore *self, QmMoment now)
{
  QmEntry mark = { "", now.wall, .ring_time = now.steady + self->ring_time_offset };

  if (now.wall - now.steady > self->wall_offset + MAX_CLOCK_GAIN &&
      qm_ledger_begin (self->ledger, &mark) && qm_ledger_strike (self->ledger, &mark))
    self->wall_offset = now.wall - now.steady;
}

gboolean
qm_store_tidy (
    QmStore *self, const QmLimits *limits, QmMoment now, QmEntry *culprit, GError **error)
{
  note_set_clock (self, now);
  if (!self->next_to_audit && now.steady >= self->audit_due) {
    self->next_to_audit = self->ring.head;
    self->audit_due = now.steady + AUDIT_INTERVAL;
  }
  for (guint i = 0; i < BATCH; i++) {
    if (is_beyond (self, limits, now)) {
      if (!drop_oldest (self, culprit, error))
        break;
    } else if (self->next_to_audit) {
      audit_next (self);
    } else {
      return FALSE;
    }
  }
  return TRUE;
}
