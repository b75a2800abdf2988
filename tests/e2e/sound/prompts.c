/* Prompts and the chime, as they reach the outlet of a guest in a running room. */

#include "tests/helpers/sound.h"
#include "ui/common/wait.h"
#include "ui/room/sound/prompter.h"

#define RATE QM_PROMPT_RATE
#define LOW_NOTE 523.25
#define HIGH_NOTE 783.99

typedef struct {
  QmStation *station;
  GMutex lock;
  GArray *heard; /* of gint16, guarded by the lock */
  guint wanted;
} Guest;

typedef struct {
  TestFolder *folder;
  QmRoom *room;
  Guest first, second;
} Fixture;

static void
on_sample (GstSample *sample, gpointer data)
{
  Guest *guest = data;
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&guest->lock);
  GstMapInfo map;

  g_assert_true (gst_buffer_map (gst_sample_get_buffer (sample), &map, GST_MAP_READ));
  g_array_append_vals (guest->heard, map.data, map.size / sizeof (gint16));
  gst_buffer_unmap (gst_sample_get_buffer (sample), &map);
}

static void
guest_init (Guest *guest, QmRoom *room)
{
  *guest = (Guest){ qm_station_new (room, "Guest", "guest", NULL) };
  g_mutex_init (&guest->lock);
  guest->heard = g_array_new (FALSE, FALSE, sizeof (gint16));
  qm_outlet_subscribe (qm_station_get_return (guest->station), on_sample, guest);
}

static void
guest_clear (Guest *guest)
{
  if (!guest->station)
    return;
  qm_outlet_unsubscribe (qm_station_get_return (guest->station), on_sample, guest);
  qm_station_free (g_steal_pointer (&guest->station));
  g_array_unref (guest->heard);
  g_mutex_clear (&guest->lock);
}

static guint
count_heard (Guest *guest)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&guest->lock);

  return guest->heard->len;
}

static gboolean
has_heard_enough (gpointer guest)
{
  return count_heard (guest) >= ((Guest *) guest)->wanted;
}

/* Listens for @duration more. Returns all that was heard since the last call, from its first sound.
 */
static TestSound *
listen_for (Guest *guest, gdouble duration)
{
  guest->wanted = count_heard (guest) + (guint) (duration * RATE);
  g_assert_true (qm_wait_until (has_heard_enough, guest, GST_TIME_AS_USECONDS (TEST_PATIENCE)));

  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&guest->lock);
  TestSound *sound = test_sound_new (RATE, (gdouble) guest->heard->len / RATE + 0.001);

  for (guint i = 0, n = 0; i < guest->heard->len; i++) {
    if (n > 0 || g_array_index (guest->heard, gint16, i) != 0)
      sound->samples[n++] = g_array_index (guest->heard, gint16, i) / 32768.0f;
  }
  g_array_set_size (guest->heard, 0);
  return sound;
}

static void
set_up (Fixture *f, gconstpointer text)
{
  f->folder = test_folder_new ();

  g_autofree gchar *path = g_build_filename (f->folder, "room.ini", NULL);

  g_setenv ("XDG_RUNTIME_DIR", f->folder, TRUE);
  g_assert_true (g_file_set_contents (path, text, -1, NULL));
  f->room = qm_room_new (path, FALSE, NULL);
  g_assert_nonnull (f->room);
  guest_init (&f->first, f->room);
  guest_init (&f->second, f->room);
}

static void
tear_down (Fixture *f, gconstpointer text)
{
  guest_clear (&f->first);
  guest_clear (&f->second);
  qm_room_free (f->room);
  test_folder_free (f->folder);
}

static void
join (Fixture *f, Guest *guest)
{
  g_assert_true (qm_station_run (guest->station, gst_structure_new_empty ("join"), NULL));
  qm_room_catch_up (f->room);
}

static void
assert_chime (Guest *guest, gdouble first, gdouble second)
{
  g_autoptr (TestSound) sound = listen_for (guest, 0.6);

  g_assert_cmpfloat (test_sound_tone (sound, 0, 0.1, first), >, 0.05);
  g_assert_cmpfloat (test_sound_tone (sound, 0, 0.1, second), <, 0.005);
  g_assert_cmpfloat (test_sound_tone (sound, 0.14, 0.24, second), >, 0.05);
}

