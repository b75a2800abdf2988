/* RTCP requests for a key frame: PLI (RFC 4585) and FIR (RFC 5104, and the older RFC 2032). */

#pragma once

#include <gst/gst.h>

/* @data is a datagram as anyone sent it. */
gboolean qm_feedback_wants_key_frame (const guint8 *data, gsize size);

/* Both are compound packets from the source @ours. @serial counts the requests. */
GstBuffer *qm_feedback_new_pli (guint32 ours, guint32 theirs);
GstBuffer *qm_feedback_new_fir (guint32 ours, guint32 theirs, guint8 serial);
