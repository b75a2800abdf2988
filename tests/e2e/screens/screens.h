/* What the tests of screens have in common. */

#pragma once

#include "tests/helpers/room.h"

#define ANN_TONE 500
#define BOB_TONE 1100
#define STATION(name, color, tone)                                                                 \
  "[station " name "]\nvideo=" ROOM_CAMERA (color) "\naudio=" ROOM_MICROPHONE (tone) "\n"
#define ANN_AND_BOB STATION ("Ann", RED, ANN_TONE) STATION ("Bob", BLUE, BOB_TONE)
/* Ann is in seat 1, and Bob in seat 2. */
#define OPEN_ROOM "[room]\ncode=\n" ANN_AND_BOB
#define SMALL "size=160x90\nrate=10\n"

#define BLACK 0x000000

/* A member of the screen's entry in the status. */
static inline gchar *
screen_status (Desk *desk, const gchar *name, const gchar *member)
{
  g_autoptr (JsonObject) status = room_ask (desk, "status");
  JsonArray *screens = json_object_get_array_member (status, "screens");

  for (guint i = 0; i < json_array_get_length (screens); i++) {
    JsonObject *screen = json_array_get_object_element (screens, i);

    if (g_str_equal (json_object_get_string_member (screen, "name"), name))
      return g_strdup (json_object_get_string_member (screen, member));
  }
  return NULL;
}

/* For a loop that waits for something: pauses, and fails the test once patience is over. */
static inline void
keep_waiting (gint64 *since, const gchar *purpose)
{
  if (*since == 0)
    *since = g_get_monotonic_time ();
  if ((g_get_monotonic_time () - *since) * GST_USECOND > TEST_PATIENCE)
    g_error ("Waited in vain for %s", purpose);
  g_usleep (200 * G_TIME_SPAN_MILLISECOND);
}

static inline void
await_screen (Desk *desk, const gchar *name, const gchar *member, const gchar *value)
{
  for (gint64 since = 0;; keep_waiting (&since, value)) {
    g_autofree gchar *seen = screen_status (desk, name, member);

    if (g_strcmp0 (seen, value) == 0)
      return;
  }
}

static inline void
await_streams (Desk *desk, gint64 n_streams)
{
  for (gint64 since = 0;; keep_waiting (&since, "another number of streams")) {
    g_autoptr (JsonObject) status = room_ask (desk, "status");

    if (json_object_get_int_member (status, "streams") == n_streams)
      return;
  }
}

/* Whether the top quadrants have these colours. */
static inline gboolean
frame_shows (GstSample *frame, guint32 left, guint32 right)
{
  return test_color_distance (test_frame_quadrant (frame, 1), left) <= 40 &&
      test_color_distance (test_frame_quadrant (frame, 2), right) <= 40;
}

/* In pieces, because a busy machine breaks a tone's phase. */
static inline gboolean
sound_has (const TestSound *sound, gdouble frequency)
{
  for (gsize i = 1; i <= sound->length * 20 / sound->rate; i++) {
    if (test_sound_tone (sound, (i - 1) / 20.0, i / 20.0, frequency) > 0.05)
      return TRUE;
  }
  return FALSE;
}
