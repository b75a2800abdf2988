/* quadadc on a photograph that hacktv encoded: speed, memory and luma PSNR. Speeds are multiples of
 * real time on one core, from CPU time. Adding up the samples is the limit for any decoder, and
 * hacktv's encoding is the same work in the other direction. */

#include "tests/unit/picture/proof.h"

#include <gst/check/gstharness.h>
#include <sys/resource.h>
#include <unistd.h>

#include "tests/bench/cpu.h"

/* PAL repeats after four frames, so this much can be played in a loop. */
#define LOOP_SECONDS 0.16
#define LOOPS_PER_ROUND 12
#define ROUNDS 7
#define BUFFER_SIZE 65536

typedef struct {
  gint rate;
  const gchar *format, *profile;
} Case;

static gdouble
cpu_of_children (void)
{
  struct rusage usage;

  getrusage (RUSAGE_CHILDREN, &usage);
  return (gdouble) (usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
      (gdouble) (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

static gdouble
resident_megabytes (void)
{
  g_autofree gchar *statm = NULL;

  g_assert_true (g_file_get_contents ("/proc/self/statm", &statm, NULL, NULL));
  return g_ascii_strtod (strchr (statm, ' '), NULL) * (gdouble) sysconf (_SC_PAGESIZE) / 1e6;
}

static GstBuffer *
make_loop (const ProofPhoto *photo, const Case *setup)
{
  g_autoptr (GArray) samples = proof_resample (photo->signal, LOOP_SECONDS + 0.001, setup->rate);
  gsize n = lround (LOOP_SECONDS * setup->rate), size = g_str_equal (setup->format, "u8") ? 1 : 2;
  gpointer data = g_malloc_n (n, size);

  for (gsize i = 0; i < n; i++) {
    gfloat sample = g_array_index (samples, gfloat, i);

    if (size == 1)
      ((guint8 *) data)[i] = (guint8) lroundf (80 + 170 * sample);
    else
      ((gint16 *) data)[i] = (gint16) lroundf (30000 * sample);
  }
  return gst_buffer_new_wrapped (data, n * size);
}

static GstHarness *
start_decoder (const Case *setup)
{
  g_autofree gchar *element = g_strdup_printf ("quadadc sample-rate=%d sample-format=%s profile=%s",
      setup->rate, setup->format, setup->profile);
  GstHarness *harness = gst_harness_new_parse (element);

  gst_harness_set_src_caps_str (harness, "application/octet-stream");
  gst_harness_set_drop_buffers (harness, TRUE);
  return harness;
}

static void
play (GstHarness *harness, GstBuffer *loop, gint times)
{
  gsize size = gst_buffer_get_size (loop);
  guint frames = gst_harness_buffers_received (harness);

  for (gint i = 0; i < times; i++) {
    for (gsize at = 0; at < size; at += BUFFER_SIZE) {
      GstBuffer *part =
          gst_buffer_copy_region (loop, GST_BUFFER_COPY_MEMORY, at, MIN (BUFFER_SIZE, size - at));

      g_assert_cmpint (gst_harness_push (harness, part), ==, GST_FLOW_OK);
    }
  }
  g_assert_cmpint (gst_harness_buffers_received (harness) - frames, >=, 4 * times - 2);
}

static gint
compare_speeds (gconstpointer a, gconstpointer b)
{
  return (*(const gdouble *) a > *(const gdouble *) b) -
      (*(const gdouble *) a < *(const gdouble *) b);
}

static void
print_speeds (const gchar *name, gdouble *speeds)
{
  qsort (speeds, ROUNDS, sizeof (gdouble), compare_speeds);
  g_print (
      "  %-40s %6.1f  (%.1f to %.1f)\n", name, speeds[ROUNDS / 2], speeds[0], speeds[ROUNDS - 1]);
}

static void
time_decoder (const ProofPhoto *photo, const Case *setup)
{
  g_autoptr (GstBuffer) loop = make_loop (photo, setup);
  g_autofree gchar *name = g_strdup_printf (
      "quadadc, %.3f MS/s %s, %s", setup->rate / 1e6, setup->format, setup->profile);
  GstHarness *harness = start_decoder (setup);
  gdouble speeds[ROUNDS];

  for (gint round = 0; round < ROUNDS; round++) {
    gdouble start = cpu_of_self ();

    play (harness, loop, LOOPS_PER_ROUND);
    speeds[round] = LOOPS_PER_ROUND * LOOP_SECONDS / (cpu_of_self () - start);
  }
  gst_harness_teardown (harness);
  print_speeds (name, speeds);
}

static void
time_reading (GstBuffer *loop)
{
  typedef guint16 Words __attribute__ ((vector_size (16), aligned (2)));
  volatile Words total;
  gdouble speeds[ROUNDS];
  GstMapInfo map;

  g_assert_true (gst_buffer_map (loop, &map, GST_MAP_READ));
  for (gint round = 0; round < ROUNDS; round++) {
    gdouble start = cpu_of_self ();
    Words sum = { 0 };

    for (gint i = 0; i < 10 * LOOPS_PER_ROUND; i++) {
      for (gsize j = 0; j < map.size / sizeof (Words); j++)
        sum += ((const Words *) map.data)[j];
    }
    total = sum;
    speeds[round] = 10 * LOOPS_PER_ROUND * LOOP_SECONDS / (cpu_of_self () - start);
  }
  (void) total;
  gst_buffer_unmap (loop, &map);
  print_speeds ("adding up the samples, 20 MS/s s16", speeds);
}

static gdouble
hacktv_cpu_seconds (gdouble seconds)
{
  gdouble start = cpu_of_children ();

  g_bytes_unref (test_hacktv_encode (QM_STANDARD_PAL, 20000000, "test:colourbars", seconds, NULL));
  return cpu_of_children () - start;
}

/* The difference between two lengths leaves out hacktv's start. */
static void
time_hacktv (void)
{
  gdouble speeds[ROUNDS];

  for (gint round = 0; round < ROUNDS; round++)
    speeds[round] = 2 / (hacktv_cpu_seconds (2.1) - hacktv_cpu_seconds (0.1));
  print_speeds ("hacktv encoding bars, 20 MS/s s16", speeds);
}

static void
print_memory (GstBuffer *loop, const Case *setup)
{
  GstHarness *harness = start_decoder (setup);
  gint played = 0;

  g_print ("Resident memory of this process, in MB\n");
  for (gint loops = 5; loops <= 500; played = loops, loops *= 10) {
    play (harness, loop, loops - played);
    g_print ("  after %4.1f s of signal %24.2f\n", loops * LOOP_SECONDS, resident_megabytes ());
  }
  gst_harness_teardown (harness);
}

static void
print_psnr (QmStandardId standard, gboolean color)
{
  g_autoptr (ProofPhoto) photo = proof_photo_new (standard, LOOP_SECONDS, color);

  g_print ("  %-4s %-10s %8.1f %8.1f %8.1f\n", standard == QM_STANDARD_PAL ? "PAL" : "NTSC",
      color ? "colour" : "monochrome", proof_photo_psnr (photo, 13500000),
      proof_photo_psnr (photo, 20000000), proof_photo_psnr (photo, 28636364));
}

int
main (int argc, char **argv)
{
  static const Case cases[] = {
    { 20000000, "s16", "full" },
    { 20000000, "s16", "framestore" },
    { 20000000, "s16", "conference" },
    { 13500000, "s16", "full" },
    { 28636364, "u8", "full" },
    { 40000000, "u8", "full" },
  };

  gst_init (&argc, &argv);

  g_autoptr (ProofPhoto) photo = proof_photo_new (QM_STANDARD_PAL, LOOP_SECONDS + 0.01, TRUE);
  g_autoptr (GstBuffer) loop = make_loop (photo, &cases[0]);

  g_print ("Colour PAL, times real time: the median of %d rounds, and their range\n", ROUNDS);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    time_decoder (photo, &cases[i]);
  time_reading (loop);
  time_hacktv ();
  print_memory (loop, &cases[0]);

  g_print ("Luma PSNR in dB at    13.5       20   28.636 MS/s\n");
  for (QmStandardId standard = QM_STANDARD_PAL; standard <= QM_STANDARD_NTSC; standard++) {
    print_psnr (standard, TRUE);
    print_psnr (standard, FALSE);
  }
  return 0;
}
