#include "plugins/source/gstquadsampler.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define BLOCKS_PER_SECOND 200
/* The most that is read in a hurry, after the thread was held up. */
#define MAX_ARREARS (100 * GST_MSECOND)
#define WRITER_POLL (50 * GST_MSECOND)
#define PIPE_SIZE (1 << 20)

struct _GstQuadSampler {
  GstPushSrc parent;

  gchar *path;
  guint rate, sample_size;
  GstPoll *input, *timer; /* both flush to interrupt a wait */

  /* The streaming thread's. */
  GstPollFD file;
  struct stat status;
  GstClockTime due, idle_time; /* of the next block and message, by gst_util_get_timestamp() */
};

G_DEFINE_FINAL_TYPE (GstQuadSampler, gst_quad_sampler, GST_TYPE_PUSH_SRC)

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);

static gboolean
gst_quad_sampler_start (GstBaseSrc *source)
{
  GstQuadSampler *self = GST_QUAD_SAMPLER (source);

  /* Without O_NONBLOCK, opening a FIFO waits for a writer. */
  gst_poll_fd_init (&self->file);
  self->file.fd = open (self->path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
  if (self->file.fd < 0) {
    const gchar *reason = g_strerror (errno);

    GST_ELEMENT_ERROR (self, RESOURCE, OPEN_READ, ("%s", reason), (NULL));
    return FALSE;
  }

  fstat (self->file.fd, &self->status);
  if (S_ISFIFO (self->status.st_mode))
    fcntl (self->file.fd, F_SETPIPE_SZ, PIPE_SIZE);
  self->due = gst_util_get_timestamp ();
  gst_poll_add_fd (self->input, &self->file);
  gst_poll_fd_ctl_read (self->input, &self->file, TRUE);
  return TRUE;
}

static gboolean
gst_quad_sampler_stop (GstBaseSrc *source)
{
  GstQuadSampler *self = GST_QUAD_SAMPLER (source);

  gst_poll_remove_fd (self->input, &self->file);
  close (self->file.fd);
  return TRUE;
}

static gboolean
set_flushing (GstBaseSrc *source, gboolean flushing)
{
  gst_poll_set_flushing (GST_QUAD_SAMPLER (source)->input, flushing);
  gst_poll_set_flushing (GST_QUAD_SAMPLER (source)->timer, flushing);
  return TRUE;
}

static gboolean
gst_quad_sampler_unlock (GstBaseSrc *source)
{
  return set_flushing (source, TRUE);
}

static gboolean
gst_quad_sampler_unlock_stop (GstBaseSrc *source)
{
  return set_flushing (source, FALSE);
}

static GstFlowReturn
wait_for (GstPoll *poll, GstClockTime timeout)
{
  return gst_poll_wait (poll, timeout) < 0 && errno == EBUSY ? GST_FLOW_FLUSHING : GST_FLOW_OK;
}

/* A device sets its own pace, and must be able to catch up. What writes to a FIFO may either run
 * flat out, or follow a clock that is up to 0.1 % fast. */
static gdouble
top_speed (GstQuadSampler *self)
{
  if (S_ISREG (self->status.st_mode))
    return 1;
  return S_ISFIFO (self->status.st_mode) ? 1.002 : 2;
}

static GstFlowReturn
keep_pace (GstQuadSampler *self, GstClockTime duration)
{
  GstClockTime now = gst_util_get_timestamp ();

  self->due = MAX (self->due, now - MAX_ARREARS) + (GstClockTime) (duration / top_speed (self));
  return self->due > now ? wait_for (self->timer, self->due - now) : GST_FLOW_OK;
}

static GstFlowReturn
fail_to_read (GstQuadSampler *self, const gchar *reason)
{
  GST_ELEMENT_ERROR (self, RESOURCE, READ, ("%s", reason), (NULL));
  return GST_FLOW_ERROR;
}

/* An idle FIFO stays open, since closing it would kill a writer that has paused or just arrived. */
static GstFlowReturn
wait_for_samples (GstQuadSampler *self, GstPoll *poll)
{
  struct stat named;

  if (S_ISFIFO (self->status.st_mode) && gst_util_get_timestamp () > self->idle_time) {
    if (stat (self->path, &named) == 0 && named.st_ino != self->status.st_ino)
      return fail_to_read (self, "The FIFO has been replaced");
    self->idle_time = gst_util_get_timestamp () + GST_SECOND;
    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_element (
            GST_OBJECT (self), gst_structure_new_empty (GST_QUAD_SAMPLER_IDLE)));
  }
  return wait_for (poll, WRITER_POLL);
}

