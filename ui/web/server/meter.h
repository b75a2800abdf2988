/* An input stream that fails once its source has sent too much. libsoup reads a WebSocket for as
 * long as bytes keep coming, without returning to the main loop. It also collects any number of
 * fragments, and queues a pong for every ping. */

#pragma once

#include <gio/gio.h>

/* So many bytes may come at once, and then so many a second. */
#define QM_METER_BURST 65536
#define QM_METER_RATE 4096

/* @base must be pollable, and the result is only to be read by polling. Each read that brings
 * something calls @on_read. */
GInputStream *qm_meter_new (GInputStream *base, void (*on_read) (gpointer data), gpointer data);