static void
assert_silence (Guest *guest)
{
  g_autoptr (TestSound) sound = listen_for (guest, 0.2);

  g_assert_cmpfloat (test_sound_peak (sound, 0, 0.2), ==, 0);
}

static void
test_those_in_the_meeting_hear_the_chime (Fixture *f, gconstpointer text)
{
  join (f, &f->first);
  assert_chime (&f->first, LOW_NOTE, HIGH_NOTE);
  assert_silence (&f->second);

  join (f, &f->second);
  assert_chime (&f->first, LOW_NOTE, HIGH_NOTE);
  assert_chime (&f->second, LOW_NOTE, HIGH_NOTE);

  guest_clear (&f->second);
  qm_room_catch_up (f->room);
  assert_chime (&f->first, HIGH_NOTE, LOW_NOTE);
}

static void
test_the_chime_can_be_turned_off (Fixture *f, gconstpointer text)
{
  join (f, &f->first);
  assert_silence (&f->first);
}

static void
count (gpointer counter)
{
  ++*(guint *) counter;
}

static gboolean
has_counted (gpointer counter)
{
  return *(guint *) counter > 0;
}

/* A constant @level shows exactly where a sound begins and ends. */
static gboolean
queue_level (QmPrompter *prompter, gfloat level, gsize frames, guint *done)
{
  gint16 *samples = g_new (gint16, frames);

  for (gsize i = 0; i < frames; i++)
    samples[i] = level * 32768;

  g_autoptr (GBytes) sound = g_bytes_new_take (samples, frames * sizeof *samples);

  return qm_prompter_queue (prompter, sound, count, done);
}

static void
test_prompts_follow_one_another (Fixture *f, gconstpointer text)
{
  g_autoptr (QmPrompter) prompter = qm_prompter_new (f->first.station);
  guint first_done = 0, second_done = 0;
  gsize lengths[2] = { 0 };

  g_assert_true (queue_level (prompter, 0.25f, 10000, &first_done));
  g_assert_true (queue_level (prompter, 0.5f, 777, &second_done));
  g_assert_true (qm_wait_until (has_counted, &second_done, GST_TIME_AS_USECONDS (TEST_PATIENCE)));
  g_assert_cmpuint (first_done, ==, 1);

  g_autoptr (TestSound) sound = listen_for (&f->first, 0.05);

  for (gsize i = 0; i < sound->length; i++) {
    lengths[0] += sound->samples[i] == 0.25f && lengths[1] == 0;
    lengths[1] += sound->samples[i] == 0.5f;
  }
  g_assert_cmpuint (lengths[0], ==, 10000);
  g_assert_cmpuint (lengths[1], ==, 777);
  assert_silence (&f->second);
}

static void
test_an_interrupted_prompt_fades_and_is_never_done (Fixture *f, gconstpointer text)
{
  g_autoptr (QmPrompter) prompter = qm_prompter_new (f->first.station);
  guint done = 0, waiting = 1;

  g_assert_true (queue_level (prompter, 0.5f, (gsize) 100 * RATE, &done));
  while (queue_level (prompter, 0.25f, 10, &done))
    waiting++;
  g_assert_cmpuint (waiting, ==, QM_PROMPTER_MAX_WAITING);
  test_sound_free (listen_for (&f->first, 0.05));
  qm_prompter_interrupt (prompter);

  g_autoptr (TestSound) sound = listen_for (&f->first, 0.05);

  g_assert_cmpfloat (sound->samples[0], ==, 0.5f);
  for (gsize i = 1; i < sound->length; i++)
    g_assert_cmpfloat_with_epsilon (sound->samples[i], sound->samples[i - 1], 0.003);
  assert_silence (&f->first);
  g_assert_cmpuint (done, ==, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add ("/chime/those-in-the-meeting-hear-it", Fixture, "[room]\n", set_up,
      test_those_in_the_meeting_hear_the_chime, tear_down);
  g_test_add ("/chime/can-be-turned-off", Fixture, "[room]\nchime=no\n", set_up,
      test_the_chime_can_be_turned_off, tear_down);
  g_test_add ("/prompts/follow-one-another", Fixture, "[room]\n", set_up,
      test_prompts_follow_one_another, tear_down);
  g_test_add ("/prompts/an-interrupted-one-fades-and-is-never-done", Fixture, "[room]\n", set_up,
      test_an_interrupted_prompt_fades_and_is_never_done, tear_down);
  return g_test_run ();
}
