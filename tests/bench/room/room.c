/* The CPU and memory of "quadmeet run" with four 720p30 YUY2 cameras, four microphones and a 1080p
 * screen, beside the same meeting made of GStreamer's own mixers.
 *
 * Each is a process of its own, and shows its picture on Xvfb, whose work is not counted. A camera
 * repeats one frame, so that like a real one it costs next to nothing; unlike a real one's, its
 * frame may still be in the CPU's cache. "No mixer" is the sources and the sink alone, with a
 * repeated frame for the sink to copy. Starting up is left out of the CPU time.
 *
 * A second table has rooms that nobody has joined, with no screen. Their cameras are those above,
 * or play a 720p clip in MJPEG or H.264, and are left alone or watched for motion. */

#include "tests/helpers/room.h"
#include "tests/bench/cpu.h"
#include "tests/helpers/desktop.h"

#define ROUNDS 3
#define SECONDS 4

#define REPEAT(caps)                                                                               \
  "videotestsrc num-buffers=1 pattern=solid-color foreground-color=0xff%06x ! video/x-raw," caps   \
  ",framerate=30/1 ! imagefreeze is-live=true"
#define CAMERA REPEAT ("format=YUY2,width=1280,height=720")
#define MICROPHONE                                                                                 \
  "audiotestsrc is-live=true samplesperbuffer=480 volume=0.1 freq=%u ! "                           \
  "audio/x-raw,format=S16LE,rate=48000,channels=2 ! identity"
#define SCREEN "queue max-size-buffers=3 ! ximagesink qos=false max-lateness=-1"

static const guint32 colors[] = { RED, LIME, BLUE, YELLOW };

typedef struct {
  gdouble cpu;         /* % of a core */
  gdouble peak, own;   /* MB: the most that was resident, and what is not a mapped file */
  gdouble rate;        /* frames a second on the screen */
  GHashTable *threads; /* of gdouble, by name: % of a core */
} Usage;

typedef struct Subject Subject;

struct Subject {
  const gchar *name;
  GSubprocess *(*start) (Desk *desk, const Subject *subject);
  const gchar *clip, *keys; /* of each station of a room at rest */
  Usage rounds[ROUNDS];
};

static void
add_stations (GString *file, const Subject *subject)
{
  for (guint i = 0; i < 4; i++) {
    g_string_append_printf (file, "[station %u]\naudio=pipeline:" MICROPHONE "\n%s\n", i,
        300 + 100 * i, subject->keys ? subject->keys : "");
    if (subject->clip)
      g_string_append_printf (file, "video=%s\nloop=yes\n", subject->clip);
    else
      g_string_append_printf (file, "video=pipeline:" CAMERA "\n", colors[i]);
  }
}

static GSubprocess *
start_room (Desk *desk, const Subject *subject)
{
  g_autoptr (GString) file = g_string_new ("[room]\ncode=\n[screen tv]\noutput=fullscreen\n");

  add_stations (file, subject);
  room_start (desk, "%s", file->str);
  return g_object_ref (desk->process);
}

static GSubprocess *
start_resting_room (Desk *desk, const Subject *subject)
{
  g_autoptr (GString) file = g_string_new ("[room]\n");

  add_stations (file, subject);
  room_start (desk, "%s", file->str);
  for (guint i = 0; i < 4; i++)
    room_await (desk, "{'event':'signal','on':true}");
  return g_object_ref (desk->process);
}

/* The sources of station N lead to the pads sink_N of "video" and "audio", if there are mixers. */
static GSubprocess *
launch (Desk *desk, gboolean mixed, const gchar *rest)
{
  g_autoptr (GString) line = g_string_new ("gst-launch-1.0 -q ");

  for (guint i = 0; i < 4; i++) {
    g_string_append_printf (line, CAMERA, colors[i]);
    g_string_append_printf (line, mixed ? " ! video.sink_%u " : " ! fakesink name=v%u ", i);
    g_string_append_printf (line, MICROPHONE, 300 + 100 * i);
    g_string_append_printf (line, mixed ? " ! audio.sink_%u " : " ! fakesink name=a%u ", i);
  }
  g_string_append (line, rest);

  g_auto (GStrv) words = g_strsplit (g_strchomp (line->str), " ", -1);

  return g_subprocess_launcher_spawnv (desk->launcher, (const gchar *const *) words, NULL);
}

static GSubprocess *
start_unmixed (Desk *desk, const Subject *subject)
{
  g_autofree gchar *rest = g_strdup_printf (
      REPEAT ("format=BGRx,width=1920,height=1080") " ! identity "
                                                    "drop-allocation=true ! " SCREEN,
      YELLOW);

  return launch (desk, FALSE, rest);
}

