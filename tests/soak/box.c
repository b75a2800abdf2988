#include "tests/soak/box.h"

#include <signal.h>

#include "tests/helpers/clapper.h"
#include "tests/soak/report.h"
#include "ui/room/control/socket.h"
#include "ui/room/events.h"

#define POLL_TIME (50 * G_TIME_SPAN_MILLISECOND)

static void
add_stations (Box *box, BoxChanges changes, GString *text)
{
  g_string_append_printf (text,
      "[station File]\nvideo=" CLAPPER_FILE "\nloop=yes\n"
      "[station Rtsp]\nvideo=rtsp://127.0.0.1:%d/camera\ntimeout=2\nmotion=yes\n"
      "[station Mjpeg]\nvideo=http://127.0.0.1:%d/\ntimeout=2\nmotion=yes\narchive=yes\n",
      RTSP_CAMERA_PORT, MJPEG_CAMERA_PORT);
  if (!box->is_small) {
    g_string_append_printf (
        text, "[station Srt]\nvideo=srt://127.0.0.1:%d\ntimeout=2\n", SRT_CAMERA_PORT);
  }
  if (changes & BOX_EXTRA_STATION)
    g_string_append (text, "[station Extra]\nvideo=" CLAPPER_FILE "\nloop=yes\nmotion=yes\n");
}

static void
add_screens (Box *box, BoxChanges changes, GString *text)
{
  const gchar *format = box->is_small ? "size=160x90\nrate=15" : "size=320x180\nrate=30";

  g_string_append_printf (text,
      "[screen stream]\noutput=" BOX_STREAM "\n%s\n"
      "[screen minutes]\noutput=" BOX_RECORDING "\n%s\n"
      "[screen side]\noutput=side.mkv\nsize=%s\nrate=5\n",
      format, format, changes & BOX_OTHER_SIZES ? "128x72" : "160x90");
  if (changes & BOX_EXTRA_SCREEN)
    g_string_append (text, "[screen extra]\noutput=extra.mp4\nsize=160x90\nrate=10\nview=2\n");
  if (box->leaks)
    g_string_append (text, "[screen leak]\noutput=leak.mkv\nsize=1920x1080\nrate=1\n");
}

static void
write_room (Box *box, BoxChanges changes)
{
  g_autoptr (GString) text = g_string_new (NULL);

  g_string_printf (text,
      "[room]\ncode=" BOX_CODE "\ncontrol=control\nlayout=auto\ndwell=1\nchime=no\nlabels=%s\n"
      "record-size=160x90\nrecord-rate=10\n"
      "[phone]\nlisten=127.0.0.1:%d\nmedia-timeout=%d\n"
      "[stills]\n[alarm]\nexit-delay=0\nlost-after=1\nscreen=side\n"
      "[archive]\nsize=%s\nrate=5\npre-roll=1\npost-roll=1\nstill-interval=2\nkeep-count=20\n",
      changes & BOX_LABELS ? "yes" : "no", BOX_SIP_PORT, box->is_small ? 2 : 4,
      changes & BOX_OTHER_SIZES ? "128x72" : "160x90");
  if (!box->is_small)
    g_string_append (text, "[web]\nlisten=" BOX_SITE "\ntoken=the-soaks-token\nrtc-size=160x90\n");
  add_stations (box, changes, text);
  add_screens (box, changes, text);
  desk_write (box->desk, "room.ini", text->str);
}

static gchar *
read_log (Box *box)
{
  g_autofree gchar *path = g_build_filename (box->desk->folder, "room.log", NULL);
  gchar *log = NULL;

  return g_file_get_contents (path, &log, NULL, NULL) ? log : g_strdup ("");
}

gboolean
box_has_seen_off (Box *box, const gchar *station)
{
  g_autofree gchar *log = read_log (box);
  g_autofree gchar *pattern = g_strdup_printf ("^(leave station|call-end .* name)=%s ", station);

  return g_regex_match_simple (pattern, log, G_REGEX_MULTILINE | G_REGEX_RAW, 0);
}

G_NORETURN static void
give_up (Box *box, const gchar *request)
{
  g_autofree gchar *log = read_log (box);

  g_error ("The room in %s did not answer %s after: %s", box->desk->folder, request,
      log + MAX ((gssize) strlen (log) - 8000, 0));
}

