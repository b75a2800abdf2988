#include "tests/soak/monitor.h"

#include <gst/app/app.h>

#include "tests/helpers/clapper.h"
#include "tests/soak/box.h"
#include "tests/soak/machine.h"
#include "tests/soak/report.h"
#include "tests/soak/wire.h"

/* In seconds. */
#define LIMIT 0.1
/* A stall shows in the stream up to this much later. */
#define AFTERMATH 0.3

#define SOUND_RATE 48000
#define PICTURE_TYPE 96
#define N_LISTED 3

typedef struct {
  gdouble end, length;
} Gap;

typedef struct {
  const gchar *name;
  Gap longest;
  GArray *over; /* Gap: those longer than the limit */
} Gauge;

enum {
  PICTURE_STAMPS,
  PICTURE_ARRIVAL,
  SOUND_STAMPS,
  SOUND_ARRIVAL,
  HUM,
  N_GAUGES
};

typedef struct {
  Monitor *monitor;
  Gauge *stamps, *arrivals;
  gint clock_rate;
  guint32 last_stamp;
  gdouble last_arrival; /* by g_get_real_time() */
  guint n_packets, n_backwards;
} Track;

struct _Monitor {
  TestPipeline *pipeline;
  Wire *wire;
  Machine *machine;

  GMutex lock; /* guards the rest */
  gboolean has_begun;
  Gauge gauges[N_GAUGES];
  Track picture, sound;
  gdouble hush; /* how long the hum has been missing */
};

/* With the lock held. */
static void
record (Monitor *monitor, Gauge *gauge, gdouble length)
{
  Gap gap = { report_now (), length };

  if (!monitor->has_begun)
    return;
  if (length > gauge->longest.length)
    gauge->longest = gap;
  if (length > LIMIT)
    g_array_append_val (gauge->over, gap);
}

static GstPadProbeReturn
on_packet (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Track *track = data;
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&track->monitor->lock);
  guint8 header[8];

  gst_buffer_extract (info->data, 0, header, sizeof header);

  gint32 step = (gint32) (GST_READ_UINT32_BE (header + 4) - track->last_stamp);

  if (track->n_packets++ > 0) {
    track->n_backwards += step < 0;
    record (track->monitor, track->stamps, (gdouble) step / track->clock_rate);
  }
  track->last_stamp += step;
  return GST_PAD_PROBE_OK;
}

static void
on_arrival (guint payload_type, gdouble time, gpointer data)
{
  Monitor *monitor = data;
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&monitor->lock);
  Track *track = payload_type == PICTURE_TYPE ? &monitor->picture : &monitor->sound;

  record (monitor, track->arrivals, time - track->last_arrival);
  track->last_arrival = time;
}

/* A mix that has lost an input still sends packets on time, so the file's hum is followed too. */
static GstFlowReturn
on_sound (GstAppSink *sink, gpointer data)
{
  Monitor *monitor = data;
  g_autoptr (GstSample) sample = gst_app_sink_pull_sample (sink);
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  GstMapInfo map;

  g_assert_true (gst_buffer_map (buffer, &map, GST_MAP_READ));

  TestSound sound = { SOUND_RATE, map.size / sizeof (gfloat), (gfloat *) map.data };
  gdouble length = (gdouble) sound.length / SOUND_RATE;
  gboolean hums = test_sound_tone (&sound, 0, length, FILE_HUM) > FILE_HUM_LEVEL / 4;
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&monitor->lock);

  gst_buffer_unmap (buffer, &map);
  if (hums)
    record (monitor, &monitor->gauges[HUM], monitor->hush);
  monitor->hush = hums ? 0 : monitor->hush + length;
  return GST_FLOW_OK;
}

static void
follow (Monitor *monitor, Track *track, const gchar *depayloader, gint gauge, gint clock_rate)
{
  *track = (Track){ monitor, &monitor->gauges[gauge], &monitor->gauges[gauge + 1], clock_rate };
  gst_pad_add_probe (test_pipeline_pad (monitor->pipeline, depayloader, "sink"),
      GST_PAD_PROBE_TYPE_BUFFER, on_packet, track, NULL);
}

static gboolean
is_flowing (Monitor *monitor)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&monitor->lock);

  return monitor->picture.n_packets > 0 && monitor->sound.n_packets > 0 &&
      monitor->picture.last_arrival > 0 && monitor->sound.last_arrival > 0;
}

