/* What callers and guests send, on its way into a running room. */

#include <fcntl.h>
#include <unistd.h>

#include "tests/helpers/pipeline.h"
#include "ui/common/wait.h"
#include "ui/media/inlet.h"

static gboolean
tells_of_fault (gpointer path)
{
  g_autofree gchar *log = NULL;

  g_assert_true (g_file_get_contents (path, &log, NULL, NULL));
  return strstr (log, "fault station=Guest part=video: ") != NULL;
}

static gboolean
has_signal (gpointer station)
{
  return qm_station_get_state (station)->has_signal;
}

static void
test_a_picture_that_is_refused_is_a_passing_fault (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "room.ini", NULL);
  g_autofree gchar *log = g_build_filename (folder, "log", NULL);

  g_setenv ("XDG_RUNTIME_DIR", folder, TRUE);
  g_assert_true (g_file_set_contents (path, "[room]\n", -1, NULL));

  QmRoom *room = qm_room_new (path, FALSE, NULL);
  QmStation *station = qm_station_new (room, "Guest", "guest", NULL);
  QmInlet *inlet = qm_inlet_new (station, "video");
  g_autoptr (TestPipeline) camera = test_pipeline_new (
      "videotestsrc is-live=true ! capsfilter name=format caps=video/x-bayer ! fakesink name=end");
  g_autoptr (QmOutlet) outlet = qm_outlet_new (test_pipeline_pad (camera, "end", "sink"));
  gint console = dup (STDERR_FILENO), file = creat (log, 0600);

  g_assert_no_errno (dup2 (file, STDERR_FILENO));
  qm_inlet_set_outlet (inlet, outlet);
  test_pipeline_play (camera);

  gboolean is_told = qm_wait_until (tells_of_fault, log, GST_TIME_AS_USECONDS (TEST_PATIENCE));

  g_assert_no_errno (dup2 (console, STDERR_FILENO));
  g_assert_true (is_told);
  close (console);
  close (file);

  g_assert_true (qm_station_run (station, gst_structure_new_empty ("join"), NULL));
  gst_util_set_object_arg (
      G_OBJECT (test_pipeline_child (camera, "format")), "caps", "video/x-raw,format=I420");
  g_assert_true (qm_wait_until (has_signal, station, GST_TIME_AS_USECONDS (TEST_PATIENCE)));
  qm_inlet_free (inlet);
  qm_station_free (station);
  qm_room_free (room);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/inlets/a-picture-that-is-refused-is-a-passing-fault",
      test_a_picture_that_is_refused_is_a_passing_fault);
  return g_test_run ();
}
