/* The drivers, through their port: serial ones on a pseudo-terminal against the bytes in the
 * cameras' manuals, and V4L2 against a stand-in for the kernel's ioctl. */

#include <errno.h>
#include <linux/videodev2.h>
#include <termios.h>

#include "hw/pan/port.h"
#include "tests/unit/pan/terminal.h"

#define PATIENT "timeout=60000"

typedef struct {
  TestFolder *folder;
  Terminal line;
  QmPanLocation location;
  QmPanPort *port;
  gboolean is_done;
  QmPanAnswer answer;
  gchar *error;
} Bench;

static void
set_up (Bench *bench, gconstpointer text)
{
  bench->folder = test_folder_new ();
  bench->line = terminal_plug (bench->folder, "tty");
  g_assert_true (qm_pan_location_parse (&bench->location, text, NULL));
  g_free (bench->location.device);
  bench->location.device = g_strdup (bench->line.path);
  bench->port = qm_pan_port_join (bench->line.path, bench);
}

static void
tear_down (Bench *bench, gconstpointer text)
{
  qm_pan_port_leave (bench->port, bench);
  qm_pan_location_clear (&bench->location);
  terminal_unplug (&bench->line);
  test_folder_free (bench->folder);
}

static void
on_done (const QmPanAnswer *answer, const GError *error, gpointer data)
{
  Bench *bench = data;

  bench->is_done = TRUE;
  if (answer)
    bench->answer = *answer;
  else
    bench->error = g_strdup (error->message);
}

#define begin(bench, ...)                                                                          \
  qm_pan_port_deliver (                                                                            \
      (bench)->port, &(bench)->location, &(QmPanOrder){ __VA_ARGS__ }, FALSE, on_done, bench)

/* @complaint is a part of the error, or NULL for success. */
static void
finish (Bench *bench, const gchar *complaint)
{
  while (!bench->is_done)
    g_main_context_iteration (NULL, TRUE);

  g_autofree gchar *error = g_steal_pointer (&bench->error);

  bench->is_done = FALSE;
  if (!complaint || !error || !strstr (error, complaint))
    g_assert_cmpstr (error, ==, complaint);
}

static void
converse (Bench *bench, const gchar *expected, const gchar *reply)
{
  terminal_expect (&bench->line, expected);
  terminal_reply (&bench->line, reply);
}

static void
assert_framing (Bench *bench, speed_t speed)
{
  struct termios mode;

  g_assert_no_errno (tcgetattr (bench->line.port, &mode));
  g_assert_cmpuint (cfgetospeed (&mode), ==, speed);
  g_assert_cmphex (mode.c_cflag & (CSIZE | PARENB | CSTOPB | CRTSCTS), ==, CS8);
}

typedef struct {
  QmPanOrder order;
  const gchar *bytes;
} Row;

