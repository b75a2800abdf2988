/* The recorder alone, fed faster than real time so that every frame can be counted. */

#include "ui/room/record/recorder.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/helpers/desk.h"
#include "ui/common/wait.h"
#include "ui/media/switch.h"

#define RATE 25
#define FRAME (GST_SECOND / RATE)
#define BLOCK (10 * GST_MSECOND)

#define await(is_done, rig)                                                                        \
  g_assert_true (qm_wait_until (is_done, rig, GST_TIME_AS_USECONDS (TEST_PATIENCE)))

/* A stream that the test pushes by hand. */
typedef struct {
  GstPad *pad;
  QmOutlet *outlet;
} Stream;

typedef struct {
  Desk *desk;
  Stream video, sound;
  GstSample *second[RATE]; /* starts with its only key frame */
  GstClockTime time;
  QmRecorder *recorder;
  GPtrArray *files;
  guint n_finished;
  gchar *failure;
  int pipe[2];
} Rig;

static void
stream_open (Stream *stream, GstCaps *caps)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  stream->pad = gst_object_ref_sink (gst_pad_new (NULL, GST_PAD_SRC));
  gst_pad_set_active (stream->pad, TRUE);
  gst_pad_push_event (stream->pad, gst_event_new_stream_start ("test"));
  gst_pad_push_event (stream->pad, gst_event_new_caps (caps));
  gst_pad_push_event (stream->pad, gst_event_new_segment (&segment));
  stream->outlet = qm_outlet_new (stream->pad);
}

static void
stream_push (Stream *stream, GstBuffer *buffer, GstClockTime time, GstClockTime duration)
{
  GST_BUFFER_PTS (buffer) = GST_BUFFER_DTS (buffer) = time;
  GST_BUFFER_DURATION (buffer) = duration;
  gst_pad_push (stream->pad, buffer);
}

static void
stream_close (Stream *stream)
{
  g_clear_object (&stream->outlet);
  gst_clear_object (&stream->pad);
}

static void
choose_picture (Rig *rig, const gchar *pattern, gint width)
{
  g_autoptr (TestPipeline) encoder = test_pipeline_new (
      "videotestsrc pattern=%s num-buffers=%d ! video/x-raw,format=I420,width=%d,height=48,"
      "framerate=%d/1 ! x264enc tune=zerolatency speed-preset=ultrafast ! "
      "video/x-h264,stream-format=byte-stream ! appsink name=out sync=false",
      pattern, RATE, width, RATE);

  test_pipeline_play (encoder);
  for (guint i = 0; i < RATE; i++) {
    g_clear_pointer (&rig->second[i], gst_sample_unref);
    rig->second[i] = test_pipeline_pull (encoder, "out");
  }
  stream_close (&rig->video);
  stream_open (&rig->video, gst_sample_get_caps (rig->second[0]));
  if (rig->recorder)
    qm_recorder_set_video (rig->recorder, rig->video.outlet);
}

/* Silent, but for a buzz at the start of each second. */
static GstBuffer *
make_block (GstClockTime time)
{
  gint16 samples[480] = { 0 };

  for (guint i = 0; time % GST_SECOND == 0 && i < G_N_ELEMENTS (samples); i++)
    samples[i] = i / 24 % 2 ? 10000 : -10000;
  return gst_buffer_new_memdup (samples, sizeof samples);
}

static void
feed (Rig *rig, guint n_frames)
{
  for (; n_frames > 0; n_frames--, rig->time += FRAME) {
    GstBuffer *frame = gst_sample_get_buffer (rig->second[rig->time / FRAME % RATE]);

    stream_push (&rig->video, gst_buffer_copy (frame), rig->time, FRAME);
    for (GstClockTime time = rig->time; time < rig->time + FRAME; time += BLOCK)
      stream_push (&rig->sound, make_block (time), time, BLOCK);
  }
}

static void
on_started (const gchar *path, gpointer rig)
{
  g_ptr_array_add (((Rig *) rig)->files, g_path_get_basename (path));
}

static void
on_failed (const gchar *reason, gpointer data)
{
  Rig *rig = data;

  g_assert_null (rig->failure);
  rig->failure = g_strdup (reason);
}

static void
on_finished (const gchar *path, gdouble seconds, gpointer rig)
{
  ((Rig *) rig)->n_finished++;
}