Monitor *
monitor_new (void)
{
  const gchar *names[N_GAUGES] = { "picture, by timestamps", "picture, by arrival",
    "sound, by timestamps", "sound, by arrival", "the file's hum" };
  Monitor *monitor = g_new0 (Monitor, 1);
  GstAppSinkCallbacks callbacks = { .new_sample = on_sound };

  for (guint i = 0; i < N_GAUGES; i++)
    monitor->gauges[i] = (Gauge){ names[i], .over = g_array_new (FALSE, FALSE, sizeof (Gap)) };
  monitor->pipeline = test_pipeline_new (
      "rtspsrc name=in location=" BOX_STREAM " protocols=tcp latency=0 buffer-mode=none "
      "in. ! rtph264depay name=picture ! queue ! avdec_h264 max-threads=1 ! "
      "fakesink name=screen sync=false async=false "
      "in. ! rtpmp4gdepay name=sound ! queue ! avdec_aac ! audioconvert ! "
      "audio/x-raw,format=F32LE,channels=1,rate=%d ! appsink name=ear sync=false async=false",
      SOUND_RATE);
  follow (monitor, &monitor->picture, "picture", PICTURE_STAMPS, 90000);
  follow (monitor, &monitor->sound, "sound", SOUND_STAMPS, SOUND_RATE);
  gst_app_sink_set_callbacks (
      GST_APP_SINK (test_pipeline_child (monitor->pipeline, "ear")), &callbacks, monitor, NULL);
  monitor->machine = machine_new ();
  monitor->wire = wire_new (BOX_STREAM_PORT, on_arrival, monitor);
  test_pipeline_play (monitor->pipeline);

  for (gdouble start = report_now (); !is_flowing (monitor); g_usleep (G_USEC_PER_SEC / 20)) {
    test_pipeline_assert_no_error (monitor->pipeline);
    g_assert_cmpfloat (report_now () - start, <, GST_TIME_AS_SECONDS (TEST_PATIENCE));
  }
  return monitor;
}

void
monitor_free (Monitor *monitor)
{
  test_pipeline_free (monitor->pipeline);
  wire_free (monitor->wire);
  machine_free (monitor->machine);
  for (guint i = 0; i < N_GAUGES; i++)
    g_array_unref (monitor->gauges[i].over);
  g_mutex_clear (&monitor->lock);
  g_free (monitor);
}

void
monitor_begin (Monitor *monitor)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&monitor->lock);

  monitor->has_begun = TRUE;
  monitor->hush = 0;
}

gboolean
monitor_shows (Monitor *monitor, guint32 color)
{
  g_autoptr (GstSample) frame = NULL;
  GstVideoInfo info;

  g_object_get (test_pipeline_child (monitor->pipeline, "screen"), "last-sample", &frame, NULL);
  return frame && gst_video_info_from_caps (&info, gst_sample_get_caps (frame)) &&
      test_color_distance (test_frame_color (frame, info.width / 2, info.height / 2), color) < 64;
}

static gint
longest_first (gconstpointer a, gconstpointer b)
{
  gdouble first = ((const Gap *) a)->length, second = ((const Gap *) b)->length;

  return (first < second) - (first > second);
}

static void
report_gap (Monitor *monitor, const Gap *gap)
{
  g_autofree gchar *losses =
      machine_describe (monitor->machine, gap->end - gap->length - AFTERMATH, gap->end);

  report_note ("  %.0f ms until %.1f s: %s", 1000 * gap->length, gap->end, losses);
}

static void
report_gauge (Monitor *monitor, Gauge *gauge, gboolean is_timed)
{
  report_check (is_timed, gauge->over->len == 0, "longest gap in %s: %.0f ms; %u over %.0f ms",
      gauge->name, 1000 * gauge->longest.length, gauge->over->len, 1000 * LIMIT);
  g_array_sort (gauge->over, longest_first);
  if (gauge->longest.length > LIMIT / 2)
    report_gap (monitor, &gauge->longest);
  for (guint i = 1; i < MIN (gauge->over->len, N_LISTED); i++)
    report_gap (monitor, &g_array_index (gauge->over, Gap, i));
}

void
monitor_report (Monitor *monitor, gboolean is_timed)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&monitor->lock);
  guint n_backwards = monitor->picture.n_backwards + monitor->sound.n_backwards;
  gdouble now = (gdouble) g_get_real_time () / G_USEC_PER_SEC;

  /* A gap that has not ended is a gap too. */
  record (monitor, monitor->picture.arrivals, now - monitor->picture.last_arrival);
  record (monitor, monitor->sound.arrivals, now - monitor->sound.last_arrival);
  record (monitor, &monitor->gauges[HUM], monitor->hush);

  for (guint i = 0; i < N_GAUGES; i++)
    report_gauge (monitor, &monitor->gauges[i], is_timed);
  machine_report (monitor->machine);
  report_check (TRUE, n_backwards == 0, "timestamps: %u of %u packets went backwards", n_backwards,
      monitor->picture.n_packets + monitor->sound.n_packets);
}
