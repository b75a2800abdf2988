#include "ui/cli/show.h"

#include <glib/gstdio.h>

#include "ui/cli/commentary.h"
#include "ui/common/console.h"
#include "ui/media/cutoff.h"
#include "ui/media/elements.h"
#include "ui/media/recording.h"
#include "ui/media/runner.h"
#include "ui/media/window.h"

struct _QmShow {
  const gchar *name;
  const QmShowOptions *options;
  gboolean live;

  GstElement *pipeline;
  GstElement *meeting;
  GstElement *output;
  gchar *path; /* NULL for a window */
  QmCutoff *cutoff;
  QmCommentary *commentary;

  guint n_stations;
  guint n_ended;
  gboolean has_video;
  gboolean has_audio;
  GstClockTime length;
};

QmShow *
qm_show_new (const gchar *name, const QmShowOptions *options, gboolean live, GError **error)
{
  GstElement *meeting = gst_element_factory_make_full ("quadmeeting", "force-live", live, NULL);

  if (!meeting) {
    g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
        "the quadmeet plugin does not load. Install quadmeet again");
    return NULL;
  }

  QmShow *show = g_new0 (QmShow, 1);
  show->name = name;
  show->options = options;
  show->live = live;
  show->commentary = qm_commentary_new ();
  show->pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  show->meeting = meeting;
  gst_bin_add (GST_BIN (show->pipeline), show->meeting);
  if (!options->output)
    show->output = qm_window_add (GST_BIN (show->pipeline), NULL);
  if (options->layout)
    gst_util_set_object_arg (G_OBJECT (show->meeting), "layout", options->layout);
  return show;
}

void
qm_show_free (QmShow *show)
{
  gst_element_set_state (show->pipeline, GST_STATE_NULL);
  g_clear_pointer (&show->cutoff, qm_cutoff_free);
  qm_commentary_free (show->commentary);
  gst_object_unref (show->pipeline);
  g_free (show->path);
  g_free (show);
}

gboolean
qm_show_is_in_window (QmShow *show)
{
  return QM_IS_WINDOW (show->output);
}

GstBin *
qm_show_get_bin (QmShow *show)
{
  return GST_BIN (show->pipeline);
}

GstElement *
qm_show_get_meeting (QmShow *show)
{
  return show->meeting;
}

static gboolean
cannot_link (const gchar *kind, GError **error)
{
  g_set_error (
      error, GST_CORE_ERROR, GST_CORE_ERROR_NEGOTIATION, "cannot connect the meeting's %s", kind);
  return FALSE;
}

/* @kind is "video" or "audio". */
static gboolean
link_input (QmShow *show, GstElement *source, const gchar *kind, const gchar *label, GError **error)
{
  g_autofree gchar *name = g_strdup_printf ("%s_%u", kind, show->n_stations);
  g_autoptr (GstPad) sink = gst_element_request_pad_simple (show->meeting, name);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (source, "src");

  if (!pad)
    pad = gst_element_request_pad_simple (source, kind);
  if (!pad || !sink || gst_pad_link (pad, sink) != GST_PAD_LINK_OK)
    return cannot_link (kind, error);
  if (label)
    g_object_set (sink, "label", label, NULL);
  return TRUE;
}

gboolean
qm_show_add_station (QmShow *show, const QmShowStation *station, GError **error)
{
  if (station->camera && !link_input (show, station->camera, "video", station->label, error))
    return FALSE;
  if (station->microphone && !link_input (show, station->microphone, "audio", NULL, error))
    return FALSE;

  qm_commentary_add_station (show->commentary, station->name);
  show->has_video |= station->camera != NULL;
  show->has_audio |= station->microphone != NULL;
  show->n_stations++;
  return TRUE;
}

/* Takes @path. */
static gboolean
open_file (QmShow *show, gchar *path, gboolean overwrite, GError **error)
{
  QmRecordingFlags flags = QM_RECORDING_VIDEO | (show->has_audio ? QM_RECORDING_AUDIO : 0) |
      (show->live ? QM_RECORDING_LIVE : 0) | (overwrite ? QM_RECORDING_OVERWRITE : 0);

  if (!show->has_video && !show->live)
    flags &= ~QM_RECORDING_VIDEO;
  g_free (show->path);
  show->path = path;
  show->output = qm_recording_add (GST_BIN (show->pipeline), path, flags, error);
  return show->output != NULL;
}

static gboolean
open_named_file (QmShow *show, GError **error)
{
  g_autoptr (GError) cause = NULL;

  if (open_file (show, g_strdup (show->options->output), show->options->force, &cause))
    return TRUE;
  if (g_error_matches (cause, G_FILE_ERROR, G_FILE_ERROR_EXIST)) {
    g_set_error (error, cause->domain, cause->code,
        "%s exists already. Choose another name, or add --force to replace it", show->path);
  } else {
    g_propagate_error (error, g_steal_pointer (&cause));
  }
  return FALSE;
}

static gboolean
open_free_file (QmShow *show, GError **error)
{
  for (guint number = 1;; number++) {
    g_autoptr (GError) cause = NULL;
    g_autofree gchar *name = number == 1
        ? g_strdup_printf ("quadmeet-%s.mp4", show->name)
        : g_strdup_printf ("quadmeet-%s-%u.mp4", show->name, number);

    if (open_file (show, g_canonicalize_filename (name, NULL), FALSE, &cause)) {
      qm_console_say ("There is no display, so this goes to %s", show->path);
      return TRUE;
    }
    if (!g_error_matches (cause, G_FILE_ERROR, G_FILE_ERROR_EXIST)) {
      g_set_error (error, cause->domain, cause->code,
          "there is no display, and %s. Name a file with --output", cause->message);
      return FALSE;
    }
  }
}

