#include "tests/soak/schedule.h"

#include "tests/soak/report.h"

#define QUAD_SEATS 4

static const gchar *const commands[] = {
  "'command':'layout','layout':'quad'",
  "'command':'layout','layout':'speaker'",
  "'command':'layout','layout':'sequence'",
  "'command':'layout','layout':'solo','seat':2",
  "'command':'view','screen':'side','view':'sequence'",
  "'command':'view','screen':'side','view':'camera:Mjpeg'",
  "'command':'view','screen':'stream','view':'speaker'",
  "'command':'view','screen':'stream','view':'3'",
  "'command':'record','on':true",
  "'command':'arm'",
  "'command':'clip','station':'Mjpeg'",
  "'command':'freeze','seat':2",
  "'command':'mute','station':'Rtsp','on':true",
};

static const gchar *const remedies[] = {
  "'command':'layout','layout':'auto'",
  "'command':'view','screen':'stream'",
  "'command':'record','on':false",
  "'command':'disarm'",
  "'command':'view','screen':'side'",
  "'command':'clip','station':'Mjpeg','on':false",
  "'command':'live'",
  "'command':'mute','station':'Rtsp','on':false",
};

typedef enum {
  KILL,
  STALL,
  LEAVE,
  RESIZE,
  N_HARMS
} Harm;

static void
pause_for (gdouble seconds)
{
  g_usleep ((gulong) (seconds * G_USEC_PER_SEC));
}

/* The room may refuse, as when a seat that is to be frozen is empty. */
static void
command (Box *box, GPtrArray *peers, const gchar *request)
{
  g_autoptr (GString) words = g_string_new (request + strlen ("'command':"));

  g_string_replace (words, "'", "", 0);
  report_step ("%s", g_strdelimit (g_strdelimit (words->str, ",", ' '), ":", '='));

  g_autoptr (JsonObject) answer = box_ask (box, "%s", request);

  if (json_object_has_member (answer, "error"))
    report_step ("(refused: %s)", json_object_get_string_member (answer, "error"));
  for (guint i = QUAD_SEATS; i < peers->len && strstr (request, "'quad'"); i++)
    ((Peer *) peers->pdata[i])->may_be_moved = TRUE;
}

static void
reload (Box *box, BoxChanges changes)
{
  report_step ("reload, with changes %#x", changes);
  box_reload (box, changes);
}

static void
hurt (Peer *peer, Harm harm, gint size)
{
  const gchar *verbs[N_HARMS] = { "kill", "stall", "send away", "resize" };

  report_step ("%s %s", verbs[harm], peer->part->name);
  if (harm == KILL)
    peer_kill (peer);
  else if (harm == STALL)
    peer_stall (peer);
  else if (harm == LEAVE)
    peer_leave (peer);
  else
    peer_resize (peer, size);
}

void
schedule_warm_up (Box *box, GPtrArray *peers)
{
  const gdouble pause = box->is_small ? 0.05 : 0.5;

  reload (box, BOX_ALL_CHANGES);
  for (guint i = 1; i < peers->len; i++)
    hurt (peers->pdata[i], RESIZE, 1);
  for (gsize i = 0; i < G_N_ELEMENTS (commands); i++) {
    command (box, peers, commands[i]);
    pause_for (pause);
  }
  for (guint i = 1; i < peers->len; i++)
    hurt (peers->pdata[i], KILL, 0);
  pause_for (4 * pause);
}

/* @absent has a bit for each peer that is killed, stalled or away. */
static void
pick_on_peer (GPtrArray *peers, GRand *dice, guint *absent)
{
  gint victim = g_rand_int_range (dice, 1, (gint) peers->len);
  Harm harm = g_rand_int_range (dice, 0, N_HARMS);
  gint size = g_rand_int_range (dice, 1, N_SIZES);
  Peer *peer = peers->pdata[victim];

  if (*absent & 1U << victim) {
    report_step ("restore %s", peer->part->name);
    peer_restore (peer);
    *absent &= ~(1U << victim);
  } else {
    hurt (peer, harm, size);
    *absent |= (guint) (harm != RESIZE) << victim;
  }
}

void
schedule_run_round (Box *box, GPtrArray *peers, GRand *dice, guint n_steps, gdouble longest_pause)
{
  guint absent = 0;

  for (guint i = 0; i < n_steps; i++) {
    gint percent = g_rand_int_range (dice, 0, 100);

    if (percent < 55)
      pick_on_peer (peers, dice, &absent);
    else if (percent < 80)
      command (box, peers, commands[g_rand_int_range (dice, 0, G_N_ELEMENTS (commands))]);
    else if (percent < 90)
      command (box, peers, remedies[g_rand_int_range (dice, 0, G_N_ELEMENTS (remedies))]);
    else
      reload (box, g_rand_int_range (dice, 0, BOX_ALL_CHANGES + 1));

    /* Mostly short, so that a step often lands in the middle of the one before. */
    gdouble chance = g_rand_double (dice);

    pause_for (longest_pause * chance * chance);
  }
}

void
schedule_restore (Box *box, GPtrArray *peers)
{
  report_step ("restore everything");
  box_reload (box, 0);
  for (gsize i = 0; i < G_N_ELEMENTS (remedies); i++)
    box_do (box, "%s", remedies[i]);
  for (guint i = 0; i < peers->len; i++)
    peer_restore (peers->pdata[i]);
}