static GSocket *
connect_to (Box *box)
{
  g_autofree gchar *path = g_build_filename (box->desk->folder, "control", NULL);

  return qm_control_socket_connect (path, NULL);
}

void
box_start (Box *box)
{
  g_autoptr (GSocket) socket = NULL;
  gdouble deadline = report_now () + GST_TIME_AS_SECONDS (TEST_PATIENCE);

  write_room (box, 0);
  g_subprocess_launcher_setenv (box->desk->launcher, "STATE_DIRECTORY", box->desk->folder, TRUE);
  box->process = g_subprocess_launcher_spawn (box->desk->launcher, NULL, "sh", "-c",
      "exec \"$0\" run room.ini > room.log 2>&1", box->desk->program, NULL);
  g_assert_nonnull (box->process);

  const gchar *pid = g_subprocess_get_identifier (box->process);

  box->pid = pid ? (gint) g_ascii_strtoll (pid, NULL, 10) : 0;
  while (!(socket = connect_to (box))) {
    if (!g_subprocess_get_identifier (box->process) || report_now () > deadline)
      give_up (box, "at all");
    g_usleep (POLL_TIME);
  }
  box_do (box, "'command':'status'");
  box->longest_wait = 0;
}

static gchar *
exchange (Box *box, const gchar *request)
{
  g_autoptr (GSocket) socket = connect_to (box);

  if (!socket)
    return NULL;

  g_autoptr (GIOStream) stream =
      G_IO_STREAM (g_socket_connection_factory_create_connection (socket));
  g_autoptr (GDataInputStream) lines =
      g_data_input_stream_new (g_io_stream_get_input_stream (stream));

  g_socket_set_timeout (socket, GST_TIME_AS_SECONDS (TEST_PATIENCE));
  g_output_stream_printf (
      g_io_stream_get_output_stream (stream), NULL, NULL, NULL, "{%s}\n", request);
  return g_data_input_stream_read_line (lines, NULL, NULL, NULL);
}

JsonObject *
box_ask (Box *box, const gchar *format, ...)
{
  gdouble start = report_now ();
  va_list args;

  va_start (args, format);
  g_autofree gchar *request = g_strdelimit (g_strdup_vprintf (format, args), "'", '"');
  va_end (args);

  g_autofree gchar *line = exchange (box, request);
  JsonObject *answer = line ? qm_json_from_text (line, -1, NULL) : NULL;

  if (!answer)
    give_up (box, request);
  box->longest_wait = MAX (box->longest_wait, report_now () - start);
  return answer;
}

void
box_reload (Box *box, BoxChanges changes)
{
  write_room (box, changes);

  g_autoptr (JsonObject) answer = box_ask (box, "'command':'reload'");

  g_assert_cmpstr (json_object_get_string_member_with_default (answer, "error", NULL), ==, NULL);
}

static guint
report_complaints (Box *box)
{
  g_autofree gchar *log = read_log (box);
  g_auto (GStrv) lines = g_strsplit (log, "\n", -1);
  guint n_complaints = 0;

  for (gchar **line = lines; *line; line++) {
    if (g_regex_match_simple ("CRITICAL|WARNING \\*\\*|runtime error|Sanitizer", *line, 0, 0) &&
        n_complaints++ < 10)
      report_note ("%s", *line);
  }
  return n_complaints;
}

void
box_stop (Box *box)
{
  gdouble start = report_now ();

  g_subprocess_send_signal (box->process, SIGTERM);
  while (g_subprocess_get_identifier (box->process) &&
      report_now () < start + GST_TIME_AS_SECONDS (TEST_PATIENCE))
    g_usleep (POLL_TIME);
  g_subprocess_force_exit (box->process);
  g_subprocess_wait (box->process, NULL, NULL);

  guint n_complaints = report_complaints (box);

  report_check (TRUE, g_subprocess_get_successful (box->process) && n_complaints == 0,
      "exit: wait status %#x after %.1f s; %u warnings in the log",
      g_subprocess_get_status (box->process), report_now () - start, n_complaints);
  g_clear_object (&box->process);
}
