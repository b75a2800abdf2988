#include "tests/helpers/clapper.h"

#include <math.h>

#define SOUND_RATE 8000
#define BRIGHT 200
/* In milliseconds. A whole number of cycles of each tone fits the window. */
#define WINDOW 4
#define SHORTEST_PAUSE 300
#define FARTHEST_BEEP 450

void
clapper_make_file (Desk *desk, gdouble skew)
{
  desk_do (desk,
      "ffmpeg -v error -f lavfi -i \"color=red:160x90:30,"
      "drawbox=c=white:t=fill:enable='between(mod(n,30),15,17)'\" "
      "-f lavfi -i \"aevalsrc='%g*sin(2*PI*%d*t)+%g*sin(2*PI*%d*t)*between(mod(t,1),%g,%g)':s=16000\" "
      "-t 3 -c:v libx264 -preset ultrafast -c:a pcm_s16le " CLAPPER_FILE,
      FILE_HUM_LEVEL, FILE_HUM, CLAPPER_LEVEL, FILE_BEEP, 0.5 + skew, 0.5 + skew + CLAPPER_LENGTH);
}

/* The milliseconds at which @is_on turns true after a pause. */
static GArray *
find_onsets (const guint8 *is_on, gsize length)
{
  GArray *onsets = g_array_new (FALSE, FALSE, sizeof (gint));

  for (gint now = 0, last = 0; now < (gint) length; now++) {
    if (is_on[now] && now - last > SHORTEST_PAUSE)
      g_array_append_val (onsets, now);
    last = is_on[now] ? now : last;
  }
  return onsets;
}

static GArray *
find_flashes (Desk *desk, const gchar *input)
{
  gsize length;
  g_autofree guint8 *light = g_bytes_unref_to_data (
      desk_tool (desk,
          "ffmpeg -v error %s -vf scale=1:1:flags=area,format=gray,fps=1000:start_time=0 "
          "-f rawvideo -",
          input),
      &length);

  for (gsize i = 0; i < length; i++)
    light[i] = light[i] > BRIGHT;
  return find_onsets (light, length);
}

static GArray *
find_beeps (Desk *desk, const gchar *input, gint frequency)
{
  g_autoptr (GBytes) samples = desk_tool (desk,
      "ffmpeg -v error %s -af pan=mono|c0=c0,aresample=%d:async=1:min_hard_comp=0.005:first_pts=0 "
      "-f f32le -",
      input, SOUND_RATE);
  TestSound sound = { SOUND_RATE, g_bytes_get_size (samples) / sizeof (gfloat),
    (gfloat *) g_bytes_get_data (samples, NULL) };
  gsize length = sound.length * 1000 / SOUND_RATE;
  g_autoptr (GArray) is_on = g_array_set_size (g_array_new (FALSE, TRUE, 1), length);

  for (gsize i = WINDOW; i + WINDOW < length; i++) {
    g_array_index (is_on, guint8, i) =
        test_sound_tone (&sound, (i - WINDOW / 2.0) / 1000, (i + WINDOW / 2.0) / 1000, frequency) >
        CLAPPER_LEVEL / 2;
  }
  return find_onsets ((const guint8 *) is_on->data, length);
}

static gint
compare_numbers (gconstpointer a, gconstpointer b)
{
  return *(const gint *) a - *(const gint *) b;
}

guint
clapper_measure (
    Desk *desk, const gchar *recording, gdouble start, gdouble length, gint frequency, gdouble *lag)
{
  g_autofree gchar *input = g_strdup_printf ("-ss %.3f -t %.3f -i %s", start, length, recording);
  g_autoptr (GArray) flashes = find_flashes (desk, input);
  g_autoptr (GArray) beeps = find_beeps (desk, input, frequency);
  g_autoptr (GArray) lags = g_array_new (FALSE, FALSE, sizeof (gint));

  for (guint i = 0; i < flashes->len; i++) {
    for (guint j = 0; j < beeps->len; j++) {
      gint late = g_array_index (beeps, gint, j) - g_array_index (flashes, gint, i);

      if (ABS (late) < FARTHEST_BEEP)
        g_array_append_val (lags, late);
    }
  }
  g_array_sort (lags, compare_numbers);

  guint middle = lags->len / 2;

  *lag = lags->len ? g_array_index (lags, gint, middle) / 1000.0 : NAN;
  return lags->len;
}
