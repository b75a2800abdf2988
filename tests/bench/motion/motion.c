/* quadmotion beside the program `motion`, on the same 1080p30 H.264 clips, both in real time.
 * Figures are per cent of a core, from CPU time.
 *
 * quadmotion's detection is the time between its pads, and decoding is the rest of the process.
 * motion decodes on one thread and detects on another, which has other chores too: the row with
 * detection paused shows how much of that thread is left without it. motion has its own defaults,
 * and writes nothing. It works at full size, and drops frames on a busy machine. */

#include <gio/gio.h>
#include <signal.h>

#include "tests/bench/cpu.h"
#include "tests/helpers/pipeline.h"

#define CLIP_SECONDS 12
/* motion is measured in the middle of the clip, clear of its start and its end. */
#define WARM_UP_SECONDS 3
#define PEER_SECONDS 7

typedef struct {
  gdouble detecting, other;
} Cost;

typedef struct {
  gdouble entered, inside;
} Stopwatch;

static GstPadProbeReturn
on_frame (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Stopwatch *watch = data;

  if (GST_PAD_IS_SINK (pad))
    watch->entered = cpu_of_thread ();
  else
    watch->inside += cpu_of_thread () - watch->entered;
  return GST_PAD_PROBE_OK;
}

static Cost
measure_element (const gchar *clip, const gchar *format)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "filesrc location=%s ! qtdemux ! avdec_h264 max-threads=1 ! videoconvert ! "
      "video/x-raw,format=%s ! quadmotion name=detector ! fakesink sync=true",
      clip, format);
  gdouble start = cpu_of_self ();
  Stopwatch watch = { 0 };

  for (gint i = 0; i < 2; i++)
    gst_pad_add_probe (test_pipeline_pad (pipeline, "detector", i ? "src" : "sink"),
        GST_PAD_PROBE_TYPE_BUFFER, on_frame, &watch, NULL);
  g_ptr_array_unref (test_pipeline_run (pipeline, "quadmotion"));

  gdouble all = cpu_of_self () - start;

  return (Cost){ 100 * watch.inside / CLIP_SECONDS, 100 * (all - watch.inside) / CLIP_SECONDS };
}

static gchar *
read_about_thread (const gchar *tasks, const gchar *thread, const gchar *file)
{
  g_autofree gchar *path = g_build_filename (tasks, thread, file, NULL);
  gchar *text = NULL;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  return text;
}

/* In seconds. motion names the threads that detect "ml" and a number. */
static Cost
read_threads (GSubprocess *peer)
{
  g_autofree gchar *tasks = g_strdup_printf ("/proc/%s/task", g_subprocess_get_identifier (peer));
  g_autoptr (GDir) folder = g_dir_open (tasks, 0, NULL);
  Cost cost = { 0 };

  g_assert_nonnull (folder);
  for (const gchar *thread; (thread = g_dir_read_name (folder));) {
    g_autofree gchar *name = read_about_thread (tasks, thread, "comm");
    g_autofree gchar *times = read_about_thread (tasks, thread, "schedstat");

    *(g_str_has_prefix (name, "ml") ? &cost.detecting : &cost.other) +=
        g_ascii_strtod (times, NULL) / 1e9;
  }
  return cost;
}

static Cost
measure_peer (const gchar *folder, const gchar *clip, gboolean paused)
{
  g_autofree gchar *path = g_build_filename (folder, "motion.conf", NULL);
  g_autofree gchar *config = g_strdup_printf (
      "daemon off\nwebcontrol_port 0\nstream_port 0\npicture_output off\nmovie_output off\n"
      "width 1920\nheight 1080\nframerate 30\ntarget_dir %s\nlog_file %s/log\n"
      "netcam_url file://%s\npause %s\n",
      folder, folder, clip, paused ? "on" : "off");

  g_assert_true (g_file_set_contents (path, config, -1, NULL));

  g_autoptr (GSubprocess) peer =
      g_subprocess_new (G_SUBPROCESS_FLAGS_STDERR_SILENCE, NULL, "motion", "-n", "-c", path, NULL);

  g_usleep (WARM_UP_SECONDS * G_USEC_PER_SEC);

  Cost before = read_threads (peer);

  g_usleep (PEER_SECONDS * G_USEC_PER_SEC);

  Cost after = read_threads (peer);

  g_subprocess_send_signal (peer, SIGTERM);
  g_subprocess_wait (peer, NULL, NULL);
  g_assert_cmpfloat (after.detecting, >, before.detecting);
  return (Cost){ 100 * (after.detecting - before.detecting) / PEER_SECONDS,
    100 * (after.other - before.other) / PEER_SECONDS };
}

static gchar *
make_clip (const gchar *folder, const gchar *name, const gchar *filter)
{
  gchar *path = g_strdup_printf ("%s/%s.mp4", folder, name);
  g_autofree gchar *command = g_strdup_printf (
      "ffmpeg -v error -i %s -an -vf scale=1920:1080,format=yuv420p,%s -r 30 -t %d -c:v libx264 "
      "-preset ultrafast -b:v 6M %s",
      TEST_CLIP ("cockatoo.mp4"), filter, CLIP_SECONDS, path);
  gint status;

  g_assert_true (g_spawn_command_line_sync (command, NULL, NULL, &status, NULL));
  g_assert_cmpint (status, ==, 0);
  return path;
}

static void
print_row (const gchar *clip, const gchar *detector, Cost cost)
{
  g_print ("%-6s %-18s %9.2f %12.1f\n", clip, detector, cost.detecting, cost.other);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);

  const gchar *const clips[][2] = {
    { "still", "trim=end_frame=1,loop=-1:1,setpts=N/30/TB,noise=c0s=6:c0f=t" },
    { "busy", "null" },
  };
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *peer = g_find_program_in_path ("motion");

  g_print ("%-6s %-18s %9s %12s\n", "clip", "% of a core", "detecting", "decoding");
  for (guint i = 0; i < G_N_ELEMENTS (clips); i++) {
    g_autofree gchar *clip = make_clip (folder, clips[i][0], clips[i][1]);

    print_row (clips[i][0], "quadmotion", measure_element (clip, "I420"));
    print_row (clips[i][0], "quadmotion, BGRx", measure_element (clip, "BGRx"));
    if (peer) {
      print_row (clips[i][0], "motion", measure_peer (folder, clip, FALSE));
      print_row (clips[i][0], "motion, paused", measure_peer (folder, clip, TRUE));
    }
  }
  if (!peer)
    g_print ("The peer was skipped. To compare, install the Debian package \"motion\".\n");
  return 0;
}
