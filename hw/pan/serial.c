#include "hw/pan/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <termios.h>
#include <unistd.h>

#define MAX_LATE_BYTES 256

struct _QmSerial {
  gchar *path;
  gint fd;
  guint n_late;
};

static const struct {
  guint baud;
  speed_t speed;
} rates[] = {
  { 1200, B1200 },
  { 2400, B2400 },
  { 4800, B4800 },
  { 9600, B9600 },
  { 19200, B19200 },
  { 38400, B38400 },
  { 57600, B57600 },
  { 115200, B115200 },
};

static speed_t
speed_of (guint64 baud)
{
  for (guint i = 0; i < G_N_ELEMENTS (rates); i++) {
    if (rates[i].baud == baud)
      return rates[i].speed;
  }
  return B0;
}

gboolean
qm_serial_parse_baud (const gchar *text, guint *baud, GError **error)
{
  guint64 number;

  if (g_ascii_string_to_unsigned (text, 10, 0, G_MAXUINT, &number, NULL) &&
      speed_of (number) != B0) {
    *baud = number;
    return TRUE;
  }

  g_autoptr (GString) list = g_string_new (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (rates); i++)
    g_string_append_printf (list, "%s%u", i ? ", " : "", rates[i].baud);
  return qm_pan_fail (error, QM_PAN_ERROR_INVALID,
      "\"baud\" cannot be \"%s\": it must be one of %s", text, list->str);
}

static const gchar *
explain (gint code)
{
  switch (code) {
    case ENOENT:
      return "there is no such port. Check the path, and that the adapter is plugged in";
    case EACCES:
      return "it may not be opened. Add this user to the group \"dialout\"";
    case ENOTTY:
      return "it is not a serial port";
    case EBUSY:
    case EWOULDBLOCK:
      return "it is in use by another program, or under another name";
    case EIO:
    case ENODEV:
    case ENXIO:
      return "it has been unplugged";
    default:
      return g_strerror (code);
  }
}

static gboolean
fail (QmSerial *serial, const gchar *reason, GError **error)
{
  return qm_pan_fail (error, QM_PAN_ERROR_PORT, "%s: %s", serial->path, reason);
}

static gboolean
set_up (gint fd, guint baud)
{
  struct termios mode;

  if (tcgetattr (fd, &mode) < 0 || flock (fd, LOCK_EX | LOCK_NB) < 0)
    return FALSE;
  cfmakeraw (&mode);
  mode.c_iflag &= ~(IXOFF | IXANY);
  mode.c_cflag = (mode.c_cflag & ~(CSTOPB | CRTSCTS)) | CLOCAL | CREAD;
  return cfsetspeed (&mode, speed_of (baud)) == 0 && tcsetattr (fd, TCSANOW, &mode) == 0 &&
      tcflush (fd, TCIFLUSH) == 0;
}

QmSerial *
qm_serial_open (const QmPanLocation *location, GError **error)
{
  QmSerial *serial = g_new0 (QmSerial, 1);

  serial->path = g_strdup (location->device);
  serial->fd = open (serial->path, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
  if (serial->fd >= 0 && set_up (serial->fd, location->baud))
    return serial;
  fail (serial, explain (errno), error);
  qm_serial_close (serial);
  return NULL;
}

void
qm_serial_close (QmSerial *serial)
{
  if (serial->fd >= 0)
    close (serial->fd);
  g_free (serial->path);
  g_free (serial);
}

gboolean
qm_serial_write (QmSerial *serial, const guint8 *bytes, gsize length, GError **error)
{
  gssize written = TEMP_FAILURE_RETRY (write (serial->fd, bytes, length));

  if (written < 0 && errno != EAGAIN)
    return fail (serial, explain (errno), error);
  if (written != (gssize) length) {
    /* Or stale moves would reach the camera when the port wakes. */
    tcflush (serial->fd, TCOFLUSH);
    return fail (serial, "it has stopped taking bytes", error);
  }
  return TEMP_FAILURE_RETRY (tcdrain (serial->fd)) == 0 || fail (serial, explain (errno), error);
}

gint
qm_serial_read (QmSerial *serial, gint64 deadline, GError **error)
{
  for (;;) {
    GTimeSpan left = deadline - g_get_monotonic_time ();
    struct pollfd port = { serial->fd, POLLIN };
    guint8 byte;

    serial->n_late = left > 0 ? 0 : serial->n_late + 1;
    if (serial->n_late > MAX_LATE_BYTES || poll (&port, 1, (MAX (left, 0) + 999) / 1000) == 0) {
      serial->n_late = 0;
      return -1;
    }

    gssize length = read (serial->fd, &byte, 1);

    if (length == 1)
      return byte;
    if (length == 0 || (errno != EAGAIN && errno != EINTR)) {
      fail (serial, explain (length == 0 ? EIO : errno), error);
      return -1;
    }
  }
}