static Rig *
rig_new (Desk *desk, const gchar *name)
{
  static const QmRecorderCallbacks callbacks = { on_started, on_failed, on_finished };
  Rig *rig = g_new (Rig, 1);
  g_autofree gchar *path = g_build_filename (desk->folder, name, NULL);
  g_autoptr (GstCaps) sound =
      gst_caps_from_string ("audio/x-raw,format=S16LE,rate=48000,channels=1,layout=interleaved");

  *rig = (Rig){ desk, .time = 100 * GST_SECOND, .files = g_ptr_array_new_with_free_func (g_free) };
  stream_open (&rig->sound, sound);
  choose_picture (rig, "red", 64);
  rig->recorder = qm_recorder_new (path, rig->video.outlet, rig->sound.outlet, &callbacks, rig);
  return rig;
}

static gboolean
have_all_finished (gpointer data)
{
  Rig *rig = data;

  return rig->n_finished > 0 && rig->n_finished == rig->files->len;
}

static void
finish (Rig *rig)
{
  g_clear_pointer (&rig->recorder, qm_recorder_finish);
  await (have_all_finished, rig);
  qm_recorders_wait ();
}

static void
rig_free (Rig *rig)
{
  stream_close (&rig->video);
  stream_close (&rig->sound);
  for (guint i = 0; i < RATE; i++)
    gst_sample_unref (rig->second[i]);
  g_ptr_array_unref (rig->files);
  g_free (rig->failure);
  g_free (rig);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Rig, rig_free)

static guint
count_frames (Desk *desk, const gchar *file)
{
  g_autofree gchar *count =
      desk_probe (desk, file, "stream=nb_read_frames -count_frames -select_streams v");

  return g_ascii_strtoull (count, NULL, 10);
}

static void
test_file_starts_on_a_key_frame_and_seeks (Desk *desk)
{
  static const gchar *const names[] = { "a.mkv", "a.mp4" };

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autoptr (Rig) rig = rig_new (desk, names[i]);

    rig->time -= 5 * FRAME;
    feed (rig, 5 + 2 * RATE);
    choose_picture (rig, "blue", 64);
    feed (rig, 2 * RATE);
    finish (rig);

    g_autofree gchar *start = desk_probe (desk, names[i], "stream=start_time -select_streams v");
    g_autoptr (TestPipeline) player = test_pipeline_new (
        "filesrc location=%s/%s ! decodebin ! video/x-raw ! appsink name=out sync=false max-buffers=1",
        desk->folder, names[i]);

    test_pipeline_play (player);

    g_autoptr (GstSample) first = test_pipeline_pull (player, "out");

    /* appsink 1.22 objects if its sample is still held after a flush. */
    assert_seat (first, 1, RED);
    g_clear_pointer (&first, gst_sample_unref);
    g_assert_cmpstr (start, ==, "0.000000");
    g_assert_cmpuint (count_frames (desk, names[i]), ==, (guint64) 4 * RATE);
    g_assert_cmpfloat_with_epsilon (desk_duration (desk, names[i]), 4, 0.05);
    g_assert_true (
        gst_element_seek_simple (player, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 5 * GST_SECOND / 2));

    g_autoptr (GstSample) later = test_pipeline_pull (player, "out");

    assert_seat (later, 1, BLUE);
  }
}

static void
test_sound_keeps_its_place (Desk *desk)
{
  static const gchar *const names[] = { "a.mkv", "a.mp4", "a.mov", "a.ts" };

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autoptr (Rig) rig = rig_new (desk, names[i]);

    feed (rig, 2 * RATE);
    finish (rig);

    g_autoptr (TestSound) sound = desk_sound (desk, names[i]);
    gdouble buzz = 0.9;

    while (buzz < 1.1 && test_sound_peak (sound, buzz, buzz + 0.001) < 0.1)
      buzz += 0.001;
    g_test_message ("%s: at %.3f s", names[i], buzz);
    g_assert_cmpfloat_with_epsilon (buzz, 1, 0.008);
  }
}

