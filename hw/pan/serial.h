/* A serial port with 8 data bits, no parity, 1 stop bit and no flow control. Any call may block.
 * The errors of an open port are QM_PAN_ERROR_PORT. */

#pragma once

#include "hw/pan/location.h"

typedef struct _QmSerial QmSerial;

gboolean qm_serial_parse_baud (const gchar *text, guint *baud, GError **error);

QmSerial *qm_serial_open (const QmPanLocation *location, GError **error);
void qm_serial_close (QmSerial *serial);

/* Returns once the bytes have left. */
gboolean qm_serial_write (QmSerial *serial, const guint8 *bytes, gsize length, GError **error);

/* The next byte. -1 with no error if none has come by @deadline, which may have passed; a port that
 * never falls silent gives that too, a few hundred bytes later. */
gint qm_serial_read (QmSerial *serial, gint64 deadline, GError **error);
