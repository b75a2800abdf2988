#include "ui/media/switch.h"

#define LOOK_MS 50
/* An outlet that sends nothing must not leave the old picture up. */
#define MAX_LOOKS 40
/* The least that Matroska tells apart. */
#define TICK GST_MSECOND

typedef struct {
  QmSwitch *owner;
  QmOutlet *outlet;
} Input;

struct _QmSwitch {
  QmOutletFunc function;
  gpointer data;
  gint wants_key_frame; /* atomic */

  Input *former; /* goes on until the wanted one takes over */
  guint looking, n_looks;

  GMutex lock; /* guards the rest; an outlet's own lock comes first */
  Input *wanted, *live;
  gboolean is_encoded;
  GstClockTime last_time;
};

/* The new encoder may be a few frames behind the old one, and none of its frames can be spared. */
static GstSample *
postpone (GstSample *sample, GstClockTime time)
{
  g_autoptr (GstBuffer) buffer = gst_buffer_copy (gst_sample_get_buffer (sample));

  GST_BUFFER_PTS (buffer) = GST_BUFFER_DTS (buffer) = time;
  return gst_sample_new (buffer, gst_sample_get_caps (sample), NULL, NULL);
}

static void
take_sample (GstSample *sample, gpointer data)
{
  Input *input = data;
  QmSwitch *self = input->owner;
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  gboolean is_key = !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  g_autoptr (GstSample) postponed = NULL;

  if (input == self->wanted && is_key)
    self->live = input;
  if (input != self->live) {
    if (input == self->wanted)
      qm_outlet_request_key_frame (input->outlet);
    return;
  }

  if (self->is_encoded && GST_BUFFER_PTS (buffer) < self->last_time + TICK)
    sample = postponed = postpone (sample, self->last_time + TICK);
  self->last_time = GST_BUFFER_PTS (gst_sample_get_buffer (sample));
  self->is_encoded = (self->is_encoded || !is_key) && GST_CLOCK_TIME_IS_VALID (self->last_time);
  self->function (sample, self->data);
  if (g_atomic_int_compare_and_exchange (&self->wants_key_frame, TRUE, FALSE))
    qm_outlet_request_key_frame (input->outlet);
}

static void
input_free (Input *input)
{
  QmSwitch *self = input->owner;

  qm_outlet_unsubscribe (input->outlet, take_sample, input);
  g_mutex_lock (&self->lock);
  if (self->live == input) {
    self->live = NULL;
    self->is_encoded = FALSE;
  }
  g_mutex_unlock (&self->lock);
  g_object_unref (input->outlet);
  g_free (input);
}

static gboolean
look (gpointer data)
{
  QmSwitch *self = data;

  g_mutex_lock (&self->lock);
  gboolean is_needed = self->live == self->former;
  g_mutex_unlock (&self->lock);

  if (is_needed && ++self->n_looks < MAX_LOOKS)
    return G_SOURCE_CONTINUE;
  self->looking = 0;
  g_clear_pointer (&self->former, input_free);
  return G_SOURCE_REMOVE;
}

QmSwitch *
qm_switch_new (QmOutletFunc function, gpointer data)
{
  QmSwitch *self = g_new (QmSwitch, 1);

  *self = (QmSwitch){ function, data };
  g_mutex_init (&self->lock);
  return self;
}

void
qm_switch_free (QmSwitch *self)
{
  qm_switch_set_outlet (self, NULL);
  g_mutex_clear (&self->lock);
  g_free (self);
}

void
qm_switch_set_outlet (QmSwitch *self, QmOutlet *outlet)
{
  Input *earlier[] = { self->wanted, self->former };

  if (outlet == (self->wanted ? self->wanted->outlet : NULL))
    return;

  g_mutex_lock (&self->lock);
  Input *kept = outlet && self->is_encoded ? self->live : NULL;
  gboolean is_new = outlet && !(kept && kept->outlet == outlet);

  self->wanted =
      is_new ? g_memdup2 (&(Input){ self, g_object_ref (outlet) }, sizeof (Input)) : kept;
  self->former = is_new ? kept : NULL;
  g_mutex_unlock (&self->lock);

  g_clear_handle_id (&self->looking, g_source_remove);
  for (gsize i = 0; i < G_N_ELEMENTS (earlier); i++) {
    if (earlier[i] && earlier[i] != kept)
      input_free (earlier[i]);
  }
  if (is_new) {
    qm_outlet_request_key_frame (outlet);
    qm_outlet_subscribe (outlet, take_sample, self->wanted);
  }
  if (self->former) {
    self->n_looks = 0;
    self->looking = g_timeout_add (LOOK_MS, look, self);
  }
}

void
qm_switch_request_key_frame (QmSwitch *self)
{
  g_atomic_int_set (&self->wants_key_frame, TRUE);
}
