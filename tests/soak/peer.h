/* The cameras and callers around the room, and what can be done to them. */

#pragma once

#include "tests/soak/actors.h"
#include "tests/soak/box.h"

typedef struct {
  const gchar *name;
  void (*act) (Desk *desk, const Role *role); /* NULL for the file, which is left in peace */
  guint32 color;                              /* 0 if it has no picture, and so no seat */
  gboolean calls;                             /* it is not in the room file */
  gboolean is_dear;                           /* it is left out of the short soak */
} Part;

typedef struct {
  const Part *part;
  Box *box;
  guint seat;

  gchar *station; /* a caller has a new name in each life, as the last may still be in the room */
  guint n_lives;
  GSubprocess *process;
  GSubprocess *leaver; /* the last one that was told to leave */

  gboolean may_be_dropped;  /* it has stalled since the last rest */
  gboolean may_be_moved;    /* it has given up its seat since the last rest */
  guint n_dropped, n_moved; /* for no such reason */
} Peer;

/* Of Peer, in the order of their seats. None runs yet. */
GPtrArray *peers_new (Box *box);

void peer_kill (Peer *peer);
void peer_stall (Peer *peer);
void peer_resize (Peer *peer, gint size);
void peer_leave (Peer *peer);
/* Undoes any of those, and does not wait. */
void peer_restore (Peer *peer);

/* Whether @status has the peer in its seat, with a signal. If not, does what its owner would: calls
 * again, or asks for the seat. */
gboolean peer_tend (Peer *peer, JsonObject *status);

/* The main() of a peer's own process. */
gint peer_act (const gchar *name, const gchar *station);
