/* Watching a quadsrc called "src" in a test pipeline. */

#pragma once

#include "tests/helpers/frames.h"

/* Branches to appsinks called "video" and "audio". They hold all they get, and as they wait
 * neither for the clock nor for each other, a slow test loses nothing. */
#define VIDEO_SINK " src.video ! appsink name=video sync=false async=false "
#define AUDIO_SINK " src.audio ! appsink name=audio sync=false async=false "

#define SMALL_VIDEO "video/x-raw,format=I420,width=64,height=48,framerate=25/1"
#define LIVE_VIDEO "videotestsrc is-live=true ! " SMALL_VIDEO

/* Plays "quadsrc name=src @rest". The location is set as a property, and so needs no quotes. */
TestPipeline *source_play (const gchar *location, const gchar *rest);

/* Asserts the state in the next message. */
void source_expect (TestPipeline *pipeline, const gchar *state);
/* Asserts that the next message says "lost", with @hint in its reason, and returns it as text. */
gchar *source_expect_lost (TestPipeline *pipeline, const gchar *hint);

guint source_reconnects (TestPipeline *pipeline);

/* Takes @count buffers from an appsink, and returns the time of the last. */
GstClockTime source_pull (TestPipeline *pipeline, const gchar *sink, guint count);

/* Whether the next frame of the appsink "video" has @color in the quadrant @seat. */
gboolean source_shows (TestPipeline *pipeline, guint seat, guint32 color);
/* Takes frames until the first quadrant has @color. */
void source_await_color (TestPipeline *pipeline, guint32 color);

#define await(condition)                                                                           \
  for (gint64 end_ = g_get_monotonic_time () + GST_TIME_AS_USECONDS (TEST_PATIENCE); !(condition); \
       g_usleep (5000))                                                                            \
  g_assert_cmpint (g_get_monotonic_time (), <, end_)
