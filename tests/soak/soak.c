/* Mistreats a real room for a while, in rounds. After each round everything is put back, and the
 * room comes to rest in the state that it started in. See docs/soak.md. */

#include <signal.h>
#include <stdlib.h>

#include "tests/helpers/clapper.h"
#include "tests/soak/census.h"
#include "tests/soak/monitor.h"
#include "tests/soak/report.h"
#include "tests/soak/schedule.h"
#include "ui/settings/values.h"

/* In seconds. */
#define PATIENCE ((gdouble) GST_TIME_AS_SECONDS (TEST_PATIENCE))
#define POLL_TIME 0.1
#define SYNC_LIMIT 0.04
/* GLib ends the idle threads of its pools after 15 s. */
#define POOL_TIME 17
/* The room gives back what it has freed every 10 s. */
#define TRIM_TIME 11
/* Left out at each end of a take, whose place in the recording is known only roughly. */
#define TAKE_MARGIN 0.5

#define N_TAKES 2
/* GLib keeps up to two idle threads, and the short soak cannot wait for them to go. */
#define SPARE_THREADS (duration ? 0 : 2)

static gdouble duration; /* 0 for the short soak */
static gint seed = 1;
static gboolean sabotage;

typedef struct {
  Box box;
  GPtrArray *peers;
  Monitor *monitor;
  GPtrArray *history; /* Census, of each rest from the first that counts */
  guint n_rests, n_missing;
  gdouble longest_return;
} Soak;

static void
pause_for (gdouble seconds)
{
  g_usleep ((gulong) (seconds * G_USEC_PER_SEC));
}

/* Whether every peer is in its place, and nobody else is left. */
static gboolean
is_whole (Soak *soak)
{
  g_autoptr (JsonObject) status = box_ask (&soak->box, "'command':'status'");
  guint n_stations = json_array_get_length (json_object_get_array_member (status, "stations"));
  gboolean whole = n_stations == soak->peers->len;

  for (guint i = 0; i < soak->peers->len; i++)
    whole &= peer_tend (soak->peers->pdata[i], status);
  return whole;
}

static void
show_alone (Soak *soak, Peer *peer)
{
  box_do (&soak->box, "'command':'layout','layout':'solo','seat':%u", peer->seat);
}

/* The status is the room's own word, so each picture is also looked for in the stream. */
static gboolean
await_picture (Soak *soak, Peer *peer, gdouble deadline)
{
  show_alone (soak, peer);
  for (deadline = MAX (deadline, report_now () + 5); report_now () < deadline;) {
    if (monitor_shows (soak->monitor, peer->part->color))
      return TRUE;
    is_whole (soak);
    pause_for (POLL_TIME);
  }
  report_step ("(%s is not seen in seat %u)", peer->part->name, peer->seat);
  return FALSE;
}

static void
await_peers (Soak *soak)
{
  gdouble start = report_now ();
  gboolean whole;

  while (!(whole = is_whole (soak)) && report_now () < start + PATIENCE)
    pause_for (POLL_TIME);
  soak->longest_return = MAX (soak->longest_return, report_now () - start);
  if (!whole) {
    g_autoptr (JsonObject) status = box_ask (&soak->box, "'command':'status'");
    g_autofree gchar *text = json_to_string (json_object_get_member (status, "stations"), FALSE);

    report_step ("(not everyone is in place: %s)", text);
  }
  for (guint i = 0; i < soak->peers->len; i++) {
    Peer *peer = soak->peers->pdata[i];

    if (peer->seat)
      whole &= await_picture (soak, peer, start + PATIENCE);
  }
  box_do (&soak->box, "'command':'layout','layout':'auto'");
  soak->n_rests++;
  soak->n_missing += !whole;
}

static void
rest (Soak *soak)
{
  schedule_restore (&soak->box, soak->peers);
  await_peers (soak);
  for (guint i = 0; i < soak->peers->len; i++) {
    Peer *peer = soak->peers->pdata[i];

    peer->may_be_moved = peer->may_be_dropped = FALSE;
  }
}

/* Only while the room is whole, as a camera that is being opened again holds less. */
static Census *
take_census (Soak *soak)
{
  for (gdouble deadline = report_now () + PATIENCE;; pause_for (POLL_TIME)) {
    gboolean was_whole = is_whole (soak);

    /* Gives the room time to close the connection that asked. */
    pause_for (POLL_TIME);

    g_autoptr (Census) census = census_take (soak->box.pid);

    if ((was_whole && is_whole (soak)) || soak->n_missing > 0 || report_now () > deadline)
      return g_steal_pointer (&census);
  }
}