static GSubprocess *
start_sources (Desk *desk, const Subject *subject)
{
  return launch (desk, FALSE, "");
}

static GSubprocess *
start_compositor (Desk *desk, const gchar *format)
{
  g_autoptr (GString) rest =
      g_string_new ("audiomixer name=audio ! fakesink compositor name=video");

  for (guint i = 0; i < 4; i++) {
    g_string_append_printf (rest,
        " sink_%u::xpos=%u sink_%u::ypos=%u sink_%u::width=960 sink_%u::height=540", i, i % 2 * 960,
        i, i / 2 * 540, i, i);
  }
  g_string_append_printf (rest,
      " background=black ! video/x-raw,format=%s,width=1920,height=1080,framerate=30/1 ! "
      "videoconvert ! " SCREEN,
      format);
  return launch (desk, TRUE, rest->str);
}

static GSubprocess *
start_compositor_rgb (Desk *desk, const Subject *subject)
{
  return start_compositor (desk, "BGRx");
}

static GSubprocess *
start_compositor_yuv (Desk *desk, const Subject *subject)
{
  return start_compositor (desk, "YUY2");
}

/* Looking at the screen */

static guint32
color_of_seat (Display *display, guint seat)
{
  XImage *image = XGetImage (display, DefaultRootWindow (display), 480 + (gint) seat % 2 * 960,
      270 + (gint) seat / 2 * 540, 1, 1, AllPlanes, ZPixmap);
  guint32 color = XGetPixel (image, 0, 0);

  XDestroyImage (image);
  return color;
}

/* Stations that start together may take their seats in any order. */
static void
await_picture (Display *display)
{
  gint64 deadline = g_get_monotonic_time () + GST_TIME_AS_USECONDS (TEST_PATIENCE);

  for (guint seat = 0; seat < 4; seat++) {
    while (test_color_distance (color_of_seat (display, seat), 0) < 200) {
      g_assert_cmpint (g_get_monotonic_time (), <, deadline);
      g_usleep (50 * G_TIME_SPAN_MILLISECOND);
    }
  }
}

/* Dropping frames would be cheap. So this blacks out a pixel, and counts how often it returns. */
static gdouble
count_frames (Display *display)
{
  Window root = DefaultRootWindow (display);
  GC pen = XCreateGC (
      display, root, GCSubwindowMode, &(XGCValues){ .subwindow_mode = IncludeInferiors });
  gint64 end = g_get_monotonic_time () + G_TIME_SPAN_SECOND;
  gint frames = -1;

  while (g_get_monotonic_time () < end) {
    if (color_of_seat (display, 0) != 0) {
      XDrawPoint (display, root, pen, 480, 270);
      XSync (display, False);
      frames++;
    }
    g_usleep (2 * G_TIME_SPAN_MILLISECOND);
  }
  XFreeGC (display, pen);
  return frames;
}

/* Looking at a process */

static gchar *
read_file (const gchar *folder, const gchar *name)
{
  g_autofree gchar *path = g_build_filename (folder, name, NULL);
  gchar *text;

  return g_file_get_contents (path, &text, NULL, NULL) ? g_strchomp (text) : g_strdup ("");
}

static gdouble
megabytes (const gchar *process, const gchar *field)
{
  g_autofree gchar *status = read_file (process, "status");
  const gchar *line = strstr (status, field);

  g_assert_nonnull (line);
  return g_ascii_strtod (line + strlen (field), NULL) * 1024 / 1e6;
}

/* Adds the CPU time so far, times @sign. Threads whose names differ only in digits count as one. */
static void
add_threads (Usage *usage, const gchar *process, gint sign)
{
  g_autofree gchar *folder = g_build_filename (process, "task", NULL);
  g_autoptr (GDir) tasks = g_dir_open (folder, 0, NULL);

  for (const gchar *id; (id = g_dir_read_name (tasks));) {
    g_autofree gchar *task = g_build_filename (folder, id, NULL);
    g_autofree gchar *name = g_strdelimit (read_file (task, "comm"), "0123456789", 'N');
    g_autofree gchar *nanoseconds = read_file (task, "schedstat");

    if (!g_hash_table_contains (usage->threads, name))
      g_hash_table_insert (usage->threads, g_strdup (name), g_new0 (gdouble, 1));
    *(gdouble *) g_hash_table_lookup (usage->threads, name) +=
        sign * g_ascii_strtod (nanoseconds, NULL) / 1e7 / SECONDS;
  }
}

