#include "ui/media/branch.h"

#include "ui/common/wait.h"

struct _QmBranch {
  GstElement *pipeline;
  QmBranchFunc on_message;
  gpointer data;

  GMutex state_lock; /* held for a change of state, so that stopping comes after starting */
  gboolean stopped;  /* guarded by it */
};

static gint n_stopping; /* atomic */

static GstClockTime
base_time (GstClock *clock)
{
  static gsize once;
  static GstClockTime base;

  if (g_once_init_enter (&once)) {
    base = gst_clock_get_time (clock);
    g_once_init_leave (&once, TRUE);
  }
  return base;
}

GstClockTime
qm_room_time (void)
{
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();
  GstClockTime base = base_time (clock);

  return gst_clock_get_time (clock) - base;
}

void
qm_pipeline_keep_room_time (GstElement *pipeline)
{
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();

  gst_pipeline_use_clock (GST_PIPELINE (pipeline), clock);
  gst_element_set_start_time (pipeline, GST_CLOCK_TIME_NONE);
  gst_element_set_base_time (pipeline, base_time (clock));
}

static void
recalculate_latency (GstElement *pipeline, gpointer unused)
{
  gst_bin_recalculate_latency (GST_BIN (pipeline));
}

static gboolean
on_bus_message (GstBus *bus, GstMessage *message, gpointer data)
{
  QmBranch *branch = data;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_LATENCY)
    gst_element_call_async (branch->pipeline, recalculate_latency, NULL, NULL);
  else
    branch->on_message (message, branch->data);
  return G_SOURCE_CONTINUE;
}

QmBranch *
qm_branch_new (GstElement *pipeline, QmBranchFunc on_message, gpointer data)
{
  QmBranch *branch = g_atomic_rc_box_new0 (QmBranch);

  branch->pipeline = gst_object_ref_sink (pipeline);
  branch->on_message = on_message;
  branch->data = data;
  g_mutex_init (&branch->state_lock);
  qm_pipeline_keep_room_time (pipeline);
  gst_bus_add_watch (GST_ELEMENT_BUS (pipeline), on_bus_message, branch);
  return branch;
}

static void
clear (gpointer data)
{
  QmBranch *branch = data;

  gst_object_unref (branch->pipeline);
  g_mutex_clear (&branch->state_lock);
}

static void
release (gpointer branch)
{
  g_atomic_rc_box_release_full (branch, clear);
}

static void
play (GstElement *pipeline, gpointer data)
{
  QmBranch *branch = data;

  g_mutex_lock (&branch->state_lock);
  /* This comes after the error of the element at fault, if that has posted one. */
  if (!branch->stopped &&
      gst_element_set_state (pipeline, GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE)
    GST_ELEMENT_ERROR (pipeline, CORE, STATE_CHANGE, ("It does not start."), (NULL));
  g_mutex_unlock (&branch->state_lock);
}

void
qm_branch_play (QmBranch *branch)
{
  gst_element_call_async (branch->pipeline, play, g_atomic_rc_box_acquire (branch), release);
}

static void
stop (GstElement *pipeline, gpointer data)
{
  QmBranch *branch = data;

  g_mutex_lock (&branch->state_lock);
  branch->stopped = TRUE;
  gst_element_set_state (pipeline, GST_STATE_NULL);
  g_mutex_unlock (&branch->state_lock);
  g_atomic_int_add (&n_stopping, -1);
}

void
qm_branch_free (QmBranch *branch)
{
  gst_bus_remove_watch (GST_ELEMENT_BUS (branch->pipeline));
  gst_bus_set_flushing (GST_ELEMENT_BUS (branch->pipeline), TRUE);
  g_atomic_int_inc (&n_stopping);
  gst_element_call_async (branch->pipeline, stop, branch, release);
}

void
qm_branch_catch_up (QmBranch *branch)
{
  GstBus *bus = GST_ELEMENT_BUS (branch->pipeline);
  GstMessage *message;

  /* A message may free the branch, which empties its bus. */
  g_atomic_rc_box_acquire (branch);
  while ((message = gst_bus_pop (bus))) {
    on_bus_message (bus, message, branch);
    gst_message_unref (message);
  }
  release (branch);
}

GstElement *
qm_branch_get_pipeline (QmBranch *branch)
{
  return branch->pipeline;
}

GstElement *
qm_branch_get_child (QmBranch *branch, const gchar *name)
{
  g_autoptr (GstElement) child = gst_bin_get_by_name (GST_BIN (branch->pipeline), name);

  return child;
}

static gboolean
have_all_stopped (gpointer unused)
{
  return g_atomic_int_get (&n_stopping) == 0;
}

gboolean
qm_branches_wait (GTimeSpan patience)
{
  return qm_wait_until (have_all_stopped, NULL, patience);
}
