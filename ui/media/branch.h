/* A pipeline beside the room's own, for what may fail, stall or be slow to stop: a screen, an
 * encoder, a call. All branches keep the room's running time. Use them on the main thread. */

#pragma once

#include <gst/gst.h>

/* How long after its timestamp the meeting has made a frame or a block of sound. */
#define QM_ROOM_LATENCY (70 * GST_MSECOND)

/* The room's running time, which starts with the first call. From any thread. */
GstClockTime qm_room_time (void);

/* Gives any pipeline the room's clock and running time. */
void qm_pipeline_keep_room_time (GstElement *pipeline);

typedef struct _QmBranch QmBranch;

/* Gets every message but those about latency. It may free the branch. */
typedef void (*QmBranchFunc) (GstMessage *message, gpointer data);

/* Takes the floating @pipeline. */
QmBranch *qm_branch_new (GstElement *pipeline, QmBranchFunc on_message, gpointer data);

/* Neither waits: the state changes in another thread. A failure to play comes as an error message.
 * No message is delivered once the branch is freed, but its threads may run a little longer. */
void qm_branch_play (QmBranch *branch);
void qm_branch_free (QmBranch *branch);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmBranch, qm_branch_free)

/* Delivers the messages that are waiting now, rather than at the main loop's next turn. */
void qm_branch_catch_up (QmBranch *branch);

/* Both are borrowed. */
GstElement *qm_branch_get_pipeline (QmBranch *branch);
GstElement *qm_branch_get_child (QmBranch *branch, const gchar *name);

/* Runs the main context until the freed branches have stopped. FALSE if one has not in @patience.
 */
gboolean qm_branches_wait (GTimeSpan patience);
