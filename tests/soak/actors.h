/* The peers' own side. Each is this program again, in a process group of its own, and reads orders
 * from its standard input: a digit is one of N_SIZES, and the end of the input makes it leave. */

#pragma once

#include "tests/helpers/desk.h"

#define N_SIZES 4
#define CYAN 0x00ffff
#define MAGENTA 0xff00ff

typedef struct {
  const gchar *station; /* the name that it gives */
  guint32 color;
} Role;

/* The next size, or -1 when it is time to leave. */
gint actor_await_order (void);
void actor_get_size (gint size, gint *width, gint *height);

/* H.264 and G.711, with a clapper. */
void act_rtsp_camera (Desk *desk, const Role *role);
void act_mjpeg_camera (Desk *desk, const Role *role);
void act_srt_camera (Desk *desk, const Role *role);

/* baresip cannot change its size, so it holds the call at any but the first. With a colour, it
 * sends H.264. */
void act_phone (Desk *desk, const Role *role);
void act_guest (Desk *desk, const Role *role);
