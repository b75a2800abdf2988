/* The cost of giving each station everyone but itself: one quadaudiomix, beside an audiomixer for
 * each station.
 *
 * Each station is an audiotestsrc with a thread of its own (48 kHz mono S16, 10 ms buffers) and a
 * fakesink. Figures are the CPU time of the whole process for each 10 ms of sound, sources and
 * sinks included; "no mixer" is those alone. Setting up is left out, by timing between two buffers.
 */

#include "tests/bench/cpu.h"
#include "tests/helpers/pipeline.h"

#define WARM_UP 20
#define ROUNDS 3
#define LIVE_BLOCKS 200
#define BLOCK_MICROSECONDS 10000

typedef void (*Wiring) (GString *description, gint station, gint stations);

typedef struct {
  gint seen, blocks;
  gdouble microseconds;
} Meter;

static void
wire_nothing (GString *description, gint station, gint stations)
{
}

static void
wire_quadaudiomix (GString *description, gint station, gint stations)
{
  g_string_append_printf (description, "m.sink_%d %s m.src_%d ! ", station,
      station == 0 ? "quadaudiomix name=m" : "", station);
}

static void
wire_audiomixers (GString *description, gint station, gint stations)
{
  g_string_append_printf (description, "tee name=t%d ", station);
  for (gint other = 0; other < stations; other++) {
    if (other != station)
      g_string_append_printf (description, "t%d. ! m%d.sink_%d ", station, other, station);
  }
  g_string_append_printf (description, "audiomixer name=m%d ! ", station);
}

static GstPadProbeReturn
count_block (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Meter *meter = data;

  meter->seen++;
  if (meter->seen == WARM_UP || meter->seen == WARM_UP + meter->blocks)
    meter->microseconds = 1e6 * cpu_of_self () - meter->microseconds;
  return GST_PAD_PROBE_OK;
}

static gdouble
run (Wiring wire, gint stations, gboolean live, gint blocks)
{
  g_autoptr (GString) description = g_string_new (NULL);
  Meter meter = { .blocks = blocks };

  for (gint i = 0; i < stations; i++) {
    g_string_append_printf (description,
        "audiotestsrc wave=square freq=%d volume=0.01 samplesperbuffer=480 num-buffers=%d "
        "is-live=%d ! audio/x-raw,format=S16LE,rate=48000,channels=1 ! ",
        100 + i, blocks + 2 * WARM_UP, live);
    wire (description, i, stations);
    g_string_append_printf (description, "fakesink name=out%d async=false ", i);
  }

  g_autoptr (TestPipeline) pipeline = test_pipeline_new ("%s", description->str);

  gst_pad_add_probe (test_pipeline_pad (pipeline, "out0", "sink"), GST_PAD_PROBE_TYPE_BUFFER,
      count_block, &meter, NULL);
  g_ptr_array_unref (test_pipeline_run (pipeline, "none"));
  g_assert_cmpint (meter.seen, >=, WARM_UP + blocks);
  return meter.microseconds / blocks;
}

static gdouble
best_of_rounds (Wiring wire, gint stations, gint blocks)
{
  gdouble best = G_MAXDOUBLE;

  for (gint i = 0; i < ROUNDS; i++) {
    gdouble cost = run (wire, stations, FALSE, blocks);

    best = MIN (best, cost);
  }
  return best;
}

static void
print_row (gint stations, gboolean live, gdouble ours, const gchar *bare, const gchar *peer)
{
  g_print ("%-8s %9d %9s %13.0f %12.1f %11s\n", live ? "live" : "not live", stations, bare, ours,
      ours / stations, peer);
}

static void
compare (gint stations)
{
  gint blocks = 6400 / stations;
  gdouble peer = best_of_rounds (wire_audiomixers, stations, blocks);
  g_autofree gchar *peer_text = g_strdup_printf ("%.0f", peer);

  /* Unpaced and unmixed, the sources do not keep in step, so one of them is no measure of all. */
  print_row (stations, FALSE, best_of_rounds (wire_quadaudiomix, stations, blocks), "-", peer_text);

  /* A live mixer that cannot keep up drops its inputs, and would seem cheap. */
  g_autofree gchar *live_peer = peer > BLOCK_MICROSECONDS
      ? g_strdup ("overloaded")
      : g_strdup_printf ("%.0f", run (wire_audiomixers, stations, TRUE, LIVE_BLOCKS));
  g_autofree gchar *bare =
      g_strdup_printf ("%.0f", run (wire_nothing, stations, TRUE, LIVE_BLOCKS));

  print_row (stations, TRUE, run (wire_quadaudiomix, stations, TRUE, LIVE_BLOCKS), bare, live_peer);
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  g_print ("CPU in microseconds for each 10 ms of sound\n");
  g_print ("%-8s %9s %9s %13s %12s %11s\n", "", "stations", "no mixer", "quadaudiomix",
      "per station", "audiomixer");
  for (gint stations = 4; stations <= 64; stations *= 4)
    compare (stations);
  return 0;
}
