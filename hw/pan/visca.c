/* VISCA on a serial chain. A packet is 8x ... FF to camera x, or y0 ... FF from it, with y = x + 8.
 * A camera acknowledges a command at once, and completes it or gives an error when it can. */

#include <string.h>

#include "hw/pan/driver.h"
#include "hw/pan/serial.h"

#define END 0xff
#define BROADCAST 0x88
#define MAX_ADDRESS 7
#define FASTEST_PAN 0x18
#define FASTEST_TILT 0x14
#define FASTEST_ZOOM 7

/* The second byte of a reply. In the last three, its low half is a socket's number. */
#define ADDRESS_SET 0x30
#define NETWORK_CHANGE 0x38
#define ACKNOWLEDGED 0x40
#define COMPLETED 0x50
#define FAILED 0x60

/* Not a failure: a newer command has taken the place of an older. */
#define CANCELLED 0x04

typedef struct {
  guint8 bytes[16];
  gsize length;
} Packet;

#define PACKET(...) (&(Packet){ { __VA_ARGS__ }, sizeof ((guint8[]){ __VA_ARGS__ }) })

typedef struct {
  QmSerial *serial;
  Packet partial, reply;
  gboolean is_addressed;
  guint8 errors[MAX_ADDRESS + 1]; /* of each camera's latest command, or 0 */
} Link;

static guint
sender_of (const Packet *reply)
{
  return reply->bytes[0] >> 4 & MAX_ADDRESS;
}

static guint8
kind_of (const Packet *reply)
{
  return reply->bytes[1] & 0xf0;
}

/* Into link->reply. FALSE with no error if none has come by @deadline. */
static gboolean
read_reply (Link *link, gint64 deadline, GError **error)
{
  Packet *packet = &link->partial;
  gint byte;

  while ((byte = qm_serial_read (link->serial, deadline, error)) >= 0) {
    /* Only a packet's first and last bytes have the high bit. */
    if (packet->length == sizeof packet->bytes || (byte & 0x80 && byte != END))
      packet->length = 0;
    packet->bytes[packet->length++] = byte;
    if (byte != END)
      continue;

    link->reply = *packet;
    packet->length = 0;
    if (link->reply.length < 3 || !(packet->bytes[0] & 0x80))
      continue;
    if (packet->bytes[1] == NETWORK_CHANGE)
      link->is_addressed = FALSE;
    if (kind_of (packet) == FAILED && link->reply.length == 4 && packet->bytes[2] != CANCELLED)
      link->errors[sender_of (packet)] = packet->bytes[2];
    return TRUE;
  }
  return FALSE;
}

static gboolean
pass_on (GError **cause, GError **error)
{
  if (!*cause)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (cause));
  return FALSE;
}

static gboolean
catch_up (Link *link, GError **error)
{
  g_autoptr (GError) cause = NULL;

  while (read_reply (link, 0, &cause))
    continue;
  return pass_on (&cause, error);
}

/* Cameras on a chain take their addresses from this, and forget them when they lose power. */
static gboolean
give_addresses (Link *link, GTimeSpan patience, GError **error)
{
  static const guint8 from_one[] = { BROADCAST, ADDRESS_SET, 0x01, END };
  g_autoptr (GError) cause = NULL;

  if (!qm_serial_write (link->serial, from_one, sizeof from_one, error))
    return FALSE;

  gint64 deadline = g_get_monotonic_time () + patience;

  while (read_reply (link, deadline, &cause) && link->reply.bytes[0] != BROADCAST)
    continue;
  link->is_addressed = TRUE;
  return pass_on (&cause, error);
}

static gboolean
take_error (Link *link, guint address, GError **error)
{
  guint8 code = link->errors[address];
  const gchar *reason = code == 0x02 ? "it does not know the command"
      : code == 0x03                 ? "it is busy"
      : code == 0x41                 ? "it cannot do that now, and may be in standby"
                                     : "it did not understand";

  link->errors[address] = 0;
  return code == 0 ||
      qm_pan_fail (error, QM_PAN_ERROR_REFUSED, "camera %u answers with VISCA error %02x: %s",
          address, code, reason);
}

/* Sends @body, and waits for a reply of the kind @awaited and of at least @length bytes. */
static gboolean
exchange (Link *link, const QmPanLocation *location, const Packet *body, guint8 awaited,
    gsize length, GError **error)
{
  guint address = location->address;
  Packet packet = { { 0x80 | address }, body->length + 2 };
  g_autoptr (GError) cause = NULL;
  gboolean has_completed = FALSE;

  memcpy (packet.bytes + 1, body->bytes, body->length);
  packet.bytes[packet.length - 1] = END;
  link->errors[address] = 0;
  if (!qm_serial_write (link->serial, packet.bytes, packet.length, error))
    return FALSE;

  gint64 deadline = g_get_monotonic_time () + location->patience;

  while (!link->errors[address] && read_reply (link, deadline, &cause)) {
    if (sender_of (&link->reply) != address)
      continue;
    if (kind_of (&link->reply) == awaited && link->reply.length >= length)
      return TRUE;
    has_completed |= kind_of (&link->reply) == COMPLETED;
  }
  if (!pass_on (&cause, error) || !take_error (link, address, error))
    return FALSE;
  /* Some cameras never acknowledge. */
  if (has_completed && awaited == ACKNOWLEDGED)
    return TRUE;
  return qm_pan_fail (error, QM_PAN_ERROR_SILENT,
      "%s: camera %u does not answer. Check its power, cable, address and baud rate",
      location->device, address);
}

