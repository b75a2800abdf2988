/* Tells when the kernel delivered each RTP packet that an RTSP server sends over TCP. Unlike a time
 * taken in the receiving pipeline, that does not depend on how promptly this process is run. */

#pragma once

#include <glib.h>

typedef struct _Wire Wire;

/* Called in a thread of the wire's own. @time is in seconds, by g_get_real_time(). */
typedef void (*WireFunc) (guint payload_type, gdouble time, gpointer data);

/* Follows what comes from @port, in this process's own network namespace. */
Wire *wire_new (guint16 port, WireFunc function, gpointer data);
void wire_free (Wire *wire);
