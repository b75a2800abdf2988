/* Stations and events of quadmeeting in tests. */

#pragma once

#include "tests/helpers/frames.h"

#define TEST_SMALL_VIDEO "video/x-raw,width=160,height=90"
#define TEST_MONO_AUDIO "audio/x-raw,format=F32LE,channels=1"

/* Stations 0 to 5 each have a colour, and a tone that is no telephone key's. */
guint32 test_station_color (guint station);
gdouble test_station_tone (guint station);

/* Who is in each quadrant: a station's digit, or a dot for none of them. */
gchar *test_frame_stations (GstSample *frame);

/* Pulls frames from the appsink called @sink until one shows @stations. */
void test_wait_for_stations (TestPipeline *pipeline, const gchar *sink, const gchar *stations);

gboolean test_event_is (const GstStructure *event, const gchar *name);

/* The events called @name, as "station@seat" with spaces between. */
gchar *test_events_list (GPtrArray *events, const gchar *name);

/* Waits for the next event called @name. */
GstStructure *test_wait_for_event (TestPipeline *pipeline, const gchar *name);
