#include "ui/phone/media/latch.h"
#include "ui/phone/media/sorter.h"
#include "ui/phone/media/splicer.h"

/* Packet @n of a stream of 20 ms packets arrives on time. */
static void
assert_spliced (QmSplicer *splicer, gint n, QmRtpNumbers numbers, guint sequence, guint timestamp)
{
  qm_splicer_take (splicer, &numbers, (gint64) n * 20000);
  g_assert_cmpuint (numbers.sequence, ==, sequence);
  g_assert_cmpuint (numbers.timestamp, ==, timestamp);
}

static void
test_jumps_are_spliced (void)
{
  QmSplicer splicer = { 8000 };

  assert_spliced (&splicer, 0, (QmRtpNumbers){ 1, 65535, 0 }, 65535, 0);
  assert_spliced (&splicer, 1, (QmRtpNumbers){ 1, 9000, 160 }, 0, 160);
  assert_spliced (&splicer, 2, (QmRtpNumbers){ 1, 9001, 777777 }, 1, 320);
  assert_spliced (&splicer, 3, (QmRtpNumbers){ 1, 9002, 5 }, 2, 480);
  assert_spliced (&splicer, 4, (QmRtpNumbers){ 2, 40, 99 }, 3, 640);
  /* A pause in the speech, and a loss, stay what they are. */
  assert_spliced (&splicer, 104, (QmRtpNumbers){ 2, 41, 16099 }, 4, 16640);
  assert_spliced (&splicer, 106, (QmRtpNumbers){ 2, 43, 16419 }, 6, 16960);
}

static void
test_events_are_no_loss (void)
{
  QmSplicer splicer = { 8000 };

  assert_spliced (&splicer, 0, (QmRtpNumbers){ 1, 10, 0 }, 10, 0);
  qm_splicer_skip (&splicer, &(QmRtpNumbers){ 1, 12, 160 });
  assert_spliced (&splicer, 2, (QmRtpNumbers){ 1, 13, 320 }, 12, 320);
  assert_spliced (&splicer, 2, (QmRtpNumbers){ 1, 11, 160 }, 11, 160);
  qm_splicer_skip (&splicer, &(QmRtpNumbers){ 1, 15, 480 });
  qm_splicer_skip (&splicer, &(QmRtpNumbers){ 1, 14, 480 });
  qm_splicer_skip (&splicer, &(QmRtpNumbers){ 1, 14, 480 });
  assert_spliced (&splicer, 5, (QmRtpNumbers){ 1, 16, 800 }, 13, 800);
}

static gboolean
put (QmSorter *sorter, guint16 sequence, gint64 ms)
{
  return qm_sorter_put (sorter, &(QmSound){ sorter, sequence, ms * 1000, 20000 });
}

/* @expected has the time of each sound in ms, with an x for a loss. */
static void
assert_pops (QmSorter *sorter, gint64 ms, const gchar *expected)
{
  g_autoptr (GString) sounds = g_string_new (NULL);
  QmSound sound;

  while (qm_sorter_pop (sorter, ms * 1000, &sound))
    g_string_append_printf (sounds, " %s%d", sound.packet ? "" : "x", (gint) sound.time / 1000);
  g_assert_cmpstr (g_strchug (sounds->str), ==, expected);
}

static void
test_sorter_waits_only_for_what_is_missing (void)
{
  QmSorter sorter = { 60000 };

  put (&sorter, 65535, 0);
  assert_pops (&sorter, 0, "0");
  put (&sorter, 1, 40);
  g_assert_false (put (&sorter, 1, 40));
  assert_pops (&sorter, 79, "");
  put (&sorter, 0, 20);
  assert_pops (&sorter, 79, "20 40");
  g_assert_cmpint (qm_sorter_get_deadline (&sorter), ==, G_MAXINT64);

  put (&sorter, 4, 100);
  g_assert_cmpint (qm_sorter_get_deadline (&sorter), ==, 120000);
  assert_pops (&sorter, 120, "x60");
  g_assert_false (put (&sorter, 2, 60));
  assert_pops (&sorter, 140, "x80 100");

  /* Speech resumes, out of order. */
  put (&sorter, 6, 1020);
  assert_pops (&sorter, 1020, "");
  put (&sorter, 5, 1000);
  assert_pops (&sorter, 1021, "1000 1020");
}

static void
test_sorter_conceals_only_short_holes (void)
{
  QmSorter sorter = { 60000 };

  put (&sorter, 0, 0);
  put (&sorter, 2, 20);
  assert_pops (&sorter, 80, "0 20");
  put (&sorter, 14, 260);
  assert_pops (&sorter, 260, "260");
  /* A flood leaves no room to wait. */
  put (&sorter, 47, 280);
  assert_pops (&sorter, 260, "280");
  put (&sorter, 900, 5000);
  assert_pops (&sorter, 5000, "5000");
}

static gboolean
admits (QmLatch *latch, const gchar *host, guint port, gboolean has_key, gint64 seconds)
{
  g_autoptr (GInetAddress) address = g_inet_address_new_from_string (host);
  QmAddress source;

  qm_address_set (&source, address, port);
  return qm_latch_admit (latch, &source, has_key, seconds * G_USEC_PER_SEC);
}

static void
test_latch (void)
{
  g_autoptr (GInetAddress) peer = g_inet_address_new_from_string ("192.0.2.1");
  QmLatch latch;

  qm_latch_init (&latch, peer);
  qm_latch_aim (&latch, "10.0.0.5", 4000);
  g_assert_false (admits (&latch, "192.0.2.9", 4000, FALSE, 0));
  g_assert_true (admits (&latch, "192.0.2.1", 7000, FALSE, 0));
  qm_latch_aim (&latch, "10.0.0.5", 4000);
  g_assert_false (admits (&latch, "192.0.2.1", 7002, FALSE, 0));
  g_assert_true (admits (&latch, "192.0.2.1", 7002, FALSE, 1));
  g_assert_false (admits (&latch, "192.0.2.9", 7002, TRUE, 100));

  qm_latch_aim (&latch, "127.0.0.1", 4000);
  g_assert_cmphex (g_ntohl (latch.target.v4.sin_addr.s_addr), ==, 0xc0000201);
  g_assert_true (admits (&latch, "192.0.2.9", 7002, TRUE, 100));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/rtp/jumps-are-spliced", test_jumps_are_spliced);
  g_test_add_func ("/rtp/events-are-no-loss", test_events_are_no_loss);
  g_test_add_func (
      "/rtp/sorter-waits-only-for-what-is-missing", test_sorter_waits_only_for_what_is_missing);
  g_test_add_func ("/rtp/sorter-conceals-only-short-holes", test_sorter_conceals_only_short_holes);
  g_test_add_func ("/rtp/only-the-caller-is-latched", test_latch);
  return g_test_run ();
}
