#include "ui/phone/media/events.h"
#include "ui/phone/media/info.h"
#include "ui/phone/media/presses.h"

#include <string.h>

enum {
  START = 1,
  END = 2
};

/* A list ends with one at time 0. */
typedef struct {
  gint ms;
  guint32 timestamp;
  guint duration, flags;
} Packet;

static const struct {
  const gchar *name;
  guint n_presses;
  Packet packets[8];
} streams[] = {
  { "repeated-end", 1,
      { { 20, 0, 160, START }, { 40, 0, 320 }, { 60, 0, 480, END }, { 80, 0, 480, END } } },
  { "lost-start", 1, { { 40, 0, 320 }, { 60, 0, 480, END } } },
  { "start-after-end", 1, { { 40, 0, 480, END }, { 60, 0, 160, START } } },
  { "timestamp-changes", 1, { { 20, 0, 160, START }, { 40, 9000, 320 }, { 60, 9000, 480, END } } },
  { "timestamp-and-duration-change", 1,
      { { 20, 0, 160, START }, { 40, 0, 320 }, { 60, 320, 160, START }, { 80, 320, 320, END } } },
  { "timestamp-runs-on", 1,
      { { 20, 0, 160, START }, { 40, 160, 320 }, { 60, 320, 480, END }, { 80, 480, 480, END } } },
  { "twice", 2, { { 20, 0, 160, START }, { 60, 0, 480, END }, { 120, 800, 160, START } } },
  { "twice-with-lost-end", 2, { { 20, 0, 160, START }, { 40, 0, 320 }, { 140, 960, 160, START } } },
  { "twice-with-only-ends", 2, { { 20, 0, 480, END }, { 21, 800, 480, END } } },
  { "twice-with-late-end", 2,
      { { 20, 0, 160, START }, { 120, 800, 160, START }, { 125, 0, 480, END } } },
  { "twice-with-one-timestamp", 2,
      { { 20, 0, 160, START }, { 120, 0, 960, END }, { 220, 0, 160, START }, { 240, 0, 320 } } },
};

static void
test_events (gconstpointer index)
{
  QmEvents events = { 0 };
  guint n_presses = 0;

  for (const Packet *p = streams[GPOINTER_TO_UINT (index)].packets; p->ms; p++) {
    guint8 payload[] = { 11, p->flags & END ? 0x8a : 0x0a, p->duration >> 8, p->duration & 0xff };
    /* The timestamps wrap on the way. */
    QmEventPacket packet = { 1, p->timestamp - 200, p->flags & START, 8000, payload, 4 };
    gboolean is_new;

    g_assert_cmpint (qm_events_take (&events, &packet, (gint64) p->ms * 1000, &is_new), ==, '#');
    n_presses += is_new;
  }
  g_assert_cmpuint (n_presses, ==, streams[GPOINTER_TO_UINT (index)].n_presses);
}

/* Each report is a way (event, info or tone) and a key, 60 ms after the last; "--" is a pause. */
static void
assert_presses (const gchar *reports, const gchar *expected)
{
  g_autoptr (GString) keys = g_string_new (NULL);
  QmPresses presses = { 0 };
  gint64 now = 0;

  for (const gchar *r = reports; *r; r += 2) {
    QmPressWay way = *r == 'e' ? QM_PRESS_EVENT : *r == 'i' ? QM_PRESS_INFO : QM_PRESS_TONE;

    now += *r == '-' ? 2000000 : 60000;
    if (*r != '-' && qm_presses_take (&presses, r[1], way, 0, now))
      g_string_append_c (keys, r[1]);
  }
  g_assert_cmpstr (keys->str, ==, expected);
}

static void
test_many_ways_count_once (void)
{
  assert_presses ("e1t1e1t1e2t2e3t3", "1123");
  assert_presses ("t1e1t1e1t2e2t3e3", "1123");
  assert_presses ("e1e1t1e2t1e3t2t3", "1123");
  assert_presses ("e1t1i1e1i1t2e2i2e3", "1123");
  assert_presses ("e1t1t1e2", "12");
  assert_presses ("t1t1t2t3", "1123");
  assert_presses ("e1--t1--i1", "111");
}

static void
test_a_flood_is_cut (void)
{
  QmPresses presses = { 0 };
  guint n = 0;

  for (gint64 now = 0; now < 1000; now++)
    n += qm_presses_take (&presses, '1', QM_PRESS_EVENT, 0, now);
  g_assert_cmpuint (n, ==, QM_PRESSES_REMEMBERED);
}

static gchar
key_of (const gchar *type, const gchar *body)
{
  QmInfo info;

  g_assert_true (qm_info_parse (&info, type, body, strlen (body)));
  return info.key;
}

static void
test_info (void)
{
  QmInfo info;

  g_assert_cmpint (key_of ("application/dtmf-relay", "Signal=5\r\nDuration=160\r\n"), ==, '5');
  g_assert_cmpint (key_of ("Application/DTMF-Relay", "duration=1\nsignal = #"), ==, '#');
  g_assert_cmpint (key_of ("application/dtmf-relay", "Signal=10"), ==, '*');
  g_assert_cmpint (key_of ("application/dtmf-relay", "Signal=16"), ==, 0);
  g_assert_cmpint (key_of ("application/dtmf", "a\r\n"), ==, 'A');
  g_assert_cmpint (key_of ("application/dtmf", ""), ==, 0);
  g_assert_false (qm_info_parse (&info, "text/plain", "1", 1));
  g_assert_true (
      qm_info_parse (&info, "application/media_control+xml", "<picture_fast_update/>", 22));
  g_assert_true (info.wants_key_frame);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (streams); i++) {
    g_autofree gchar *path = g_strconcat ("/keys/events/", streams[i].name, NULL);

    g_test_add_data_func (path, GUINT_TO_POINTER (i), test_events);
  }
  g_test_add_func ("/keys/many-ways-count-once", test_many_ways_count_once);
  g_test_add_func ("/keys/a-flood-is-cut", test_a_flood_is_cut);
  g_test_add_func ("/keys/info", test_info);
  return g_test_run ();
}