static gboolean
open_output (QmShow *show, GError **error)
{
  if (qm_show_is_in_window (show)) {
    g_autoptr (GError) cause = NULL;

    if (show->has_audio && !qm_window_add_speaker (QM_WINDOW (show->output), &cause))
      qm_console_say ("Playing without sound: %s", cause->message);
    return TRUE;
  }
  if (show->options->output)
    return open_named_file (show, error);

  /* A file that nobody asked for must not grow until the disk is full. */
  if (show->live && show->length == 0) {
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
        "there is no display. Name a file to record to with --output");
    return FALSE;
  }
  return open_free_file (show, error);
}

static gboolean
output_takes (QmShow *show, const gchar *kind)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (show->output, kind);

  return pad != NULL;
}

static gboolean
link_output (QmShow *show, GError **error)
{
  const QmShowOptions *options = show->options;
  g_autoptr (GstCaps) caps = gst_caps_new_simple ("video/x-raw", "width", G_TYPE_INT,
      options->width, "height", G_TYPE_INT, options->height, "framerate", GST_TYPE_FRACTION,
      options->rate_n, options->rate_d, "pixel-aspect-ratio", GST_TYPE_FRACTION, 1, 1, NULL);

  if (output_takes (show, "video") &&
      !gst_element_link_pads_filtered (show->meeting, "video", show->output, "video", caps))
    return cannot_link ("video", error);
  if (output_takes (show, "audio") &&
      !gst_element_link_pads (show->meeting, "audio", show->output, "audio"))
    return cannot_link ("audio", error);
  return TRUE;
}

static gboolean
on_message (GstMessage *message, gpointer data)
{
  QmShow *show = data;

  qm_commentary_hear (show->commentary, message);
  if (gst_message_has_name (message, "quadsrc")) {
    const gchar *state = gst_structure_get_string (gst_message_get_structure (message), "state");

    if (g_strcmp0 (state, "ended") == 0 && ++show->n_ended == show->n_stations)
      qm_cutoff_end_now (show->cutoff);
  }
  return !gst_message_has_name (message, QM_WINDOW_CLOSED);
}

static void
on_tick (gpointer data)
{
  QmShow *show = data;
  GstClockTime position = qm_cutoff_get_position (show->cutoff);
  guint seconds = position / GST_SECOND;

  qm_commentary_speak (show->commentary, position);
  if (!show->path)
    return;

  if (show->length > 0) {
    guint percent = MIN (99, gst_util_uint64_scale (position, 100, show->length));

    qm_console_progress (percent / 10, "Writing: %u%%", percent);
  } else {
    qm_console_progress (1 + seconds / 60, "Writing: %u:%02u (Ctrl-C finishes the file)",
        seconds / 60, seconds % 60);
  }
}

static void
on_interrupt (gpointer data)
{
  QmShow *show = data;

  if (show->path)
    qm_console_say ("Finishing the file. Press Ctrl-C again to quit at once.");
  qm_cutoff_end_now (show->cutoff);
}

static void
explain_failure (QmShow *show, GstMessage *message, GError **error)
{
  g_autofree gchar *reason = show->path ? qm_recording_explain (show->output, message) : NULL;

  if (reason) {
    g_set_error (
        error, G_FILE_ERROR, G_FILE_ERROR_FAILED, "cannot write %s: %s", show->path, reason);
  } else {
    gst_message_parse_error (message, error, NULL);
    g_prefix_error (error, "%s: ", GST_MESSAGE_SRC_NAME (message));
  }
}

static gboolean
run (QmShow *show, GError **error)
{
  static const QmRunnerCallbacks callbacks = { on_message, on_tick, on_interrupt };

  show->cutoff = qm_cutoff_new (show->output);
  qm_cutoff_end_at (show->cutoff, show->options->duration);

  g_autoptr (GstMessage) failure = qm_runner_play (show->pipeline, &callbacks, show);
  if (failure) {
    explain_failure (show, failure, error);
    return FALSE;
  }
  if (show->path && qm_cutoff_get_position (show->cutoff) == 0) {
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED,
        "no source gave a picture or a sound, so %s will not play", show->path);
    return FALSE;
  }
  return TRUE;
}

static void
remove_if_empty (const gchar *path)
{
  GStatBuf status;

  if (g_lstat (path, &status) == 0 && S_ISREG (status.st_mode) && status.st_size == 0)
    g_remove (path);
}

gboolean
qm_show_play (QmShow *show, GstClockTime length, GError **error)
{
  show->length = length;
  if (!open_output (show, error))
    return FALSE;
  if (!link_output (show, error) || !run (show, error)) {
    if (show->path)
      remove_if_empty (show->path);
    return FALSE;
  }

  GstClockTime position = qm_cutoff_get_position (show->cutoff);
  qm_commentary_speak (show->commentary, position);
  if (show->path)
    qm_console_say ("Wrote %s (%.1f s)", show->path, (gdouble) position / GST_SECOND);
  return TRUE;
}
