#include "ui/web/server/download.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "ui/common/chore.h"
#include "ui/web/server/listener.h"
#include "ui/web/server/reply.h"

#define CHUNK_SIZE ((goffset) 128 * 1024)
#define MAX_JOBS 16

/* Counted references: the message's while it is being answered, and one for a step under way. The
 * fields after the message belong to that step's thread meanwhile. */
typedef struct {
  SoupServerMessage *message;
  gchar *path, *range;
  const gchar *type;
  gboolean as_attachment;
  gint file;
  gint failure; /* an errno */
  goffset size, next, end;
  GBytes *chunk;
} Job;

typedef void (*JobFunc) (Job *job);

typedef struct {
  Job *job;
  JobFunc work, done;
} Step;

/* A disk that hangs keeps its jobs, whatever becomes of the server. Main thread only. */
static guint n_jobs;
static QmChores chores;

static void
job_clear (gpointer data)
{
  Job *job = data;

  n_jobs--;
  if (job->file >= 0)
    close (job->file);
  g_clear_pointer (&job->chunk, g_bytes_unref);
  g_object_unref (job->message);
  g_free (job->path);
  g_free (job->range);
}

static void
let_go (Job *job)
{
  g_signal_handlers_disconnect_by_data (job->message, job);
  g_rc_box_release_full (job, job_clear);
}

static void
on_step_done (gpointer data)
{
  g_autofree Step *step = data;

  if (!qm_reply_is_over (step->job->message)) {
    step->done (step->job);
    qm_reply_resume (step->job->message);
  }
  g_rc_box_release_full (step->job, job_clear);
}

static void
do_step (gpointer step)
{
  ((Step *) step)->work (((Step *) step)->job);
}

static void
take_step (Job *job, JobFunc work, JobFunc done)
{
  qm_chore_start (&chores, QM_CHORE_IN_TURN, do_step, on_step_done,
      g_memdup2 (&(Step){ g_rc_box_acquire (job), work, done }, sizeof (Step)));
}

static void
refuse (Job *job)
{
  if (job->failure == ENOENT || job->failure == ELOOP || job->failure == ENAMETOOLONG)
    qm_reply_error (job->message, SOUP_STATUS_NOT_FOUND, "no such file");
  else
    qm_reply_error (job->message, SOUP_STATUS_INTERNAL_SERVER_ERROR, "cannot read the file: %s",
        g_strerror (job->failure));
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
  struct stat status;

  /* Without O_NONBLOCK, a pipe of that name would never open. */
  job->file = open (job->path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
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
  g_autofree gchar *name = g_path_get_basename (job->path);
  g_autofree gchar *escaped = g_uri_escape_string (name, NULL, FALSE);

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
  qm_reply_set_header (message, "Content-Type", "%s", job->type);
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
qm_download_serve (
    SoupServerMessage *message, const gchar *path, const gchar *type, gboolean as_attachment)
{
  if (n_jobs == MAX_JOBS) {
    qm_reply_error (message, SOUP_STATUS_SERVICE_UNAVAILABLE,
        "%d files are being read, which is the limit", MAX_JOBS);
    return;
  }

  Job *job = g_rc_box_new0 (Job);

  n_jobs++;
  *job = (Job){ qm_reply_defer (message), g_strdup (path),
    g_strdup (qm_request_get_header (message, "Range")), type, as_attachment, .file = -1 };
  g_signal_connect_swapped (message, "finished", G_CALLBACK (let_go), job);
  g_signal_connect_swapped (message, "disconnected", G_CALLBACK (let_go), job);
  take_step (job, open_file, send_headers);
}
