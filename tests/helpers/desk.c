#include "tests/helpers/desk.h"

#include <gio/gunixinputstream.h>
#include <glib/gstdio.h>
#include <signal.h>

#define SOUND_RATE 8000

static void
set_up (Desk *desk, gconstpointer test)
{
  desk->folder = test_folder_new ();
  desk->program = g_test_build_filename (G_TEST_BUILT, "ui", "quadmeet", NULL);
  desk->said = g_string_new (NULL);
  desk->launcher =
      g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_PIPE);

  g_autofree gchar *alsa = g_build_filename (desk->folder, "alsa.conf", NULL);
  g_autofree gchar *pulse = g_strconcat ("unix:", desk->folder, "/pulse", NULL);

  g_subprocess_launcher_set_cwd (desk->launcher, desk->folder);
  g_subprocess_launcher_set_child_setup (desk->launcher, test_die_with_parent, NULL, NULL);
  g_subprocess_launcher_unsetenv (desk->launcher, "DISPLAY");
  g_subprocess_launcher_unsetenv (desk->launcher, "WAYLAND_DISPLAY");
  g_subprocess_launcher_setenv (desk->launcher, "ALSA_CONFIG_PATH", alsa, TRUE);
  g_subprocess_launcher_setenv (desk->launcher, "PULSE_SERVER", pulse, TRUE);
  g_subprocess_launcher_setenv (desk->launcher, "XDG_RUNTIME_DIR", desk->folder, TRUE);
  g_subprocess_launcher_setenv (desk->launcher, "XDG_STATE_HOME", desk->folder, TRUE);
  g_subprocess_launcher_setenv (desk->launcher, "LC_ALL", "C", TRUE);
}

static void
run_test (Desk *desk, gconstpointer test)
{
  ((void (*) (Desk *)) test) (desk);
}

static void
tear_down (Desk *desk, gconstpointer test)
{
  g_clear_object (&desk->lines);
  g_clear_object (&desk->out);
  g_clear_object (&desk->process);
  g_object_unref (desk->launcher);
  g_string_free (desk->said, TRUE);
  g_free (desk->printed);
  g_free (desk->program);
  test_folder_free (desk->folder);
}

void
desk_add_test (const gchar *path, void (*test) (Desk *desk))
{
  g_test_add (path, Desk, test, set_up, run_test, tear_down);
}

static GSubprocess *
spawn (Desk *desk, const gchar *command)
{
  g_autoptr (GError) error = NULL;
  g_auto (GStrv) words = NULL;

  g_assert_true (g_shell_parse_argv (command, NULL, &words, NULL));
  GSubprocess *process =
      g_subprocess_launcher_spawnv (desk->launcher, (const gchar *const *) words, &error);
  g_assert_no_error (error);
  return process;
}

void
desk_start (Desk *desk, const gchar *arguments)
{
  g_autofree gchar *program = g_shell_quote (desk->program);
  g_autofree gchar *command = g_strjoin (" ", program, arguments, NULL);

  g_clear_object (&desk->lines);
  g_clear_object (&desk->out);
  g_clear_object (&desk->process);
  g_string_truncate (desk->said, 0);
  desk->process = spawn (desk, command);
  desk->lines = g_data_input_stream_new (g_subprocess_get_stderr_pipe (desk->process));
  desk->out = g_data_input_stream_new (g_subprocess_get_stdout_pipe (desk->process));
}

static gboolean
read_line (Desk *desk)
{
  g_autofree gchar *line = g_data_input_stream_read_line (desk->lines, NULL, NULL, NULL);

  if (line)
    g_string_append_printf (desk->said, "%s\n", line);
  return line != NULL;
}

void
desk_await (Desk *desk, const gchar *text)
{
  while (!strstr (desk->said->str, text) && read_line (desk))
    continue;
  assert_said (desk, text);
}

gchar *
desk_read_printed (Desk *desk, const gchar *purpose)
{
  GPollFD pipe = { g_unix_input_stream_get_fd (
                       G_UNIX_INPUT_STREAM (g_subprocess_get_stdout_pipe (desk->process))),
    G_IO_IN };
  gboolean ready =
      g_buffered_input_stream_get_available (G_BUFFERED_INPUT_STREAM (desk->out)) > 0 ||
      g_poll (&pipe, 1, GST_TIME_AS_MSECONDS (TEST_PATIENCE)) > 0;
  gchar *line = ready ? g_data_input_stream_read_line (desk->out, NULL, NULL, NULL) : NULL;

  if (!line) {
    g_subprocess_force_exit (desk->process);
    while (read_line (desk))
      continue;
    g_error ("Waited in vain for %s after: %s", purpose, desk->said->str);
  }
  return line;
}

static gboolean
has_misbehaved (const gchar *said)
{
  return strstr (said, "CRITICAL") || strstr (said, "runtime error") || strstr (said, "Sanitizer");
}

