/* Pelco-D: FF, the address, two bytes of command, two of data, and the sum of those five. Many
 * heads are wired one way, so nothing waits for an answer but a query. */

#include <string.h>

#include "hw/pan/driver.h"
#include "hw/pan/serial.h"

#define SYNC 0xff
#define FASTEST 0x3f
#define QUERY_PAN 0x51
#define PAN_POSITION 0x59

typedef struct {
  guint8 sync, address, command[2], data[2], sum;
} Message;

static const guint8 commands[] = {
  [QM_PAN_STOP] = 0x00,
  [QM_PAN_RIGHT] = 0x02,
  [QM_PAN_LEFT] = 0x04,
  [QM_PAN_UP] = 0x08,
  [QM_PAN_DOWN] = 0x10,
  [QM_PAN_IN] = 0x20,
  [QM_PAN_OUT] = 0x40,
  [QM_PAN_SAVE] = 0x03,
  [QM_PAN_PRESET] = 0x07,
};

static guint8
sum_of (const Message *message)
{
  return message->address + message->command[0] + message->command[1] + message->data[0] +
      message->data[1];
}

static gboolean
send_message (QmSerial *serial, Message message, GError **error)
{
  message.sum = sum_of (&message);
  return qm_serial_write (serial, (const guint8 *) &message, sizeof message, error);
}

static Message
message_for (const QmPanLocation *location, const QmPanOrder *order)
{
  Message message = { SYNC, location->address, { 0, commands[order->move] } };
  QmPanAbilities axis = qm_pan_move_needs (order->move);

  if (axis == QM_PAN_CAN_PAN || axis == QM_PAN_CAN_TILT)
    message.data[axis == QM_PAN_CAN_TILT] = qm_pan_scale_speed (location, FASTEST);
  else if (axis == QM_PAN_CAN_PRESET)
    message.data[1] = order->preset;
  return message;
}

/* Skips all else: echoes, noise, and the short replies that some heads give to any command. */
static gboolean
read_position (
    QmSerial *serial, guint address, gint64 deadline, QmPanAnswer *answer, GError **error)
{
  g_autoptr (GError) cause = NULL;
  Message last = { 0 };
  gint byte;

  while (!answer->has_position && (byte = qm_serial_read (serial, deadline, &cause)) >= 0) {
    memmove (&last, (guint8 *) &last + 1, sizeof last - 1);
    last.sum = byte;
    answer->position = last.data[0] << 8 | last.data[1];
    answer->has_position = last.sync == SYNC && last.address == address &&
        last.command[1] == PAN_POSITION && last.sum == sum_of (&last);
  }
  return !cause || qm_pan_fail (error, cause->code, "%s", cause->message);
}

static gboolean
perform (gpointer serial, const QmPanLocation *location, const QmPanOrder *order,
    QmPanAnswer *answer, GError **error)
{
  /* No head has the address 0, so this discards what has come, and notices a lost port. */
  if (!read_position (serial, 0, 0, &(QmPanAnswer){ 0 }, error))
    return FALSE;
  if (order->move != QM_PAN_CHECK && !send_message (serial, message_for (location, order), error))
    return FALSE;
  if (!order->locate || !location->wants_position)
    return TRUE;
  return send_message (serial, (Message){ SYNC, location->address, { 0, QUERY_PAN } }, error) &&
      read_position (
          serial, location->address, g_get_monotonic_time () + location->patience, answer, error);
}

static gpointer
open_link (const QmPanLocation *location, GError **error)
{
  return qm_serial_open (location, error);
}

static void
close_link (gpointer serial)
{
  qm_serial_close (serial);
}

const QmPanDriver qm_pelco_d_driver = {
  .scheme = "pelco-d",
  .example = "pelco-d:/dev/ttyUSB0",
  .options = "address baud position timeout",
  .baud = 2400,
  .max_address = 255,
  .timeout_ms = 250,
  .abilities = QM_PAN_CAN_MOVE | QM_PAN_CAN_PRESET,
  .n_presets = 255,
  /* Some heads stop by themselves when they hear nothing more. */
  .repeat = 5 * G_TIME_SPAN_SECOND,
  .full_turn = 36000,
  .open = open_link,
  .perform = perform,
  .close = close_link,
};
