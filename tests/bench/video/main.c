/* Prints the CPU time for each output frame as a Markdown table, and fails if a target is missed.
 *
 * The contenders take turns in every round, and a figure is the median of the rounds, so that other
 * work on the machine favours none of them. */

#include <malloc.h>
#include <stdlib.h>

#include "tests/bench/video/bench.h"

#define MAX_ROUNDS 99
/* Neighbouring frames of a scene differ by 29 levels or more. */
#define MAX_DIFFERENCE 4

#define FORMAT(name) GST_VIDEO_FORMAT_##name
/* Full-range BT.601, with the output's transfer and primaries: no mixer is asked to change those.
 */
#define JPEG "1:4:5:1"
#define BT601 "2:4:5:1"

static const Case cases[] = {
  { "4 x 1080p I420", 2, FORMAT (I420), 1920, 1080, "bt709", FORMAT (I420), 3, 1.25 },
  { "4 x 1080p NV12", 2, FORMAT (NV12), 1920, 1080, "bt709", FORMAT (I420), 20, 1.25 },
  { "4 x 1080p YUY2", 2, FORMAT (YUY2), 1920, 1080, "bt709", FORMAT (I420), 15 },
  { "4 x 720p I420", 2, FORMAT (I420), 1280, 720, "bt709", FORMAT (I420), 7 },
  { "4 x 720p YUY2", 2, FORMAT (YUY2), 1280, 720, "bt709", FORMAT (I420), 10 },
  { "16 x 1080p I420", 4, FORMAT (I420), 1920, 1080, "bt709", FORMAT (I420), 8 },
  { "1 x 1080p I420", 1, FORMAT (I420), 1920, 1080, "bt709", FORMAT (I420) },
  { "9 x 1080p I420", 3, FORMAT (I420), 1920, 1080, "bt709", FORMAT (I420) },
  { "4 x 4K I420", 2, FORMAT (I420), 3840, 2160, "bt709", FORMAT (I420) },
  { "4 x 4K I420 to 4K", 2, FORMAT (I420), 3840, 2160, "bt709", FORMAT (I420), .makes_4k = TRUE },
  { "4 x 1080p I420 to 4K", 2, FORMAT (I420), 1920, 1080, "bt709", FORMAT (I420),
      .makes_4k = TRUE },
  { "4 x 1080p Y42B, JPEG colours", 2, FORMAT (Y42B), 1920, 1080, JPEG, FORMAT (I420) },
  { "4 x 480p 4:3 YUY2, BT.601", 2, FORMAT (YUY2), 640, 480, BT601, FORMAT (I420) },
  { "4 x 1080p BGRx", 2, FORMAT (BGRx), 1920, 1080, "sRGB", FORMAT (I420) },
  { "4 x 1080p I420 to BGRx", 2, FORMAT (I420), 1920, 1080, "bt709", FORMAT (BGRx) },
  { "4 x 720p YUY2 to BGRx", 2, FORMAT (YUY2), 1280, 720, "bt709", FORMAT (BGRx) },
};

static gdouble (*const contenders[N_CONTENDERS]) (Scene *scene) = {
  [COMPOSITOR] = run_compositor,
  [FFMPEG] = run_ffmpeg,
  [QUADMIX] = run_quadmix,
  [READOUT] = run_readout,
  [LIBYUV] = run_libyuv,
  [LIMIT] = run_memory_limit,
};

static gint n_rounds = 5;
static gchar *filter, *chart;
static gboolean targets_only;

static int
compare_doubles (const void *first, const void *second)
{
  gdouble a = *(const gdouble *) first, b = *(const gdouble *) second;

  return (a > b) - (a < b);
}

static gdouble
median (gdouble *values)
{
  qsort (values, n_rounds, sizeof *values, compare_doubles);
  return (values[(n_rounds - 1) / 2] + values[n_rounds / 2]) / 2;
}

static void
measure (Scene *scene, gdouble costs[N_CONTENDERS])
{
  gdouble rounds[N_CONTENDERS][MAX_ROUNDS];

  for (gint round = 0; round < n_rounds; round++) {
    for (gint i = 0; i < N_CONTENDERS; i++)
      rounds[i][round] = contenders[i](scene);
  }
  for (gint i = 0; i < N_CONTENDERS; i++)
    costs[i] = median (rounds[i]);
}