static void
test_pelco_d_commands (Bench *bench, gconstpointer text)
{
  static const Row rows[] = {
    { { QM_PAN_RIGHT }, "FF 01 00 02 20 00 23" },
    { { QM_PAN_LEFT }, "FF 01 00 04 20 00 25" },
    { { QM_PAN_UP }, "FF 01 00 08 00 20 29" },
    { { QM_PAN_DOWN }, "FF 01 00 10 00 20 31" },
    { { QM_PAN_IN }, "FF 01 00 20 00 00 21" },
    { { QM_PAN_OUT }, "FF 01 00 40 00 00 41" },
    { { QM_PAN_STOP, .locate = TRUE }, "FF 01 00 00 00 00 01" },
    /* A line feed, which a terminal would expand, and a sum that wraps. */
    { { QM_PAN_SAVE, 10 }, "FF 01 00 03 00 0A 0E" },
    { { QM_PAN_PRESET, 255 }, "FF 01 00 07 00 FF 07" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (rows); i++) {
    begin (bench, rows[i].order.move, rows[i].order.preset, .locate = rows[i].order.locate);
    terminal_expect (&bench->line, rows[i].bytes);
    finish (bench, NULL);
  }
  assert_framing (bench, B2400);
}

static void
test_pelco_d_position (Bench *bench, gconstpointer text)
{
  bench->location.speed = 100;
  begin (bench, QM_PAN_LEFT, .locate = TRUE);
  /* A short reply, another head's position, one with a wrong sum, and then 45 degrees. */
  converse (bench, "FF 02 00 04 3F 00 45 FF 02 00 51 00 00 53",
      "FF 02 00 45 FF 01 00 59 00 01 5B FF 02 00 59 00 02 00 FF 02 00 59 11 94 00");
  finish (bench, NULL);
  g_assert_true (bench->answer.has_position);
  g_assert_cmpint (bench->answer.position, ==, 4500);
  assert_framing (bench, B9600);

  bench->location.patience = G_TIME_SPAN_MILLISECOND;
  begin (bench, QM_PAN_CHECK, .locate = TRUE);
  finish (bench, NULL);
  g_assert_false (bench->answer.has_position);
}

static void
test_visca_commands (Bench *bench, gconstpointer text)
{
  static const Row rows[] = {
    { { QM_PAN_LEFT }, "81 01 06 01 0C 0A 01 03 FF" },
    { { QM_PAN_RIGHT }, "81 01 06 01 0C 0A 02 03 FF" },
    { { QM_PAN_UP }, "81 01 06 01 0C 0A 03 01 FF" },
    { { QM_PAN_DOWN }, "81 01 06 01 0C 0A 03 02 FF" },
    { { QM_PAN_IN }, "81 01 04 07 24 FF" },
    { { QM_PAN_OUT }, "81 01 04 07 34 FF" },
    { { QM_PAN_SAVE, 1 }, "81 01 04 3F 01 00 FF" },
    { { QM_PAN_PRESET, 6 }, "81 01 04 3F 02 05 FF" },
  };

  begin (bench, QM_PAN_STOP);
  converse (bench, "88 30 01 FF", "88 30 02 FF");
  converse (bench, "81 01 06 01 0C 0A 03 03 FF", "90 41 FF 90 51 FF");
  converse (bench, "81 01 04 07 00 FF", "90 41 FF 90 51 FF");
  finish (bench, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (rows); i++) {
    begin (bench, rows[i].order.move, rows[i].order.preset);
    converse (bench, rows[i].bytes, "90 41 FF 90 51 FF");
    finish (bench, NULL);
  }
  assert_framing (bench, B9600);

  begin (bench, QM_PAN_CHECK, .locate = TRUE);
  converse (bench, "81 09 06 12 FF", "90 52 FF 90 50 0F 06 07 00 00 01 0B 00 FF");
  finish (bench, NULL);
  g_assert_true (bench->answer.has_position);
  g_assert_cmpint (bench->answer.position, ==, -2448);
}

static void
test_visca_errors (Bench *bench, gconstpointer text)
{
  /* Noise, and another camera's acknowledgement, before this one's error. */
  begin (bench, QM_PAN_STOP);
  converse (bench, "88 30 01 FF", "88 30 03 FF");
  converse (bench, "82 01 06 01 0C 0A 03 03 FF", "00 FF 13 90 41 FF 07 A0 60 02 FF");
  converse (bench, "82 01 04 07 00 FF", "A0 41 FF");
  finish (bench, "camera 2 answers with VISCA error 02");

  /* An older command is cancelled, which is no error, and this one fails after its start. */
  begin (bench, QM_PAN_PRESET, 1);
  converse (bench, "82 01 04 3F 02 00 FF", "A0 62 04 FF A0 41 FF A0 61 41 FF");
  finish (bench, NULL);
  while (!bench->error) {
    begin (bench, QM_PAN_CHECK);
    for (bench->is_done = FALSE; !bench->is_done;)
      g_main_context_iteration (NULL, TRUE);
  }
  finish (bench, "VISCA error 41");

  bench->location.patience = G_TIME_SPAN_MILLISECOND;
  begin (bench, QM_PAN_IN);
  terminal_expect (&bench->line, "82 01 04 07 24 FF");
  finish (bench, "camera 2 does not answer");

  /* It may have lost its address with its power. */
  bench->location.patience = G_TIME_SPAN_MINUTE;
  begin (bench, QM_PAN_IN);
  converse (bench, "88 30 01 FF", "88 30 03 FF");
  converse (bench, "82 01 04 07 24 FF", "A0 41 FF");
  finish (bench, NULL);
}

static void
test_a_file_is_no_port (Bench *bench, gconstpointer text)
{
  g_autofree gchar *contents = NULL;

  g_assert_no_errno (unlink (bench->line.path));
  begin (bench, QM_PAN_STOP);
  finish (bench, "there is no such port");
  g_assert_true (g_file_set_contents (bench->line.path, "precious", -1, NULL));
  begin (bench, QM_PAN_STOP);
  finish (bench, "it is not a serial port");
  g_assert_true (g_file_get_contents (bench->line.path, &contents, NULL, NULL));
  g_assert_cmpstr (contents, ==, "precious");
}

/* The port's thread uses it only between begin() and finish(). */
static struct {
  struct v4l2_queryctrl controls[5];
  gint32 values[5];
  gchar log[256];
  gboolean is_unplugged;
} camera;

static gint
camera_ioctl (gint fd, gulong request, gpointer argument)
{
  struct v4l2_control *control = argument;
  gsize used = strlen (camera.log);
  guint i = 0;

  errno = camera.is_unplugged ? ENODEV : EINVAL;
  if (camera.is_unplugged || request == VIDIOC_QUERYCAP)
    return -camera.is_unplugged;
  while (camera.controls[i].id != control->id) {
    if (!camera.controls[i++].id)
      return -1;
  }

  if (request == VIDIOC_QUERYCTRL) {
    *(struct v4l2_queryctrl *) argument = camera.controls[i];
  } else if (request == VIDIOC_G_CTRL) {
    control->value = camera.values[i];
  } else {
    camera.values[i] = control->value;
    g_snprintf (camera.log + used, sizeof camera.log - used, "%s=%d ", camera.controls[i].name,
        control->value);
  }
  return 0;
}

#define CONTROL(cid, low, high, by)                                                                \
  (struct v4l2_queryctrl)                                                                          \
  {                                                                                                \
    V4L2_CID_##cid, V4L2_CTRL_TYPE_INTEGER, #cid, low, high, by                                    \
  }

static void
assert_sets (Bench *bench, QmPanMove move, gboolean is_repeat, const gchar *log)
{
  *camera.log = '\0';
  begin (bench, move, .is_repeat = is_repeat, .locate = TRUE);
  finish (bench, NULL);
  g_assert_cmpstr (g_strchomp (camera.log), ==, log);
}

static void
test_v4l2 (Bench *bench, gconstpointer text)
{
  /* The real ioctl, on a device that is no camera. */
  begin (bench, QM_PAN_STOP);
  finish (bench, "it has no controls for pan, tilt or zoom");

  bench->location.ioctl = camera_ioctl;
  camera.controls[0] = CONTROL (PAN_SPEED, -1, 1, 1);
  camera.controls[1] = CONTROL (PAN_ABSOLUTE, -36000, 36000, 3600);
  camera.controls[2] = CONTROL (TILT_RELATIVE, -1920, 1920, 1);
  camera.controls[3] = CONTROL (ZOOM_CONTINUOUS, 0, 7, 1);
  camera.values[1] = 28800;
  assert_sets (bench, QM_PAN_LEFT, FALSE, "PAN_SPEED=-1");
  assert_sets (bench, QM_PAN_LEFT, TRUE, "");
  assert_sets (bench, QM_PAN_STOP, FALSE, "PAN_SPEED=0");
  assert_sets (bench, QM_PAN_UP, FALSE, "TILT_RELATIVE=38");
  assert_sets (bench, QM_PAN_DOWN, TRUE, "TILT_RELATIVE=-38");
  g_assert_cmphex (bench->answer.abilities, ==, QM_PAN_CAN_PAN | QM_PAN_CAN_TILT);
  begin (bench, QM_PAN_IN);
  finish (bench, "the camera has no zoom");

  bench->location.wants_position = TRUE;
  assert_sets (bench, QM_PAN_RIGHT, FALSE, "PAN_ABSOLUTE=32400");
  assert_sets (bench, QM_PAN_RIGHT, TRUE, "PAN_ABSOLUTE=36000");
  assert_sets (bench, QM_PAN_RIGHT, TRUE, "");
  g_assert_cmpint (bench->answer.position, ==, 36000);

  camera.is_unplugged = TRUE;
  begin (bench, QM_PAN_CHECK);
  finish (bench, "it has been unplugged");
  camera.is_unplugged = FALSE;
  camera.controls[3] = CONTROL (ZOOM_ABSOLUTE, 100, 500, 1);
  camera.values[3] = 100;
  assert_sets (bench, QM_PAN_IN, FALSE, "ZOOM_ABSOLUTE=104");
}

static void
test_v4l2_lopsided_speeds (Bench *bench, gconstpointer text)
{
  memset (&camera, 0, sizeof camera);
  bench->location.ioctl = camera_ioctl;
  camera.controls[0] = CONTROL (PAN_SPEED, -1, 160, 1);
  camera.controls[1] = CONTROL (PAN_ABSOLUTE, -360000, 360000, 3600);
  camera.controls[2] = CONTROL (TILT_SPEED, -1, 120, 1);
  assert_sets (bench, QM_PAN_LEFT, FALSE, "PAN_ABSOLUTE=-7200");
  assert_sets (bench, QM_PAN_RIGHT, FALSE, "PAN_ABSOLUTE=0");
  assert_sets (bench, QM_PAN_UP, FALSE, "TILT_SPEED=60");
  assert_sets (bench, QM_PAN_DOWN, FALSE, "TILT_SPEED=-1");
}

#define add_test(path, location, test) g_test_add (path, Bench, location, set_up, test, tear_down)

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  add_test ("/drivers/pelco-d-commands", "pelco-d:tty", test_pelco_d_commands);
  add_test ("/drivers/pelco-d-position", "pelco-d:tty?address=2&baud=9600&position=yes&" PATIENT,
      test_pelco_d_position);
  add_test ("/drivers/visca-commands", "visca:tty?" PATIENT, test_visca_commands);
  add_test ("/drivers/visca-errors", "visca:tty?address=2&" PATIENT, test_visca_errors);
  add_test ("/drivers/a-file-is-no-port", "pelco-d:tty", test_a_file_is_no_port);
  add_test ("/drivers/v4l2", "v4l2", test_v4l2);
  add_test ("/drivers/v4l2-lopsided-speeds", "v4l2", test_v4l2_lopsided_speeds);
  return g_test_run ();
}
