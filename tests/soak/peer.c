#include "tests/soak/peer.h"

#include <glib/gstdio.h>
#include <linux/capability.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "tests/soak/report.h"

#define PEER_NICENESS 10

static const Part parts[] = {
  { "File", NULL, RED },
  { "Rtsp", act_rtsp_camera, BLUE },
  { "Mjpeg", act_mjpeg_camera, LIME },
  { "Srt", act_srt_camera, MAGENTA, .is_dear = TRUE },
  { "Videophone", act_phone, YELLOW, .calls = TRUE, .is_dear = TRUE },
  { "Guest", act_guest, CYAN, .calls = TRUE, .is_dear = TRUE },
  { "Phone", act_phone, .calls = TRUE },
};

/* The peer's own process. */

static const Part *own_part;
static Role own_role;

gint
actor_await_order (void)
{
  gint order = getchar ();

  return order == EOF ? -1 : order - '0';
}

void
actor_get_size (gint size, gint *width, gint *height)
{
  const gint sizes[N_SIZES][2] = { { 160, 90 }, { 320, 180 }, { 96, 72 }, { 72, 128 } };

  *width = sizes[size][0];
  *height = sizes[size][1];
}

static void
act (Desk *desk)
{
  own_part->act (desk, &own_role);
  _exit (0);
}

gint
peer_act (const gchar *name, const gchar *station)
{
  for (gsize i = 0; i < G_N_ELEMENTS (parts); i++) {
    if (parts[i].act && g_str_equal (parts[i].name, name))
      own_part = &parts[i];
  }
  g_assert_nonnull (own_part);
  own_role = (Role){ station, own_part->color };
  /* Being mistreated makes other people's elements warn. */
  g_log_set_always_fatal (G_LOG_LEVEL_ERROR);
  desk_add_test ("/peer", act);
  return g_test_run ();
}

/* The soak's side. */

static void
lead_group (gpointer box)
{
  setpgid (0, 0);
  prctl (PR_SET_PDEATHSIG, SIGKILL);
  /* A peer stands for another machine, so the room goes first when the processors are full. */
  setpriority (PRIO_PROCESS, 0, PEER_NICENESS);
  /* By niceness alone it still gets a share. The short soak's peers need theirs, among other tests.
   */
  if (!((Box *) box)->is_small)
    sched_setscheduler (0, SCHED_IDLE, &(struct sched_param){ 0 });
  /* Where it may, Chromium puts itself ahead of everything else. */
  prctl (PR_CAPBSET_DROP, CAP_SYS_NICE);
  setrlimit (RLIMIT_NICE, &(struct rlimit){ 0 });
  setrlimit (RLIMIT_RTPRIO, &(struct rlimit){ 0 });
}

/* Short, as Chromium keeps a socket far below it. */
static gchar *
get_folder (Peer *peer, guint life)
{
  return g_strdup_printf ("%s/%.2s%u", peer->box->desk->folder, peer->part->name, life);
}

static void
start (Peer *peer)
{
  g_autoptr (GSubprocessLauncher) launcher =
      g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDERR_MERGE);
  g_autofree gchar *folder = get_folder (peer, ++peer->n_lives);
  g_autofree gchar *log = g_strconcat (folder, ".log", NULL);

  /* A call leaves megabytes behind, and has let go of them a few lives later. */
  if (peer->n_lives > 3) {
    g_autofree gchar *old = get_folder (peer, peer->n_lives - 3);

    g_object_unref (
        g_subprocess_new (G_SUBPROCESS_FLAGS_STDERR_SILENCE, NULL, "rm", "-rf", old, NULL));
  }
  if (peer->part->calls) {
    g_free (peer->station);
    peer->station = g_strdup_printf ("%s%u", peer->part->name, peer->n_lives);
    peer->may_be_moved = TRUE;
  }
  g_assert_no_errno (g_mkdir (folder, 0700));
  g_subprocess_launcher_setenv (launcher, "TMPDIR", folder, TRUE);
  g_subprocess_launcher_setenv (launcher, "GST_REGISTRY_UPDATE", "no", TRUE);
  g_subprocess_launcher_set_stdout_file_path (launcher, log);
  g_subprocess_launcher_set_child_setup (launcher, lead_group, peer->box, NULL);
  /* By this name, it is still the same program after a new one has been built. */
  peer->process = g_subprocess_launcher_spawn (launcher, NULL, "/proc/self/exe", "--act",
      peer->part->name, "--station", peer->station, NULL);
  g_assert_nonnull (peer->process);
  peer->may_be_dropped = FALSE;
}

static void
signal_group (GSubprocess *leader, gint number)
{
  g_autofree gchar *pid = leader ? g_strdup (g_subprocess_get_identifier (leader)) : NULL;

  if (pid)
    kill (-(pid_t) g_ascii_strtoll (pid, NULL, 10), number);
}