static void
add_to_history (Soak *soak, Census *census)
{
  report_step ("(at rest: %.1f MB, %u threads, %u descriptors)", census->memory,
      census->threads->len, census->descriptors->len);
  g_ptr_array_add (soak->history, census);
}

static void
count_early (Soak *soak)
{
  pause_for (duration ? POOL_TIME : 0.3);

  Census *early = take_census (soak), *again = take_census (soak);
  /* The larger, in case something was only just starting. */
  gboolean has_grown = census_exceeds (again, early, 0);

  add_to_history (soak, has_grown ? again : early);
  census_free (has_grown ? early : again);
}

/* What is only being cleared away is no growth, so it is given time to go. */
static void
count_late (Soak *soak)
{
  gdouble deadline = report_now () + PATIENCE;
  Census *late = take_census (soak);

  while (
      census_exceeds (late, soak->history->pdata[0], SPARE_THREADS) && report_now () < deadline) {
    census_free (late);
    late = take_census (soak);
  }
  add_to_history (soak, late);
}

static void
run_rounds (Soak *soak)
{
  g_autoptr (GRand) dice = g_rand_new_with_seed (seed);
  guint round = 0;

  do {
    report_step ("round %u", ++round);
    schedule_run_round (&soak->box, soak->peers, dice, duration ? 24 : 16, duration ? 4 : 0.5);
    rest (soak);
    if (duration) {
      pause_for (TRIM_TIME);
      add_to_history (soak, take_census (soak));
    }
  } while (report_now () < duration && soak->n_missing == 0);
}

/* Does to the room what each check is there to notice. The late beep is in the file already. */
static void
spoil_room (Soak *soak)
{
  report_step ("sabotage: stall the room, and leave it a screen more");
  g_subprocess_send_signal (soak->box.process, SIGSTOP);
  pause_for (2);
  g_subprocess_send_signal (soak->box.process, SIGCONT);
  soak->box.leaks = TRUE;
  box_reload (&soak->box, 0);
  pause_for (3);
}

static void
spoil_peer (Soak *soak)
{
  report_step ("sabotage: kill a camera for good");
  peer_kill (soak->peers->pdata[2]);
  while (is_whole (soak))
    pause_for (POLL_TIME);
  await_peers (soak);
}

static void
report_peers (Soak *soak)
{
  guint n_moved = 0, n_dropped = 0;

  for (guint i = 0; i < soak->peers->len; i++) {
    n_moved += ((Peer *) soak->peers->pdata[i])->n_moved;
    n_dropped += ((Peer *) soak->peers->pdata[i])->n_dropped;
  }
  report_check (TRUE, soak->n_missing == 0 && n_moved == 0,
      "peers: all %u back at %u of %u rests, within %.1f s; %u seats lost", soak->peers->len,
      soak->n_rests - soak->n_missing, soak->n_rests, soak->longest_return, n_moved);
  report_check (duration > 0, n_dropped == 0, "calls dropped for no reason: %u", n_dropped);
  report_check (FALSE, TRUE, "slowest command: %.0f ms", 1000 * soak->box.longest_wait);
}

/* A take is a time in which one of the first peers, which have clappers, is shown alone. */
typedef struct {
  gdouble start, length;
} Take;

static Take
film (Soak *soak, Peer *peer)
{
  gdouble length = duration ? 6 : 1.5;

  report_step ("film %s", peer->part->name);
  show_alone (soak, peer);

  Take take = { report_now () + TAKE_MARGIN, length };

  pause_for (length + 2 * TAKE_MARGIN);
  return take;
}

static void
report_sync (Soak *soak, const Take *takes, guint n_takes, gdouble recording_start)
{
  const gint beeps[N_TAKES] = { FILE_BEEP, CAMERA_BEEP };

  if (desk_size (soak->box.desk, BOX_NEXT_RECORDING) >= 0) {
    report_check (duration > 0, FALSE, "the recording broke off, so its sound cannot be judged");
    return;
  }
  for (guint i = 0; i < n_takes; i++) {
    gdouble lag;
    guint n_claps = clapper_measure (soak->box.desk, BOX_RECORDING,
        takes[i].start - recording_start, takes[i].length, beeps[i], &lag);

    report_check (duration > 0, n_claps > 0 && ABS (lag) <= SYNC_LIMIT,
        "sound of %s: %+.0f ms after its picture, in %u claps; %.0f ms are allowed either way",
        ((Peer *) soak->peers->pdata[i])->part->name, 1000 * lag, n_claps, 1000 * SYNC_LIMIT);
  }
}

