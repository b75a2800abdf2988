#include "tests/elements/source/watch.h"

#include <string.h>

TestPipeline *
source_play (const gchar *location, const gchar *rest)
{
  TestPipeline *pipeline = test_pipeline_new ("quadsrc name=src %s", rest);

  g_object_set (test_pipeline_child (pipeline, "src"), "location", location, NULL);
  test_pipeline_play (pipeline);
  return pipeline;
}

static GstStructure *
next_state (TestPipeline *pipeline, const gchar *state)
{
  GstStructure *message = test_pipeline_next_message (pipeline, "quadsrc");

  g_assert_nonnull (message);
  g_autofree gchar *text = gst_structure_to_string (message);
  g_test_message ("%s", text);
  g_assert_cmpstr (gst_structure_get_string (message, "state"), ==, state);
  return message;
}

void
source_expect (TestPipeline *pipeline, const gchar *state)
{
  gst_structure_free (next_state (pipeline, state));
}

gchar *
source_expect_lost (TestPipeline *pipeline, const gchar *hint)
{
  g_autoptr (GstStructure) message = next_state (pipeline, "lost");
  const gchar *reason = gst_structure_get_string (message, "reason");

  g_assert_nonnull (strstr (reason, hint));
  return g_strdup_printf ("%s: %s", gst_structure_get_string (message, "location"), reason);
}

guint
source_reconnects (TestPipeline *pipeline)
{
  guint reconnects;

  g_object_get (test_pipeline_child (pipeline, "src"), "reconnects", &reconnects, NULL);
  return reconnects;
}

GstClockTime
source_pull (TestPipeline *pipeline, const gchar *sink, guint count)
{
  GstClockTime time = 0;

  for (guint i = 0; i < count; i++) {
    g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, sink);

    g_assert_nonnull (sample);
    g_assert_cmpuint (GST_BUFFER_PTS (gst_sample_get_buffer (sample)), >=, time);
    time = GST_BUFFER_PTS (gst_sample_get_buffer (sample));
  }
  return time;
}

gboolean
source_shows (TestPipeline *pipeline, guint seat, guint32 color)
{
  g_autoptr (GstSample) frame = test_pipeline_pull (pipeline, "video");

  g_assert_nonnull (frame);
  return test_color_distance (test_frame_quadrant (frame, seat), color) < 48;
}

void
source_await_color (TestPipeline *pipeline, guint32 color)
{
  await (source_shows (pipeline, 1, color));
}