static gboolean
command (Link *link, const QmPanLocation *location, const Packet *body, GError **error)
{
  g_autoptr (GError) cause = NULL;

  exchange (link, location, body, ACKNOWLEDGED, 3, &cause);
  if (g_error_matches (cause, QM_PAN_ERROR, QM_PAN_ERROR_SILENT))
    link->is_addressed = FALSE;
  return pass_on (&cause, error);
}

static gboolean
drive (Link *link, const QmPanLocation *location, QmPanMove move, GError **error)
{
  guint8 pan = move == QM_PAN_LEFT ? 1 : move == QM_PAN_RIGHT ? 2 : 3;
  guint8 tilt = move == QM_PAN_UP ? 1 : move == QM_PAN_DOWN ? 2 : 3;

  return command (link, location,
      PACKET (0x01, 0x06, 0x01, qm_pan_scale_speed (location, FASTEST_PAN),
          qm_pan_scale_speed (location, FASTEST_TILT), pan, tilt),
      error);
}

static gboolean
zoom (Link *link, const QmPanLocation *location, QmPanMove move, GError **error)
{
  guint8 way = (move == QM_PAN_IN ? 0x20 : 0x30) | qm_pan_scale_speed (location, FASTEST_ZOOM);

  return command (link, location, PACKET (0x01, 0x04, 0x07, move == QM_PAN_STOP ? 0 : way), error);
}

/* The lens has a Stop of its own, which it needs even if the head refuses. */
static gboolean
stop (Link *link, const QmPanLocation *location, GError **error)
{
  g_autoptr (GError) cause = NULL;

  if (location->abilities & (QM_PAN_CAN_PAN | QM_PAN_CAN_TILT))
    drive (link, location, QM_PAN_STOP, &cause);
  if (location->abilities & QM_PAN_CAN_ZOOM && (!cause || cause->code == QM_PAN_ERROR_REFUSED))
    zoom (link, location, QM_PAN_STOP, cause ? NULL : &cause);
  return pass_on (&cause, error);
}

static gboolean
obey (Link *link, const QmPanLocation *location, const QmPanOrder *order, GError **error)
{
  switch (order->move) {
    case QM_PAN_CHECK:
      return take_error (link, location->address, error);
    case QM_PAN_STOP:
      return stop (link, location, error);
    case QM_PAN_IN:
    case QM_PAN_OUT:
      return zoom (link, location, order->move, error);
    case QM_PAN_SAVE:
    case QM_PAN_PRESET:
      return command (link, location,
          PACKET (0x01, 0x04, 0x3f, order->move == QM_PAN_SAVE ? 1 : 2, order->preset - 1), error);
    default:
      return drive (link, location, order->move, error);
  }
}

/* The reply has the pan in four or five signed nibbles, and then the tilt in four. */
static void
locate (Link *link, const QmPanLocation *location, QmPanAnswer *answer)
{
  if (!exchange (link, location, PACKET (0x09, 0x06, 0x12), COMPLETED, 11, NULL))
    return;

  gint n_nibbles = link->reply.length == 12 ? 5 : 4, range = 1 << 4 * n_nibbles, position = 0;

  for (gint i = 0; i < n_nibbles; i++)
    position = position << 4 | (link->reply.bytes[2 + i] & 0x0f);
  answer->position = position < range / 2 ? position : position - range;
  answer->has_position = TRUE;
}

static gboolean
perform (gpointer data, const QmPanLocation *location, const QmPanOrder *order, QmPanAnswer *answer,
    GError **error)
{
  Link *link = data;

  if (!catch_up (link, error) ||
      (!link->is_addressed && !give_addresses (link, location->patience, error)) ||
      !obey (link, location, order, error))
    return FALSE;
  if (order->locate && location->abilities & QM_PAN_CAN_PAN)
    locate (link, location, answer);
  return TRUE;
}

static gpointer
open_link (const QmPanLocation *location, GError **error)
{
  Link link = { qm_serial_open (location, error) };

  return link.serial ? g_memdup2 (&link, sizeof link) : NULL;
}

static void
close_link (gpointer link)
{
  qm_serial_close (((Link *) link)->serial);
  g_free (link);
}

const QmPanDriver qm_visca_driver = {
  .scheme = "visca",
  .example = "visca:/dev/ttyUSB0",
  .options = "address baud timeout",
  .baud = 9600,
  .max_address = MAX_ADDRESS,
  .timeout_ms = 250,
  .abilities = QM_PAN_CAN_MOVE | QM_PAN_CAN_PRESET,
  .n_presets = 128,
  .open = open_link,
  .perform = perform,
  .close = close_link,
};
