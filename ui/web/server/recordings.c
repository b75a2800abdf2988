#include "ui/web/server/recordings.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "ui/web/server/listener.h"
#include "ui/web/server/reply.h"

#define CHUNK_SIZE ((goffset) 128 * 1024)
#define MAX_JOBS 16

/* Counted references: the message's while it is being answered, and one for a step under way. The
 * fields after the message belong to that step's thread meanwhile. */
typedef struct {
  SoupServerMessage *message;
  gchar *folder, *name, *range;
  gboolean as_attachment;
  gint file;
  gint failure; /* an errno */
  goffset size, next, end;
  GBytes *chunk;
  JsonArray *list;
} Job;

typedef void (*JobFunc) (Job *job);

typedef struct {
  Job *job;
  JobFunc work, done;
} Step;

/* A disk that hangs keeps its threads, whatever becomes of the server. Main thread only. */
static guint n_jobs;

static void
job_clear (gpointer data)
{
  Job *job = data;

  n_jobs--;
  if (job->file >= 0)
    close (job->file);
  g_clear_pointer (&job->chunk, g_bytes_unref);
  g_clear_pointer (&job->list, json_array_unref);
  g_object_unref (job->message);
  g_free (job->folder);
  g_free (job->name);
  g_free (job->range);
}

static void
let_go (Job *job)
{
  g_signal_handlers_disconnect_by_data (job->message, job);
  g_rc_box_release_full (job, job_clear);
}

static Job *
job_new (SoupServerMessage *message, const gchar *folder)
{
  if (n_jobs == MAX_JOBS) {
    qm_reply_error (message, SOUP_STATUS_SERVICE_UNAVAILABLE,
        "%d recordings are being read, which is the limit", MAX_JOBS);
    return NULL;
  }

  Job *job = g_rc_box_new0 (Job);

  n_jobs++;
  *job = (Job){ qm_reply_defer (message), g_strdup (folder), .file = -1 };
  g_signal_connect_swapped (message, "finished", G_CALLBACK (let_go), job);
  g_signal_connect_swapped (message, "disconnected", G_CALLBACK (let_go), job);
  return job;
}

static void
do_work (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  const Step *step = data;

  step->work (step->job);
  g_task_return_boolean (task, TRUE);
}

static void
on_work_done (GObject *source, GAsyncResult *result, gpointer data)
{
  const Step *step = data;

  if (!qm_reply_is_over (step->job->message)) {
    step->done (step->job);
    qm_reply_resume (step->job->message);
  }
  g_rc_box_release_full (step->job, job_clear);
}

static void
take_step (Job *job, JobFunc work, JobFunc done)
{
  Step *step = g_memdup2 (&(Step){ g_rc_box_acquire (job), work, done }, sizeof (Step));
  g_autoptr (GTask) task = g_task_new (NULL, NULL, on_work_done, step);

  g_task_set_task_data (task, step, g_free);
  g_task_run_in_thread (task, do_work);
}

/* NULL if @name is not that of a recording. */
static const gchar *
type_of_recording (const gchar *name)
{
  static const gchar *const types[][2] = { { ".mkv", "video/x-matroska" }, { ".mp4", "video/mp4" },
    { ".mov", "video/quicktime" }, { ".ts", "video/mp2t" } };

  if (name[0] == '.' || strchr (name, '/') || !g_utf8_validate (name, -1, NULL))
    return NULL;
  for (guint i = 0; i < G_N_ELEMENTS (types); i++) {
    if (g_str_has_suffix (name, types[i][0]))
      return types[i][1];
  }
  return NULL;
}

static JsonObject *
describe_file (const gchar *name, const struct stat *status)
{
  g_autoptr (GDateTime) changed = g_date_time_new_from_unix_utc (status->st_mtime);
  g_autofree gchar *time = changed ? g_date_time_format_iso8601 (changed) : g_strdup ("");
  JsonObject *row = json_object_new ();

  json_object_set_string_member (row, "name", name);
  json_object_set_int_member (row, "size", status->st_size);
  json_object_set_string_member (row, "time", time);
  return row;
}

static gint
newest_first (gconstpointer one, gconstpointer other)
{
  return strcmp (json_object_get_string_member ((JsonObject *) other, "time"),
      json_object_get_string_member ((JsonObject *) one, "time"));
}