static void
test_next_file_takes_over_without_loss (Desk *desk)
{
  g_autoptr (Rig) rig = rig_new (desk, "a.mkv");

  qm_recorder_set_max_length (rig->recorder, 2 * GST_SECOND);
  feed (rig, 5 * RATE);
  choose_picture (rig, "red", 96);
  feed (rig, RATE);
  finish (rig);

  guint n_frames = 0;

  g_assert_cmpuint (rig->files->len, ==, 4);
  for (guint i = 0; i < rig->files->len; i++) {
    g_autoptr (TestSound) sound = desk_sound (desk, rig->files->pdata[i]);
    guint count = count_frames (desk, rig->files->pdata[i]);

    g_assert_cmpfloat_with_epsilon (
        (gdouble) sound->length / sound->rate, (gdouble) count / RATE, 0.02);
    n_frames += count;
  }
  g_assert_cmpuint (n_frames, ==, (guint64) 6 * RATE);
}

static void
test_taken_names_are_left_alone (Desk *desk)
{
  desk_write (desk, "50%d.mkv", "precious");
  desk_do (desk, "ln -s elsewhere 50%%d-2.mkv");

  g_autoptr (Rig) rig = rig_new (desk, "50%d.mkv");

  feed (rig, RATE);
  finish (rig);
  g_assert_cmpstr (rig->files->pdata[0], ==, "50%d-3.mkv");
  g_assert_cmpint (desk_size (desk, "50%d.mkv"), ==, strlen ("precious"));
  g_assert_cmpint (desk_size (desk, "elsewhere"), ==, -1);
}

static gboolean
is_on_disk (gpointer data)
{
  Rig *rig = data;

  return desk_size (rig->desk, rig->files->len ? rig->files->pdata[0] : "none") > 0;
}

static gboolean
has_most_of_three_seconds (gpointer data)
{
  Rig *rig = data;

  return is_on_disk (rig) && desk_size (rig->desk, rig->files->pdata[0]) > 2000 &&
      count_frames (rig->desk, rig->files->pdata[0]) >= 2 * RATE;
}

/* What a kill would leave: the muxers hold back less than a second. */
static void
test_unfinished_file_is_nearly_whole (Desk *desk)
{
  static const gchar *const names[] = { "a.mkv", "a.mp4" };

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autoptr (Rig) rig = rig_new (desk, names[i]);

    feed (rig, 3 * RATE);
    await (has_most_of_three_seconds, rig);
    finish (rig);
  }
}

static int
find_descriptor (const gchar *path)
{
  struct stat wanted, status;

  g_assert_cmpint (stat (path, &wanted), ==, 0);
  for (int descriptor = 0; descriptor < 1024; descriptor++) {
    if (fstat (descriptor, &status) == 0 && status.st_dev == wanted.st_dev &&
        status.st_ino == wanted.st_ino)
      return descriptor;
  }
  g_assert_not_reached ();
}

static gboolean
has_failed (gpointer rig)
{
  return ((Rig *) rig)->failure != NULL;
}

static void
test_file_cut_within_a_header_plays (Desk *desk)
{
  g_autoptr (Rig) whole = rig_new (desk, "whole.mp4");

  feed (whole, 4 * RATE);
  finish (whole);

  g_autoptr (GBytes) bytes = desk_tool (desk, "cat whole.mp4");
  gsize size;
  const gchar *data = g_bytes_get_data (bytes, &size);
  const gchar *header = memmem (data + size * 2 / 3, size / 3, "moof", 4);
  g_autoptr (Rig) rig = rig_new (desk, "cut.mp4");
  struct rlimit usual;

  g_assert_nonnull (header);
  feed (rig, RATE);
  await (is_on_disk, rig);
  getrlimit (RLIMIT_FSIZE, &usual);
  setrlimit (RLIMIT_FSIZE, &(struct rlimit){ header - data + 50, usual.rlim_max });
  feed (rig, 3 * RATE);
  await (has_failed, rig);
  setrlimit (RLIMIT_FSIZE, &usual);
  finish (rig);
  g_assert_cmpuint (count_frames (desk, "cut.mp4"), >, RATE);
}

static gboolean
has_drained (gpointer data)
{
  Rig *rig = data;
  gchar scrap[4096];

  while (read (rig->pipe[0], scrap, sizeof scrap) > 0)
    continue;
  return qm_recorder_get_path (rig->recorder, 0, NULL) != NULL;
}

static gboolean
has_resumed (gpointer rig)
{
  return ((Rig *) rig)->files->len == 2;
}

