/* quaddac beside hacktv. Each is a whole process that turns a still test card into 16-bit samples
 * and writes them to a pipe, and is charged for the CPU time of all its threads. */

#include <gio/gio.h>
#include <math.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define SECONDS 10
#define ROUNDS 3

typedef struct {
  gdouble cpu, wall; /* in seconds */
  glong memory;      /* at its peak, in KiB */
} Cost;

/* Runs @command until it has written @seconds of signal. */
static Cost
measure (const gchar *command, guint rate, guint seconds)
{
  static gchar chunk[1 << 16];
  g_autoptr (GError) error = NULL;
  g_auto (GStrv) argv = g_strsplit (command, " ", -1);
  gint64 left = (gint64) seconds * rate * sizeof (gint16), start = g_get_monotonic_time ();
  struct rusage usage;
  gint output;
  GPid pid;

  g_spawn_async_with_pipes (NULL, argv, NULL,
      G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_STDERR_TO_DEV_NULL, NULL, NULL,
      &pid, NULL, &output, NULL, &error);
  g_assert_no_error (error);
  while (left > 0) {
    gssize got = read (output, chunk, sizeof chunk);

    g_assert_cmpint (got, >, 0);
    left -= got;
  }
  kill (pid, SIGKILL);
  wait4 (pid, NULL, 0, &usage);
  close (output);
  return (Cost){ usage.ru_utime.tv_sec + usage.ru_stime.tv_sec +
        (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6,
    (g_get_monotonic_time () - start) / 1e6, usage.ru_maxrss };
}

static gchar *
our_command (const gchar *standard, guint rate)
{
  return g_strdup_printf ("gst-launch-1.0 -q videotestsrc num-buffers=1 ! imagefreeze ! quaddac "
                          "standard=%s sample-rate=%u sample-format=s16 ! fdsink sync=false",
      standard, rate);
}

static void
keep_best (Cost *best, Cost cost)
{
  best->cpu = fmin (best->cpu, cost.cpu);
  best->wall = fmin (best->wall, cost.wall);
}

static void
compare (const gchar *standard, guint rate)
{
  g_autofree gchar *quaddac = our_command (standard, rate);
  g_autofree gchar *hacktv =
      g_strdup_printf ("hacktv -m %s -s %u -t int16 -o file:- test:colourbars", standard, rate);
  Cost ours = { G_MAXDOUBLE, G_MAXDOUBLE }, theirs = ours;

  for (guint i = 0; i < ROUNDS; i++) {
    keep_best (&ours, measure (quaddac, rate, SECONDS));
    keep_best (&theirs, measure (hacktv, rate, SECONDS));
  }
  g_print ("%-5s %6.2f %9.1f %7.1f %6.1f %9.1f %7.1f %6.1f\n", standard, rate / 1e6,
      SECONDS / ours.cpu, SECONDS / theirs.cpu, theirs.cpu / ours.cpu, SECONDS / ours.wall,
      SECONDS / theirs.wall, theirs.wall / ours.wall);
}

int
main (void)
{
  g_autofree gchar *quaddac = our_command ("pal", 20000000);

  g_print ("Times real time, over %d s of colour, best of %d\n", SECONDS, ROUNDS);
  g_print ("                     by CPU time            by the clock\n");
  g_print ("        MS/s   quaddac  hacktv  ratio   quaddac  hacktv  ratio\n");
  compare ("pal", 20000000);
  compare ("pal", 28636363);
  compare ("ntsc", 13500000);
  for (guint seconds = 2; seconds <= 60; seconds *= 30)
    g_print ("Peak memory of the pipeline after %2u s of signal: %ld KiB\n", seconds,
        measure (quaddac, 20000000, seconds).memory);
  return 0;
}