static void
read_folder (Job *job)
{
  DIR *folder = opendir (job->folder);
  g_autoptr (GList) rows = NULL;
  struct stat status;

  /* It is made on first use. */
  job->failure = folder || errno == ENOENT ? 0 : errno;
  job->list = json_array_new ();
  if (!folder)
    return;
  for (const struct dirent *entry; (entry = readdir (folder));) {
    if (type_of_recording (entry->d_name) &&
        fstatat (dirfd (folder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
        S_ISREG (status.st_mode))
      rows = g_list_prepend (rows, describe_file (entry->d_name, &status));
  }
  closedir (folder);
  rows = g_list_sort (rows, newest_first);
  for (GList *row = rows; row; row = row->next)
    json_array_add_object_element (job->list, row->data);
}

static void
refuse (Job *job)
{
  if (job->failure == ENOENT || job->failure == ELOOP || job->failure == ENAMETOOLONG)
    qm_reply_error (job->message, SOUP_STATUS_NOT_FOUND, "no such recording");
  else
    qm_reply_error (job->message, SOUP_STATUS_INTERNAL_SERVER_ERROR,
        "cannot read the recordings: %s", g_strerror (job->failure));
}

static void
send_list (Job *job)
{
  g_autoptr (JsonObject) body = json_object_new ();

  json_object_set_array_member (body, "recordings", g_steal_pointer (&job->list));
  if (job->failure)
    refuse (job);
  else
    qm_reply_json (job->message, SOUP_STATUS_OK, body);
}

void
qm_recordings_list (SoupServerMessage *message, const gchar *folder)
{
  Job *job = job_new (message, folder);

  if (job)
    take_step (job, read_folder, send_list);
}

guint
qm_range_choose (const gchar *range, goffset size, goffset *start, goffset *end)
{
  *start = 0;
  *end = size;
  /* Several ranges, or nonsense, may be answered with the whole. */
  if (!range ||
      !g_regex_match_simple ("^bytes=(\\d{1,18}-\\d{0,18}|-\\d{1,18})\\z", range, G_REGEX_RAW, 0))
    return SOUP_STATUS_OK;

  const gchar *first = strchr (range, '=') + 1, *second = strchr (range, '-') + 1;
  goffset last = g_ascii_strtoll (second, NULL, 10);

  if (*first == '-') {
    *start = MAX (0, size - last);
  } else {
    *start = g_ascii_strtoll (first, NULL, 10);
    *end = *second ? MIN (size, last + 1) : size;
  }
  return *start < *end ? SOUP_STATUS_PARTIAL_CONTENT : SOUP_STATUS_REQUESTED_RANGE_NOT_SATISFIABLE;
}

static void
read_chunk (Job *job)
{
  gsize wanted = MIN (CHUNK_SIZE, job->end - job->next);
  g_autofree guint8 *data = g_malloc (wanted);
  gssize size = pread (job->file, data, wanted, job->next);

  if (size > 0) {
    job->chunk = g_bytes_new_take (g_steal_pointer (&data), size);
    job->next += size;
  }
}

static void
send_chunk (Job *job)
{
  g_autoptr (GBytes) chunk = g_steal_pointer (&job->chunk);
  SoupMessageBody *body = soup_server_message_get_response_body (job->message);

  if (chunk) {
    soup_message_body_append_bytes (body, chunk);
  } else {
    /* The length has been promised, so only a broken connection can tell of the failure. */
    qm_connection_cut (qm_connection_of (job->message));
    soup_message_body_complete (body);
  }
}

static void
fetch_more (Job *job)
{
  if (job->next < job->end)
    take_step (job, read_chunk, send_chunk);
}

static void
open_file (Job *job)
{
  g_autofree gchar *path = g_build_filename (job->folder, job->name, NULL);
  struct stat status;

  /* Without O_NONBLOCK, a pipe of that name would never open. */
  job->file = open (path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
  if (job->file < 0 || fstat (job->file, &status) != 0)
    job->failure = errno;
  else if (!S_ISREG (status.st_mode))
    job->failure = ENOENT;
  else
    job->size = status.st_size;
}

static void
send_headers (Job *job)
{
  SoupServerMessage *message = job->message;
  SoupMessageHeaders *headers = soup_server_message_get_response_headers (message);
  guint status = qm_range_choose (job->range, job->size, &job->next, &job->end);
  g_autofree gchar *escaped = g_uri_escape_string (job->name, NULL, FALSE);

  if (job->failure) {
    refuse (job);
    return;
  }
  if (status == SOUP_STATUS_REQUESTED_RANGE_NOT_SATISFIABLE) {
    qm_reply_set_header (message, "Content-Range", "bytes */%" G_GOFFSET_FORMAT, job->size);
    qm_reply_error (message, status, "that range is not in the file");
    return;
  }

  soup_server_message_set_status (message, status, NULL);
  if (status == SOUP_STATUS_PARTIAL_CONTENT)
    soup_message_headers_set_content_range (headers, job->next, job->end - 1, job->size);
  soup_message_headers_set_content_length (headers, job->end - job->next);
  qm_reply_set_header (message, "Content-Type", "%s", type_of_recording (job->name));
  qm_reply_set_header (message, "Accept-Ranges", "bytes");
  qm_reply_set_header (message, "Content-Disposition", "%s; filename*=UTF-8''%s",
      job->as_attachment ? "attachment" : "inline", escaped);
  if (soup_server_message_get_method (message) == SOUP_METHOD_HEAD)
    return;

  /* One chunk at a time, so the client's pace is the disk's. */
  soup_message_body_set_accumulate (soup_server_message_get_response_body (message), FALSE);
  g_signal_connect_swapped (message, "wrote-chunk", G_CALLBACK (fetch_more), job);
  fetch_more (job);
}

void
qm_recordings_serve (
    SoupServerMessage *message, const gchar *folder, const gchar *name, gboolean as_attachment)
{
  if (!type_of_recording (name)) {
    qm_reply_error (message, SOUP_STATUS_NOT_FOUND, "no such recording");
    return;
  }

  Job *job = job_new (message, folder);

  if (job) {
    job->name = g_strdup (name);
    job->range = g_strdup (qm_request_get_header (message, "Range"));
    job->as_attachment = as_attachment;
    take_step (job, open_file, send_headers);
  }
}
