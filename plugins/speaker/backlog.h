/* The sound that waits for a card. It comes by one clock and leaves by the card's, and is stretched
 * so that the wait stays as short as its jitter allows. Not thread-safe. */

#pragma once

#include <gst/audio/audio.h>

typedef struct GstQuadBacklog GstQuadBacklog;

/* It is read in blocks of @frames, as interleaved floats that @info describes. */
GstQuadBacklog *gst_quad_backlog_new (const GstAudioInfo *info, guint frames);
void gst_quad_backlog_free (GstQuadBacklog *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstQuadBacklog, gst_quad_backlog_free)

/* @now is by any steady clock. What a stuck card has no room for is dropped. */
void gst_quad_backlog_write (GstQuadBacklog *self, GstBuffer *buffer, const GstAudioInfo *info,
    const GstSegment *segment, GTimeSpan now);
/* The next block, within full scale, and with silence for what is missing. */
void gst_quad_backlog_read (GstQuadBacklog *self, gfloat *samples, GTimeSpan now);

/* How long what has been written will last. */
GTimeSpan gst_quad_backlog_get_length (const GstQuadBacklog *self);