/* A pipe that nobody reads takes the file's place. */
static void
test_stalled_disk_is_a_failure_that_passes (Desk *desk)
{
  g_autoptr (Rig) rig = rig_new (desk, "a.ts");

  feed (rig, RATE);
  await (is_on_disk, rig);
  g_assert_cmpint (pipe2 (rig->pipe, O_CLOEXEC | O_NONBLOCK), ==, 0);
  dup2 (rig->pipe[1], find_descriptor (qm_recorder_get_path (rig->recorder, 0, NULL)));
  for (guint seconds = 0; !qm_wait_until (has_failed, rig, G_TIME_SPAN_SECOND / 8); seconds += 2) {
    g_assert_cmpuint (seconds, <, 200);
    feed (rig, 2 * RATE);
  }
  g_assert_nonnull (strstr (rig->failure, "stalled"));

  await (has_drained, rig);
  feed (rig, 3 * RATE);
  await (has_resumed, rig);
  finish (rig);
  g_assert_cmpuint (count_frames (desk, "a-2.ts"), ==, (guint64) 3 * RATE);
  close (rig->pipe[0]);
  close (rig->pipe[1]);
}

/* Notes each frame as its encoder's letter, a capital for a key frame, and its time in ms. */
static void
note_frame (GstSample *sample, gpointer seen)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  gchar letter;

  gst_buffer_extract (buffer, 0, &letter, 1);
  g_string_append_printf (seen, "%c%d ", letter, (gint) (GST_BUFFER_PTS (buffer) / GST_MSECOND));
}

static void
push_frame (Stream *stream, gchar letter, guint milliseconds)
{
  GstBuffer *buffer = gst_buffer_new_memdup (&letter, 1);

  if (g_ascii_islower (letter))
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  stream_push (stream, buffer, milliseconds * GST_MSECOND, FRAME);
}

static gboolean
is_let_go (gpointer outlet)
{
  return G_OBJECT (outlet)->ref_count == 1;
}

static void
test_change_of_view_leaves_no_gap (void)
{
  g_autoptr (GString) seen = g_string_new (NULL);
  g_autoptr (GstCaps) caps = gst_caps_new_empty_simple ("video/x-h264");
  QmSwitch *input = qm_switch_new (note_frame, seen);
  Stream a, b;

  stream_open (&a, caps);
  stream_open (&b, caps);
  qm_switch_set_outlet (input, a.outlet);
  push_frame (&a, 'a', 0);
  push_frame (&a, 'A', 40);
  push_frame (&a, 'a', 80);
  qm_switch_set_outlet (input, b.outlet);
  push_frame (&b, 'b', 80);
  push_frame (&a, 'a', 120);
  push_frame (&b, 'B', 120);
  push_frame (&a, 'A', 160);
  push_frame (&b, 'b', 160);
  await (is_let_go, a.outlet);

  /* A change that is taken back, and one to an outlet that stays silent. */
  qm_switch_set_outlet (input, a.outlet);
  qm_switch_set_outlet (input, b.outlet);
  push_frame (&a, 'A', 200);
  push_frame (&b, 'b', 200);
  qm_switch_set_outlet (input, a.outlet);
  await (is_let_go, b.outlet);
  push_frame (&b, 'B', 240);
  g_assert_cmpstr (seen->str, ==, "A40 a80 a120 B121 b160 b200 ");

  qm_switch_free (input);
  stream_close (&a);
  stream_close (&b);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test (
      "/recorder/file-starts-on-a-key-frame-and-seeks", test_file_starts_on_a_key_frame_and_seeks);
  desk_add_test ("/recorder/sound-keeps-its-place", test_sound_keeps_its_place);
  desk_add_test (
      "/recorder/next-file-takes-over-without-loss", test_next_file_takes_over_without_loss);
  desk_add_test ("/recorder/taken-names-are-left-alone", test_taken_names_are_left_alone);
  desk_add_test ("/recorder/unfinished-file-is-nearly-whole", test_unfinished_file_is_nearly_whole);
  desk_add_test ("/recorder/stalled-disk-is-a-failure-that-passes",
      test_stalled_disk_is_a_failure_that_passes);
  desk_add_test ("/recorder/file-cut-within-a-header-plays", test_file_cut_within_a_header_plays);
  g_test_add_func ("/recorder/change-of-view-leaves-no-gap", test_change_of_view_leaves_no_gap);
  return g_test_run ();
}
