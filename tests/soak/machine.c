#include "tests/soak/machine.h"

#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/soak/report.h"

/* In seconds. */
#define SENTINEL_NAP 0.01
#define NOTABLE_STALL 0.02
#define STEAL_PERIOD 0.1

#define MAX_SENTINELS 8
/* In the first line of /proc/stat. */
#define STEAL_COLUMN 8

typedef struct {
  gdouble start, end;
  gdouble amount;
} Loss;

struct _Machine {
  GThread *sentinels[MAX_SENTINELS], *accountant;
  gint n_posted, is_over; /* atomic */

  GMutex lock;    /* guards the rest */
  GArray *stalls; /* Loss, in seconds */
  GArray *thefts; /* Loss, as a share of all the processors */
};

static void
note (Machine *machine, GArray *losses, Loss loss)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&machine->lock);

  g_array_append_val (losses, loss);
}

/* Keeps this thread on the @index-th of its processors, if there are that many. */
static gboolean
take_post (gint index)
{
  cpu_set_t allowed, post;

  g_assert_no_errno (sched_getaffinity (0, sizeof allowed, &allowed));
  CPU_ZERO (&post);
  for (gint cpu = 0; cpu < CPU_SETSIZE; cpu++) {
    if (CPU_ISSET (cpu, &allowed) && index-- == 0)
      CPU_SET (cpu, &post);
  }
  return sched_setaffinity (0, sizeof post, &post) == 0;
}

/* Does nothing but sleep, so only the machine can make it late. */
static gpointer
stand_sentinel (gpointer data)
{
  Machine *machine = data;

  if (!take_post (g_atomic_int_add (&machine->n_posted, 1)))
    return NULL;
  while (!g_atomic_int_get (&machine->is_over)) {
    gdouble due = report_now () + SENTINEL_NAP;

    g_usleep (SENTINEL_NAP * G_USEC_PER_SEC);

    gdouble now = report_now ();

    if (now - due > NOTABLE_STALL)
      note (machine, machine->stalls, (Loss){ due, now, now - due });
  }
  return NULL;
}

/* The seconds that a virtual machine's host has kept from the average processor. */
static gdouble
read_steal (void)
{
  g_autofree gchar *text = NULL;

  g_assert_true (g_file_get_contents ("/proc/stat", &text, NULL, NULL));

  gchar *next = text + strlen ("cpu");
  gdouble ticks = 0;

  for (guint i = 0; i < STEAL_COLUMN; i++)
    ticks = g_ascii_strtod (next, &next);
  return ticks / (gdouble) (sysconf (_SC_CLK_TCK) * sysconf (_SC_NPROCESSORS_ONLN));
}

/* A host may take most of the time in slices too thin for a sentinel to notice. */
static gpointer
count_steal (gpointer data)
{
  Machine *machine = data;
  gdouble then = report_now (), before = read_steal ();

  while (!g_atomic_int_get (&machine->is_over)) {
    g_usleep (STEAL_PERIOD * G_USEC_PER_SEC);

    gdouble now = report_now (), steal = read_steal ();

    note (machine, machine->thefts, (Loss){ then, now, (steal - before) / (now - then) });
    then = now;
    before = steal;
  }
  return NULL;
}

Machine *
machine_new (void)
{
  Machine *machine = g_new0 (Machine, 1);

  machine->stalls = g_array_new (FALSE, FALSE, sizeof (Loss));
  machine->thefts = g_array_new (FALSE, FALSE, sizeof (Loss));
  for (guint i = 0; i < MAX_SENTINELS; i++)
    machine->sentinels[i] = g_thread_new ("sentinel", stand_sentinel, machine);
  machine->accountant = g_thread_new ("accountant", count_steal, machine);
  return machine;
}

void
machine_free (Machine *machine)
{
  g_atomic_int_set (&machine->is_over, TRUE);
  for (guint i = 0; i < MAX_SENTINELS; i++)
    g_thread_join (machine->sentinels[i]);
  g_thread_join (machine->accountant);
  g_array_unref (machine->stalls);
  g_array_unref (machine->thefts);
  g_mutex_clear (&machine->lock);
  g_free (machine);
}

static Loss
find_worst (GArray *losses, gdouble start, gdouble end)
{
  Loss worst = { 0 };

  for (guint i = 0; i < losses->len; i++) {
    Loss loss = g_array_index (losses, Loss, i);

    if (loss.end > start && loss.start < end && loss.amount > worst.amount)
      worst = loss;
  }
  return worst;
}

static gdouble
find_mean (GArray *losses)
{
  gdouble sum = 0;

  for (guint i = 0; i < losses->len; i++)
    sum += g_array_index (losses, Loss, i).amount;
  return sum / MAX (losses->len, 1);
}

gchar *
machine_describe (Machine *machine, gdouble start, gdouble end)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&machine->lock);

  return g_strdup_printf ("the machine stalled for %.0f ms, and its host took up to %.0f %%",
      1000 * find_worst (machine->stalls, start, end).amount,
      100 * find_worst (machine->thefts, start, end).amount);
}

void
machine_report (Machine *machine)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&machine->lock);
  Loss stall = find_worst (machine->stalls, 0, G_MAXDOUBLE);
  Loss theft = find_worst (machine->thefts, 0, G_MAXDOUBLE);
  gdouble load[2];

  report_check (FALSE, TRUE, "longest stall of the machine: %.0f ms, at %.1f s; %u over %.0f ms",
      1000 * stall.amount, stall.end, machine->stalls->len, 1000 * NOTABLE_STALL);
  report_note ("  its host took %.1f %% of the time, and at most %.0f %%, at %.1f s",
      100 * find_mean (machine->thefts), 100 * theft.amount, theft.end);
  /* The scheduler favours a thread that only sleeps, so the sentinels understate a crowd. */
  if (getloadavg (load, G_N_ELEMENTS (load)) == G_N_ELEMENTS (load))
    report_note ("  load over 5 minutes: %.1f, on %u processors", load[1], g_get_num_processors ());
}