static Result
run_case (const Case *spec)
{
  g_autoptr (Scene) scene = scene_new (spec);
  gdouble difference = compare_elements (scene);
  Result result = { spec };

  if (difference > MAX_DIFFERENCE)
    g_error ("%s: the mixers' pictures are %.1f levels apart", spec->name, difference);
  measure (scene, result.costs);
  return result;
}

static gboolean
print_ratio (gdouble ratio, gdouble target, gboolean holds)
{
  g_print (" %.2fx", ratio);
  if (target > 0)
    g_print (" (%gx: %s)", target, holds ? "holds" : "MISSED");
  g_print (" |");
  return holds || target == 0;
}

/* Returns FALSE if the case misses a target. */
static gboolean
report (const Result *result)
{
  const Case *spec = result->spec;
  const gdouble *costs = result->costs;
  gdouble lead = costs[COMPOSITOR] / costs[QUADMIX], excess = costs[QUADMIX] / costs[LIMIT];

  g_print ("| %s |", spec->name);
  for (gint i = 0; i < N_CONTENDERS; i++) {
    if (costs[i] > 0)
      g_print (" %.2f |", costs[i]);
    else
      g_print (" |");
  }

  gboolean holds = print_ratio (lead, spec->target, lead >= spec->target);

  holds &= print_ratio (excess, spec->max_excess, excess <= spec->max_excess);
  g_print ("\n");
  return holds;
}

int
main (int argc, char **argv)
{
  const GOptionEntry entries[] = {
    { "rounds", 'r', 0, G_OPTION_ARG_INT, &n_rounds, "Rounds to take the median of (5)", "N" },
    { "case", 'c', 0, G_OPTION_ARG_STRING, &filter, "Only cases that match this", "GLOB" },
    { "targets", 't', 0, G_OPTION_ARG_NONE, &targets_only, "Only cases that have a target" },
    { "chart", 0, 0, G_OPTION_ARG_FILENAME, &chart, "Draw the cases that have a target", "SVG" },
    { NULL },
  };
  g_autoptr (GOptionContext) context = g_option_context_new (NULL);
  g_autoptr (GError) error = NULL;
  Result charted[G_N_ELEMENTS (cases)];
  guint n_charted = 0;
  gboolean holds = TRUE;

  /* compositor allocates a frame for each input each time. Whether glibc then returns it to the
   * kernel is a matter of luck, and makes compositor five times slower. */
  mallopt (M_MMAP_THRESHOLD, 32 * 1024 * 1024);
  mallopt (M_TRIM_THRESHOLD, G_MAXINT);

  g_option_context_add_main_entries (context, entries, NULL);
  g_option_context_add_group (context, gst_init_get_option_group ());
  if (!g_option_context_parse (context, &argc, &argv, &error) || n_rounds < 1 ||
      n_rounds > MAX_ROUNDS) {
    g_printerr ("%s\n", error ? error->message : "--rounds is from 1 to " G_STRINGIFY (MAX_ROUNDS));
    return 2;
  }

  g_print ("CPU milliseconds for each frame, which is 1080p I420 unless the row says otherwise.\n\n"
           "| Inputs | compositor | FFmpeg | quadmix | readout alone | libyuv alone | "
           "memory limit | compositor / quadmix | quadmix / limit |\n"
           "| --- | --- | --- | --- | --- | --- | --- | --- | --- |\n");
  for (const Case *spec = cases; spec < cases + G_N_ELEMENTS (cases); spec++) {
    if ((filter && !g_pattern_match_simple (filter, spec->name)) ||
        (targets_only && spec->target == 0))
      continue;

    Result result = run_case (spec);

    holds &= report (&result);
    if (spec->target > 0)
      charted[n_charted++] = result;
  }
  if (chart && !chart_save (charted, n_charted, chart, &error)) {
    g_printerr ("%s\n", error->message);
    return 2;
  }
  return !holds;
}
