#include "ui/web/server/meter.h"

G_DECLARE_FINAL_TYPE (QmMeter, qm_meter, QM, METER, GFilterInputStream)

struct _QmMeter {
  GFilterInputStream parent;
  void (*on_read) (gpointer data);
  gpointer data;
  gint64 paid_at; /* when all that has been read would have come, at the steady rate */
};

static void pollable_init (GPollableInputStreamInterface *pollable);

G_DEFINE_FINAL_TYPE_WITH_CODE (QmMeter, qm_meter, G_TYPE_FILTER_INPUT_STREAM,
    G_IMPLEMENT_INTERFACE (G_TYPE_POLLABLE_INPUT_STREAM, pollable_init))

static GPollableInputStream *
get_base (GPollableInputStream *stream)
{
  return G_POLLABLE_INPUT_STREAM (G_FILTER_INPUT_STREAM (stream)->base_stream);
}

static gboolean
is_readable (GPollableInputStream *stream)
{
  return g_pollable_input_stream_is_readable (get_base (stream));
}

static GSource *
create_source (GPollableInputStream *stream, GCancellable *cancellable)
{
  g_autoptr (GSource) base = g_pollable_input_stream_create_source (get_base (stream), NULL);

  return g_pollable_source_new_full (stream, base, cancellable);
}

static GTimeSpan
cost_of (gint64 n_bytes)
{
  return n_bytes * G_TIME_SPAN_SECOND / QM_METER_RATE;
}

static gssize
read_nonblocking (GPollableInputStream *stream, void *buffer, gsize size, GError **error)
{
  QmMeter *self = QM_METER (stream);
  gint64 now = g_get_monotonic_time ();
  gssize count =
      g_pollable_input_stream_read_nonblocking (get_base (stream), buffer, size, NULL, error);

  if (count <= 0)
    return count;

  self->paid_at = MAX (self->paid_at, now) + cost_of (count);
  if (self->paid_at - now > cost_of (QM_METER_BURST)) {
    g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_MESSAGE_TOO_LARGE, "It sends too much");
    return -1;
  }
  self->on_read (self->data);
  return count;
}

static void
pollable_init (GPollableInputStreamInterface *pollable)
{
  pollable->is_readable = is_readable;
  pollable->create_source = create_source;
  pollable->read_nonblocking = read_nonblocking;
}

static void
qm_meter_class_init (QmMeterClass *meter_class)
{
}

static void
qm_meter_init (QmMeter *self)
{
}

GInputStream *
qm_meter_new (GInputStream *base, void (*on_read) (gpointer data), gpointer data)
{
  QmMeter *self = g_object_new (qm_meter_get_type (), "base-stream", base, NULL);

  self->on_read = on_read;
  self->data = data;
  return G_INPUT_STREAM (self);
}