static void
finish (Soak *soak, gdouble recording_start)
{
  guint n_takes = duration ? N_TAKES : 1;
  Take takes[N_TAKES];

  for (guint i = 0; i < n_takes; i++)
    takes[i] = film (soak, soak->peers->pdata[i]);
  count_late (soak);
  if (sabotage)
    spoil_peer (soak);

  report_step ("The report, for seed %d", seed);
  monitor_report (soak->monitor, duration > 0);
  census_report_counts (
      soak->history->pdata[0], soak->history->pdata[soak->history->len - 1], SPARE_THREADS);
  census_report_memory (soak->history, duration > 0);
  report_peers (soak);
  if (sabotage)
    g_subprocess_force_exit (soak->box.process);
  box_stop (&soak->box);
  report_sync (soak, takes, n_takes, recording_start);
}

static void
test_soak (Desk *desk)
{
  Soak soak = { { desk, duration == 0 },
    .history = g_ptr_array_new_with_free_func ((GDestroyNotify) census_free) };

  clapper_make_file (desk, sabotage ? 0.15 : 0);
  report_step ("seed %d, in %s", seed, desk->folder);
  box_start (&soak.box);

  gdouble recording_start = report_now ();

  soak.peers = peers_new (&soak.box);
  soak.monitor = monitor_new ();
  rest (&soak);
  monitor_begin (soak.monitor);
  schedule_warm_up (&soak.box, soak.peers);
  rest (&soak);
  count_early (&soak);
  run_rounds (&soak);
  if (sabotage)
    spoil_room (&soak);
  finish (&soak, recording_start);

  monitor_free (soak.monitor);
  g_ptr_array_unref (soak.peers);
  g_ptr_array_unref (soak.history);
  if (report_count_failures () > 0) {
    g_print ("Bail out! %u checks failed. The logs and recordings are in %s\n",
        report_count_failures (), desk->folder);
    _Exit (1);
  }
  /* A peer's own children may outlive it by a moment, and the folder is about to go. */
  desk_do (desk, "sh -c 'until rm -rf -- */; do sleep 0.1; done'");
}

static gboolean
parse_duration (const gchar *option, const gchar *text, gpointer unused, GError **error)
{
  /* The recording stays in one file, which must fit on the disk. */
  const QmKey key = { "time", QM_KEY_DURATION, .min = 1, .max = 24 * 3600 };
  g_autofree gchar *seconds = qm_value_parse (&key, text, NULL, error);

  if (seconds)
    duration = g_ascii_strtod (seconds, NULL);
  return seconds != NULL;
}

int
main (int argc, char **argv)
{
  g_autofree gchar *part = NULL, *station = NULL;
  const GOptionEntry entries[] = {
    { "soak", 0, 0, G_OPTION_ARG_CALLBACK, parse_duration, "Run the full soak", "TIME" },
    { "seed", 0, 0, G_OPTION_ARG_INT, &seed, "Choose the schedule", "N" },
    { "sabotage", 0, 0, G_OPTION_ARG_NONE, &sabotage, "Show that the checks can fail" },
    { "act", 0, G_OPTION_FLAG_HIDDEN, G_OPTION_ARG_STRING, &part },
    { "station", 0, G_OPTION_FLAG_HIDDEN, G_OPTION_ARG_STRING, &station },
    { NULL },
  };
  g_autoptr (GOptionContext) options = g_option_context_new (NULL);
  g_autoptr (GError) error = NULL;

  g_option_context_add_main_entries (options, entries, NULL);
  if (!g_option_context_parse (options, &argc, &argv, &error) || argc > 1) {
    g_printerr ("%s\nUsage: --soak TIME [--seed N] [--sabotage]\n",
        error ? error->message : "Too many arguments");
    return 2;
  }
  if (!part)
    test_isolate_network ();
  test_init (&argc, &argv);
  /* A peer may have died before its next order. */
  g_assert_true (signal (SIGPIPE, SIG_IGN) != SIG_ERR);
  if (part)
    return peer_act (part, station);
  desk_add_test ("/soak/room-endures", test_soak);
  return g_test_run ();
}
