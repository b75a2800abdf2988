/* A bar chart in SVG. It has no background, and its colours suit light and dark pages alike. */

#include "tests/bench/video/bench.h"

#define WIDTH 760
#define LEFT 150 /* where the bars begin */
#define LONGEST 500
#define TOP 76
#define BAR 15
#define ROW (3 * (BAR + 2) + 16)
#define INK "#7d8590"

static const struct {
  Contender contender;
  const gchar *name, *color;
} series[] = {
  { QUADMIX, "quadmix", "#1f9d55" },
  { FFMPEG, "FFmpeg scale + xstack", "#d98a1f" },
  { COMPOSITOR, "GStreamer compositor", "#5b8dd6" },
};

static void
draw_legend (GString *svg)
{
  g_string_append_printf (svg,
      "<text x='%d' y='24' font-size='16' font-weight='bold'>"
      "Milliseconds of CPU for each 1080p frame (less is better)</text>\n",
      LEFT);
  for (guint i = 0, x = LEFT; i < G_N_ELEMENTS (series); i++) {
    g_string_append_printf (svg,
        "<rect x='%u' y='40' width='12' height='12' rx='2' fill='%s'/>"
        "<text x='%u' y='51'>%s</text>\n",
        x, series[i].color, x + 18, series[i].name);
    x += 44 + 7 * g_utf8_strlen (series[i].name, -1);
  }
}

static void
draw_row (GString *svg, const Result *result, gint top, gdouble scale)
{
  g_autoptr (GString) name = g_string_new (result->spec->name);

  g_string_replace (name, " x ", " × ", 0);
  g_string_append_printf (svg, "<text x='%d' y='%d' text-anchor='end' font-size='14'>%s</text>\n",
      LEFT - 12, top + 2 * BAR, name->str);
  for (guint i = 0; i < G_N_ELEMENTS (series); i++, top += BAR + 2) {
    gdouble cost = result->costs[series[i].contender];

    g_string_append_printf (svg,
        "<rect x='%d' y='%d' width='%.1f' height='%d' rx='2' fill='%s'/><text x='%.1f' y='%d'",
        LEFT, top, cost * scale, BAR, series[i].color, LEFT + cost * scale + 6, top + BAR - 3);
    if (series[i].contender == QUADMIX)
      g_string_append_printf (svg, " fill='%s' font-weight='bold'>%.2f", series[i].color, cost);
    else
      g_string_append_printf (svg, ">%.1f (%.1f×)", cost, cost / result->costs[QUADMIX]);
    g_string_append (svg, "</text>\n");
  }
}

gboolean
chart_save (const Result *results, guint n_results, const gchar *path, GError **error)
{
  g_autoptr (GString) svg = g_string_new (NULL);
  gint height = TOP + n_results * ROW;
  gdouble most = 0;

  for (guint i = 0; i < n_results; i++) {
    for (guint j = 0; j < G_N_ELEMENTS (series); j++)
      most = MAX (most, results[i].costs[series[j].contender]);
  }
  g_string_append_printf (svg,
      "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' "
      "font-family='Helvetica, Arial, sans-serif' font-size='13' fill='" INK "'>\n"
      "<title>The CPU time of three video mixers</title>\n",
      WIDTH, height, WIDTH, height);
  draw_legend (svg);
  for (guint i = 0; i < n_results; i++)
    draw_row (svg, &results[i], TOP + i * ROW, LONGEST / most);
  g_string_append (svg, "</svg>\n");
  return g_file_set_contents (path, svg->str, svg->len, error);
}
