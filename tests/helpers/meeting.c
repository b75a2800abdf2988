#include "tests/helpers/meeting.h"

static const guint32 colors[] = { 0xff0000, 0x00ff00, 0x0000ff, 0xffff00, 0xff00ff, 0x00ffff };

guint32
test_station_color (guint station)
{
  g_assert_cmpuint (station, <, G_N_ELEMENTS (colors));
  return colors[station];
}

gdouble
test_station_tone (guint station)
{
  return 200 + 60 * station;
}

gchar *
test_frame_stations (GstSample *frame)
{
  gchar *stations = g_strdup ("....");

  for (guint seat = 1; seat <= 4; seat++) {
    for (guint station = 0; station < G_N_ELEMENTS (colors); station++) {
      if (test_color_distance (test_frame_quadrant (frame, seat), colors[station]) < 48)
        stations[seat - 1] = '0' + station;
    }
  }
  return stations;
}

void
test_wait_for_stations (TestPipeline *pipeline, const gchar *sink, const gchar *stations)
{
  GstClockTime deadline = gst_util_get_timestamp () + TEST_PATIENCE;

  for (;;) {
    g_autoptr (GstSample) frame = test_pipeline_pull (pipeline, sink);
    g_assert_nonnull (frame);
    g_autofree gchar *seen = test_frame_stations (frame);

    if (g_str_equal (seen, stations) || gst_util_get_timestamp () > deadline) {
      g_assert_cmpstr (seen, ==, stations);
      return;
    }
  }
}

gboolean
test_event_is (const GstStructure *event, const gchar *name)
{
  return g_strcmp0 (gst_structure_get_string (event, "event"), name) == 0;
}

gchar *
test_events_list (GPtrArray *events, const gchar *name)
{
  GString *list = g_string_new (NULL);

  for (guint i = 0; i < events->len; i++) {
    const GstStructure *event = g_ptr_array_index (events, i);
    guint station, seat;

    if (!test_event_is (event, name))
      continue;
    g_assert_true (gst_structure_get (
        event, "station", G_TYPE_UINT, &station, "seat", G_TYPE_UINT, &seat, NULL));
    g_string_append_printf (list, "%u@%u ", station, seat);
  }
  return g_strchomp (g_string_free (list, FALSE));
}

GstStructure *
test_wait_for_event (TestPipeline *pipeline, const gchar *name)
{
  for (;;) {
    GstStructure *event = test_pipeline_next_message (pipeline, "quadmeeting");

    g_assert_nonnull (event);
    if (test_event_is (event, name))
      return event;
    gst_structure_free (event);
  }
}