static void
end_process (gpointer process)
{
  signal_group (process, SIGKILL);
  g_subprocess_wait (process, NULL, NULL);
  g_object_unref (process);
}

void
peer_kill (Peer *peer)
{
  g_clear_pointer (&peer->process, end_process);
}

void
peer_stall (Peer *peer)
{
  signal_group (peer->process, SIGSTOP);
  peer->may_be_dropped = TRUE;
}

void
peer_resize (Peer *peer, gint size)
{
  if (peer->process) {
    g_output_stream_printf (
        g_subprocess_get_stdin_pipe (peer->process), NULL, NULL, NULL, "%d", size);
  }
}

void
peer_leave (Peer *peer)
{
  peer->may_be_moved = TRUE;
  if (!peer->part->calls) {
    box_do (peer->box, "'command':'leave','station':'%s'", peer->station);
  } else if (peer->process) {
    g_output_stream_close (g_subprocess_get_stdin_pipe (peer->process), NULL, NULL);
    g_clear_pointer (&peer->leaver, end_process);
    peer->leaver = g_steal_pointer (&peer->process);
  }
}

void
peer_restore (Peer *peer)
{
  if (peer->part->act && !peer->process)
    start (peer);
  signal_group (peer->process, SIGCONT);
  peer_resize (peer, 0);
  if (!peer->part->calls && peer->may_be_moved)
    box_do (peer->box, "'command':'join','station':'%s'", peer->station);
}

static JsonObject *
find_station (JsonObject *status, const gchar *name)
{
  JsonArray *stations = json_object_get_array_member (status, "stations");

  for (guint i = 0; i < json_array_get_length (stations); i++) {
    JsonObject *station = json_array_get_object_element (stations, i);

    if (g_str_equal (json_object_get_string_member (station, "name"), name))
      return json_object_get_boolean_member (station, "joined") ? station : NULL;
  }
  return NULL;
}

static gboolean
is_on_its_way (Peer *peer)
{
  return !peer->may_be_dropped && g_subprocess_get_identifier (peer->process) &&
      !box_has_seen_off (peer->box, peer->station);
}

static void
call_again (Peer *peer)
{
  report_step ("(%s has been dropped%s, and calls again)", peer->part->name,
      peer->may_be_dropped ? "" : " for no reason");
  peer->n_dropped += !peer->may_be_dropped;
  peer_kill (peer);
  start (peer);
}

static void
take_seat (Peer *peer, guint seat)
{
  if (!peer->may_be_moved) {
    report_step ("(%s is in seat %u, not %u)", peer->part->name, seat, peer->seat);
    peer->n_moved++;
    peer->may_be_moved = TRUE;
  }
  box_do (peer->box, "'command':'seat','station':'%s','seat':%u", peer->station, peer->seat);
}

/* A held call has no media that could time out, and would linger for five minutes. */
static void
hang_up_earlier_lives (Peer *peer, JsonObject *status)
{
  JsonArray *calls = json_object_get_array_member (status, "calls");

  for (guint i = 0; i < json_array_get_length (calls); i++) {
    JsonObject *call = json_array_get_object_element (calls, i);
    const gchar *name = json_object_get_string_member (call, "name");

    if (json_object_get_boolean_member_with_default (call, "hold", FALSE) &&
        g_str_has_prefix (name, peer->part->name) && !g_str_equal (name, peer->station)) {
      report_step ("(%s died on hold, and is hung up on)", name);
      box_do (peer->box, "'command':'hang-up','call':%d",
          (gint) json_object_get_int_member (call, "call"));
    }
  }
}

gboolean
peer_tend (Peer *peer, JsonObject *status)
{
  JsonObject *station = find_station (status, peer->station);

  hang_up_earlier_lives (peer, status);
  if (!station) {
    if (peer->part->calls && !is_on_its_way (peer))
      call_again (peer);
    return FALSE;
  }

  guint seat = json_object_get_int_member (station, "seat");

  if (seat != 0 && seat != peer->seat)
    take_seat (peer, seat);
  return seat == peer->seat && (!seat || json_object_get_boolean_member (station, "signal"));
}

static void
peer_free (gpointer data)
{
  Peer *peer = data;

  peer_kill (peer);
  g_clear_pointer (&peer->leaver, end_process);
  g_free (peer->station);
  g_free (peer);
}

GPtrArray *
peers_new (Box *box)
{
  GPtrArray *peers = g_ptr_array_new_with_free_func (peer_free);

  for (const Part *part = parts; part < parts + G_N_ELEMENTS (parts); part++) {
    if (part->is_dear && box->is_small)
      continue;

    Peer peer = { part, box, part->color ? peers->len + 1 : 0, g_strdup (part->name),
      .may_be_moved = TRUE };

    g_ptr_array_add (peers, g_memdup2 (&peer, sizeof peer));
  }
  return peers;
}
