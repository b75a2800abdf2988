#include "ui/media/runner.h"

#include <signal.h>

#define TICK_MS 100
/* timeout(1) signals the program and then its group. That is one request, not two. */
#define ECHO_TIME (200 * G_TIME_SPAN_MILLISECOND)

typedef struct {
  GstElement *pipeline;
  const QmRunnerCallbacks *callbacks;
  gpointer data;
  GstMessage *error;
  gboolean interrupted;
  gboolean done;
} Runner;

static _Atomic gint64 first_signal_time;

/* A real handler, so that the second signal works even when the main loop is stuck. */
static void
on_signal (int number)
{
  gint64 now = g_get_monotonic_time ();

  if (first_signal_time == 0) {
    first_signal_time = now;
  } else if (now - first_signal_time > ECHO_TIME) {
    sigaction (number, &(struct sigaction){ .sa_handler = SIG_DFL }, NULL);
    raise (number);
  }
}

static void
catch_signals (void)
{
  const struct sigaction finish = { .sa_handler = on_signal, .sa_flags = SA_RESTART };
  const struct sigaction ignore = { .sa_handler = SIG_IGN };
  struct sigaction hangup;

  sigaction (SIGINT, &finish, NULL);
  sigaction (SIGTERM, &finish, NULL);
  /* Under nohup(1) it stays ignored. */
  if (sigaction (SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler == SIG_DFL)
    sigaction (SIGHUP, &finish, NULL);
  /* The write that caused these fails, and is reported. */
  sigaction (SIGPIPE, &ignore, NULL);
  sigaction (SIGXFSZ, &ignore, NULL);
}

static gboolean
on_tick (gpointer data)
{
  Runner *runner = data;

  if (first_signal_time != 0 && !runner->interrupted) {
    runner->interrupted = TRUE;
    runner->callbacks->interrupt (runner->data);
  }
  runner->callbacks->tick (runner->data);
  return G_SOURCE_CONTINUE;
}

static gboolean
on_message (GstBus *bus, GstMessage *message, gpointer data)
{
  Runner *runner = data;

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ERROR:
      runner->error = gst_message_ref (message);
      runner->done = TRUE;
      break;
    case GST_MESSAGE_EOS:
      runner->done = TRUE;
      break;
    case GST_MESSAGE_LATENCY:
      gst_bin_recalculate_latency (GST_BIN (runner->pipeline));
      break;
    default:
      runner->done = !runner->callbacks->message (message, runner->data);
  }
  return G_SOURCE_CONTINUE;
}

GstMessage *
qm_runner_play (GstElement *pipeline, const QmRunnerCallbacks *callbacks, gpointer data)
{
  Runner runner = { pipeline, callbacks, data };
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  guint tick = g_timeout_add (TICK_MS, on_tick, &runner);

  catch_signals ();
  gst_bus_add_watch (bus, on_message, &runner);
  /* This comes after the error of the element at fault, if that has posted one. */
  if (gst_element_set_state (pipeline, GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE)
    GST_ELEMENT_ERROR (pipeline, CORE, STATE_CHANGE, ("the pipeline does not start"), (NULL));
  while (!runner.done)
    g_main_context_iteration (NULL, TRUE);

  gst_bus_remove_watch (bus);
  g_source_remove (tick);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return runner.error;
}