void
desk_finish (Desk *desk, gint status)
{
  while (read_line (desk))
    continue;
  g_free (desk->printed);
  desk->printed = g_data_input_stream_read_upto (desk->out, "", 1, NULL, NULL, NULL);

  g_assert_true (g_subprocess_wait (desk->process, NULL, NULL));
  if (!g_subprocess_get_if_exited (desk->process) ||
      g_subprocess_get_exit_status (desk->process) != status || has_misbehaved (desk->said->str)) {
    g_error ("Expected exit status %d, got wait status %#x after: %s", status,
        g_subprocess_get_status (desk->process), desk->said->str);
  }
}

void
desk_run (Desk *desk, gint status, const gchar *arguments)
{
  desk_start (desk, arguments);
  desk_finish (desk, status);
}

GBytes *
desk_tool (Desk *desk, const gchar *format, ...)
{
  g_autoptr (GBytes) complaint = NULL;
  GBytes *output = NULL;
  va_list args;

  va_start (args, format);
  g_autofree gchar *command = g_strdup_vprintf (format, args);
  va_end (args);

  g_autoptr (GSubprocess) tool = spawn (desk, command);
  g_assert_true (g_subprocess_communicate (tool, NULL, NULL, &output, &complaint, NULL));
  if (!g_subprocess_get_successful (tool)) {
    g_error ("%s failed: %.*s", command, (gint) g_bytes_get_size (complaint),
        (const gchar *) g_bytes_get_data (complaint, NULL));
  }
  return output;
}

void
desk_make_clip (Desk *desk, const gchar *name, guint32 color, gint frequency, gdouble seconds)
{
  desk_do (desk,
      "ffmpeg -v error -f lavfi -i color=0x%06x:160x90:10 -f lavfi -i sine=%d:r=48000 %s -t %g "
      "-c:v libx264 -preset ultrafast -g 5 -c:a aac %s",
      color, frequency, frequency ? "" : "-an", seconds, name);
}

void
desk_write (Desk *desk, const gchar *name, const gchar *text)
{
  g_autofree gchar *path = g_build_filename (desk->folder, name, NULL);

  g_assert_true (g_file_set_contents (path, text, -1, NULL));
}

goffset
desk_size (Desk *desk, const gchar *name)
{
  g_autofree gchar *path = g_build_filename (desk->folder, name, NULL);
  GStatBuf status;

  return g_stat (path, &status) == 0 ? status.st_size : -1;
}

void
desk_await_size (Desk *desk, const gchar *name, goffset size)
{
  while (desk_size (desk, name) < size)
    g_usleep (20 * G_TIME_SPAN_MILLISECOND);
}

gchar *
desk_probe (Desk *desk, const gchar *name, const gchar *entries)
{
  g_autoptr (GBytes) shown =
      desk_tool (desk, "ffprobe -v error -of default=nw=1:nk=1 -show_entries %s %s", entries, name);

  g_assert_cmpuint (g_bytes_get_size (shown), >, 0);
  gchar *text = g_strndup (g_bytes_get_data (shown, NULL), g_bytes_get_size (shown));
  return g_strdelimit (g_strstrip (text), "\n", ',');
}

gdouble
desk_duration (Desk *desk, const gchar *name)
{
  g_autofree gchar *text = desk_probe (desk, name, "format=duration");

  return g_ascii_strtod (text, NULL);
}

static GPtrArray *
decode (Desk *desk, const gchar *name, const gchar *options)
{
  const gsize size = (gsize) 320 * 180 * 3;
  g_autoptr (GBytes) pixels = desk_tool (
      desk, "ffmpeg -v error -i %s %s -s 320x180 -pix_fmt rgb24 -f rawvideo -", name, options);
  g_autoptr (GstCaps) caps = gst_caps_from_string ("video/x-raw,format=RGB,width=320,height=180");
  GPtrArray *frames = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_sample_unref);

  for (gsize offset = 0; offset + size <= g_bytes_get_size (pixels); offset += size) {
    g_autoptr (GBytes) frame = g_bytes_new_from_bytes (pixels, offset, size);
    g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped_bytes (frame);

    g_ptr_array_add (frames, gst_sample_new (buffer, caps, NULL, NULL));
  }
  return frames;
}

GstSample *
desk_frame (Desk *desk, const gchar *name, gdouble time)
{
  g_autofree gchar *options = g_strdup_printf ("-ss %g -frames:v 1", time);
  g_autoptr (GPtrArray) frames = decode (desk, name, options);

  g_assert_cmpuint (frames->len, ==, 1);
  return g_ptr_array_steal_index (frames, 0);
}

GPtrArray *
desk_frames (Desk *desk, const gchar *name)
{
  return decode (desk, name, "-fps_mode passthrough");
}

TestSound *
desk_sound (Desk *desk, const gchar *name)
{
  TestSound *sound = g_new (TestSound, 1);
  gsize size;

  sound->rate = SOUND_RATE;
  sound->samples = g_bytes_unref_to_data (
      desk_tool (
          desk, "ffmpeg -v error -i %s -af pan=mono|c0=c0 -ar %d -f f32le -", name, SOUND_RATE),
      &size);
  sound->length = size / sizeof (gfloat);
  return sound;
}
