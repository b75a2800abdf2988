#include "tests/helpers/pipeline.h"

#include <ftw.h>
#include <gst/app/app.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>

void
test_init (int *argc, char ***argv)
{
  /* Warnings are fatal from g_test_init() on, and other people's plugins warn as they load. */
  gst_init (NULL, NULL);
  g_test_init (argc, argv, NULL);
}

void
test_die_with_parent (gpointer unused)
{
  prctl (PR_SET_PDEATHSIG, SIGKILL);
}

TestPipeline *
test_pipeline_new (const gchar *format, ...)
{
  g_autoptr (GError) error = NULL;
  va_list args;

  va_start (args, format);
  g_autofree gchar *description = g_strdup_vprintf (format, args);
  va_end (args);

  GstElement *pipeline = gst_parse_launch (description, &error);
  g_assert_no_error (error);
  return gst_object_ref_sink (pipeline);
}

void
test_pipeline_free (TestPipeline *pipeline)
{
  gst_element_set_state (pipeline, GST_STATE_NULL);
  gst_object_unref (pipeline);
}

static void
fail_on_error (GstMessage *message)
{
  GError *error = NULL;
  gchar *debug = NULL;

  if (!message || GST_MESSAGE_TYPE (message) != GST_MESSAGE_ERROR)
    return;
  gst_message_parse_error (message, &error, &debug);
  g_error ("%s: %s (%s)", GST_MESSAGE_SRC_NAME (message), error->message, debug);
}

void
test_pipeline_play (TestPipeline *pipeline)
{
  if (gst_element_set_state (pipeline, GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE)
    return;
  test_pipeline_assert_no_error (pipeline);
  g_error ("The pipeline does not start");
}

GstElement *
test_pipeline_child (TestPipeline *pipeline, const gchar *name)
{
  GstElement *child = gst_bin_get_by_name (GST_BIN (pipeline), name);

  g_assert_nonnull (child);
  gst_object_unref (child);
  return child;
}

GstPad *
test_pipeline_pad (TestPipeline *pipeline, const gchar *child, const gchar *pad_name)
{
  GstPad *pad = gst_element_get_static_pad (test_pipeline_child (pipeline, child), pad_name);

  g_assert_nonnull (pad);
  gst_object_unref (pad);
  return pad;
}

GstStructure *
test_pipeline_next_message (TestPipeline *pipeline, const gchar *name)
{
  for (;;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
        TEST_PATIENCE, GST_MESSAGE_ELEMENT | GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

    g_assert_nonnull (message);
    fail_on_error (message);
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
      return NULL;
    if (gst_message_has_name (message, name))
      return gst_structure_copy (gst_message_get_structure (message));
  }
}

GPtrArray *
test_pipeline_run (TestPipeline *pipeline, const gchar *name)
{
  GPtrArray *messages = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  GstStructure *message;

  test_pipeline_play (pipeline);
  while ((message = test_pipeline_next_message (pipeline, name)))
    g_ptr_array_add (messages, message);
  return messages;
}

void
test_pipeline_assert_no_error (TestPipeline *pipeline)
{
  fail_on_error (gst_bus_pop_filtered (GST_ELEMENT_BUS (pipeline), GST_MESSAGE_ERROR));
}

GstSample *
test_pipeline_pull (TestPipeline *pipeline, const gchar *sink)
{
  GstAppSink *appsink = GST_APP_SINK (test_pipeline_child (pipeline, sink));
  GstSample *sample = gst_app_sink_try_pull_sample (appsink, TEST_PATIENCE);

  if (!sample && !gst_app_sink_is_eos (appsink)) {
    test_pipeline_assert_no_error (pipeline);
    g_error ("Nothing reaches %s", sink);
  }
  return sample;
}

TestFolder *
test_folder_new (void)
{
  g_autoptr (GError) error = NULL;
  gchar *folder = g_dir_make_tmp ("quadmeet-XXXXXX", &error);

  g_assert_no_error (error);
  return folder;
}

static int
remove_entry (const char *path, const struct stat *status, int type, struct FTW *walk)
{
  return remove (path);
}

void
test_folder_free (TestFolder *folder)
{
  g_assert_cmpint (nftw (folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS), ==, 0);
  g_free (folder);
}
