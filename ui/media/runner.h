/* Plays a pipeline on the default main context, until it ends or fails. */

#pragma once

#include <gst/gst.h>

typedef struct {
  /* Sees every message but errors and the end of the stream. FALSE stops at once, with success. */
  gboolean (*message) (GstMessage *message, gpointer data);
  /* Ten times a second. */
  void (*tick) (gpointer data);
  /* After SIGINT, SIGTERM or SIGHUP. It should make the stream end. A second signal kills. */
  void (*interrupt) (gpointer data);
} QmRunnerCallbacks;

/* Leaves @pipeline stopped. Returns the first error message, or NULL on success. */
GstMessage *qm_runner_play (
    GstElement *pipeline, const QmRunnerCallbacks *callbacks, gpointer data);