/* @display is NULL if there is no screen. */
static Usage
measure (Desk *desk, Display *display, const Subject *subject)
{
  g_autoptr (GSubprocess) process = subject->start (desk, subject);
  g_autofree gchar *folder = g_strconcat ("/proc/", g_subprocess_get_identifier (process), NULL);
  Usage usage = { .threads = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free) };

  if (display)
    await_picture (display);
  g_usleep (G_TIME_SPAN_SECOND);

  gdouble before = cpu_of_process (process);

  add_threads (&usage, folder, -1);
  g_usleep (SECONDS * G_TIME_SPAN_SECOND);
  usage.cpu = (cpu_of_process (process) - before) * 100 / SECONDS;
  add_threads (&usage, folder, 1);
  usage.rate = display ? count_frames (display) : 0;
  usage.peak = megabytes (folder, "VmHWM:");
  usage.own = megabytes (folder, "RssAnon:") + megabytes (folder, "RssShmem:");

  g_subprocess_send_signal (process, SIGINT);
  g_assert_true (g_subprocess_wait_check (process, NULL, NULL));
  return usage;
}

static int
by_cpu (const void *a, const void *b)
{
  gdouble difference = ((const Usage *) a)->cpu - ((const Usage *) b)->cpu;

  return (difference > 0) - (difference < 0);
}

static void
print_thread (gpointer name, gpointer cpu, gpointer unused)
{
  if (*(gdouble *) cpu >= 0.05)
    g_print ("  %-16s %5.1f %%\n", (gchar *) name, *(gdouble *) cpu);
}

static void
compare (Desk *desk, Display *display, Subject *subjects, gsize n_subjects)
{
  for (guint round = 0; round < ROUNDS; round++) {
    for (gsize i = 0; i < n_subjects; i++)
      subjects[i].rounds[round] = measure (desk, display, &subjects[i]);
  }

  g_print ("The median of %d rounds of %d s. CPU is in %% of a core.\n", ROUNDS, SECONDS);
  g_print ("%-22s %6s %13s %8s %8s %10s %9s\n", "", "CPU", "range", "extra", "peak MB", "not files",
      "frames/s");
  for (gsize i = 0; i < n_subjects; i++) {
    Usage *rounds = subjects[i].rounds, *median = &rounds[ROUNDS / 2];

    qsort (rounds, ROUNDS, sizeof *rounds, by_cpu);
    g_print ("%-22s %6.1f %6.1f-%-6.1f %8.1f %8.0f %10.0f %9.0f\n", subjects[i].name, median->cpu,
        rounds[0].cpu, rounds[ROUNDS - 1].cpu, median->cpu - subjects[0].rounds[ROUNDS / 2].cpu,
        median->peak, median->own, median->rate);
  }
  g_print ("The threads of %s:\n", subjects[1].name);
  g_hash_table_foreach (subjects[1].rounds[ROUNDS / 2].threads, print_thread, NULL);
}

static void
compare_meetings (Desk *desk)
{
  static Subject subjects[] = {
    { "no mixer", start_unmixed },
    { "quadmeet run", start_room },
    { "compositor, BGRx", start_compositor_rgb },
    { "compositor, YUY2", start_compositor_yuv },
  };
  g_auto (Desktop) desktop = desktop_start_with (desk, "1920x1080x24");

  compare (desk, desktop.display, subjects, G_N_ELEMENTS (subjects));
}

static void
make_clip (Desk *desk, const gchar *encoding)
{
  g_autofree gchar *line = g_strconcat (
      "ffmpeg -v error -i " TEST_CLIP ("cockatoo.mp4") " -t 7 -r 30 -an ", encoding, NULL);
  g_auto (GStrv) words = g_strsplit (line, " ", -1);
  g_autoptr (GSubprocess) ffmpeg =
      g_subprocess_launcher_spawnv (desk->launcher, (const gchar *const *) words, NULL);

  g_assert_true (g_subprocess_wait_check (ffmpeg, NULL, NULL));
}

static void
compare_rooms_at_rest (Desk *desk)
{
  static Subject subjects[] = {
    { "raw sources alone", start_sources },
    { "raw, idle", start_resting_room },
    { "raw, watched", start_resting_room, NULL, "motion=yes" },
    { "MJPEG, idle", start_resting_room, "mjpeg.mkv" },
    { "MJPEG, watched", start_resting_room, "mjpeg.mkv", "motion=yes" },
    { "H.264, idle", start_resting_room, "h264.mkv" },
    { "H.264, watched", start_resting_room, "h264.mkv", "motion=yes" },
  };

  make_clip (desk, "-c:v mjpeg -q:v 4 -pix_fmt yuvj422p mjpeg.mkv");
  make_clip (desk, "-c:v libx264 -preset veryfast -bf 0 -g 15 -b:v 2M -pix_fmt yuv420p h264.mkv");
  compare (desk, NULL, subjects, G_N_ELEMENTS (subjects));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/room/meeting", compare_meetings);
  desk_add_test ("/room/at-rest", compare_rooms_at_rest);
  return g_test_run ();
}