static GstFlowReturn
handle_end (GstQuadSampler *self)
{
  /* With no writer, a FIFO is always ready to be read. */
  if (S_ISFIFO (self->status.st_mode))
    return wait_for_samples (self, self->timer);
  if (!S_ISREG (self->status.st_mode))
    return fail_to_read (self, "The device has stopped");
  if (lseek (self->file.fd, 0, SEEK_CUR) < self->rate / BLOCKS_PER_SECOND)
    return fail_to_read (self, "The file is too short to hold a picture");
  lseek (self->file.fd, 0, SEEK_SET);
  return GST_FLOW_OK;
}

static GstFlowReturn
read_block (GstQuadSampler *self, guint8 *block, gsize size)
{
  GstFlowReturn flow = GST_FLOW_OK;

  self->idle_time = gst_util_get_timestamp () + GST_SECOND;
  for (gsize filled = 0; filled < size && flow == GST_FLOW_OK;) {
    gssize got = read (self->file.fd, block + filled, size - filled);

    if (got > 0) {
      filled += got;
    } else if (got == 0) {
      /* Part of a sample would put all that follow out of step. */
      filled -= filled % self->sample_size;
      flow = handle_end (self);
    } else if (errno == EAGAIN || errno == EINTR) {
      flow = wait_for_samples (self, self->input);
    } else {
      flow = fail_to_read (self, g_strerror (errno));
    }
  }
  return flow;
}

static GstFlowReturn
gst_quad_sampler_fill (GstPushSrc *source, GstBuffer *buffer)
{
  GstQuadSampler *self = GST_QUAD_SAMPLER (source);
  GstClockTime duration = GST_SECOND / BLOCKS_PER_SECOND;
  GstFlowReturn flow = keep_pace (self, duration);
  GstMapInfo map;

  if (flow != GST_FLOW_OK)
    return flow;
  gst_buffer_map (buffer, &map, GST_MAP_WRITE);
  flow = read_block (self, map.data, map.size);
  gst_buffer_unmap (buffer, &map);

  GstClockTime now = gst_element_get_current_running_time (GST_ELEMENT (self));

  if (GST_CLOCK_TIME_IS_VALID (now))
    GST_BUFFER_PTS (buffer) = now - MIN (now, duration);
  return flow;
}

static void
gst_quad_sampler_finalize (GObject *object)
{
  GstQuadSampler *self = GST_QUAD_SAMPLER (object);

  gst_poll_free (self->input);
  gst_poll_free (self->timer);
  g_free (self->path);
  G_OBJECT_CLASS (gst_quad_sampler_parent_class)->finalize (object);
}

static void
gst_quad_sampler_class_init (GstQuadSamplerClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = gst_quad_sampler_finalize;
  GST_BASE_SRC_CLASS (klass)->start = gst_quad_sampler_start;
  GST_BASE_SRC_CLASS (klass)->stop = gst_quad_sampler_stop;
  GST_BASE_SRC_CLASS (klass)->unlock = gst_quad_sampler_unlock;
  GST_BASE_SRC_CLASS (klass)->unlock_stop = gst_quad_sampler_unlock_stop;
  GST_PUSH_SRC_CLASS (klass)->fill = gst_quad_sampler_fill;
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &src_template);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Sample reader", "Source",
      "Reads raw samples in real time", "The quadmeet project");
}

static void
gst_quad_sampler_init (GstQuadSampler *self)
{
  self->input = gst_poll_new (TRUE);
  self->timer = gst_poll_new (TRUE);
  gst_base_src_set_live (GST_BASE_SRC (self), TRUE);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}

GstElement *
gst_quad_sampler_new (const gchar *path, guint rate, guint sample_size)
{
  GstQuadSampler *self = g_object_new (GST_TYPE_QUAD_SAMPLER, NULL);

  self->path = g_strdup (path);
  self->rate = rate;
  self->sample_size = sample_size;
  gst_base_src_set_blocksize (GST_BASE_SRC (self), rate / BLOCKS_PER_SECOND * sample_size);
  return GST_ELEMENT (self);
}
