/* Running pipelines in tests. Every wait fails the test after TEST_PATIENCE. */

#pragma once

#include <gst/gst.h>

/* Generous, as it only ends a test that has already failed. */
#define TEST_PATIENCE (60 * GST_SECOND)

#define TEST_CLIP(name) "/usr/lib/python3/dist-packages/imageio/resources/images/" name

/* Starts GLib's test framework and GStreamer. */
void test_init (int *argc, char ***argv);

/* A child setup function, so that a failed test leaves no process behind. */
void test_die_with_parent (gpointer unused);

/* A pipeline that is stopped when it goes out of scope. */
typedef GstElement TestPipeline;

TestPipeline *test_pipeline_new (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
void test_pipeline_free (TestPipeline *pipeline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (TestPipeline, test_pipeline_free)

void test_pipeline_play (TestPipeline *pipeline);

/* Both are borrowed from the pipeline. */
GstElement *test_pipeline_child (TestPipeline *pipeline, const gchar *name);
GstPad *test_pipeline_pad (TestPipeline *pipeline, const gchar *child, const gchar *pad_name);

/* The next element message called @name, or NULL at the end of the stream. An error fails. */
GstStructure *test_pipeline_next_message (TestPipeline *pipeline, const gchar *name);

/* Plays to the end, and returns the GstStructure of each element message called @name. */
GPtrArray *test_pipeline_run (TestPipeline *pipeline, const gchar *name);

void test_pipeline_assert_no_error (TestPipeline *pipeline);

/* The next sample of the appsink called @sink, or NULL at the end of the stream. */
GstSample *test_pipeline_pull (TestPipeline *pipeline, const gchar *sink);

/* A folder that is deleted, with all it holds, when it goes out of scope. */
typedef gchar TestFolder;

TestFolder *test_folder_new (void);
void test_folder_free (TestFolder *folder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (TestFolder, test_folder_free)
