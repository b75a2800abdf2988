/* Answers that take time to make. A lane makes one after another in a thread of its own, which
 * bounds their memory, and keeps a disk that hangs from holding up anything else. */

#pragma once

#include <libsoup/soup.h>

#include "ui/common/chore.h"

#define QM_LANE_MAX_WAITING 16

/* Static, since such a disk keeps its thread whatever becomes of the server. Main thread only. */
typedef struct {
  const gchar *subject; /* what is asked for, to name in a refusal */
  QmChores chores;
} QmLane;

/* Runs in the lane's thread, and gives the body of the answer. */
typedef GBytes *(*QmLaneFunc) (gpointer data, GError **error);

/* Answers with what @make gives, or with its error. Takes @data, and destroys it on the main
 * thread. @type must be a constant. */
void qm_lane_answer (QmLane *lane, SoupServerMessage *message, const gchar *type, QmLaneFunc make,
    gpointer data, GDestroyNotify destroy);
