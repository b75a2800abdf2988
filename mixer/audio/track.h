/* One input's sound, laid out on the timeline of the mix. Times are in frames of the mix.
 *
 * Recorded packets are placed end to end and unchanged, until their timestamps say otherwise. Live
 * ones are also stretched to follow their timestamps, delayed as far as their arrival needs (see
 * playout.h), and faded wherever the sound breaks off or resumes. */

#pragma once

#include <glib.h>

typedef struct QmTrack QmTrack;

typedef struct {
  const gfloat *samples;
  gsize frames;
  gint64 time;
  gboolean discont; /* does not continue the packet before */
  gboolean live;
  gint64 arrival; /* if live: the start of the block that was due to be mixed as it came */
} QmPacket;

/* The first block to be read starts at @time. */
QmTrack *qm_track_new (gint rate, guint channels, gint64 time);
void qm_track_free (QmTrack *track);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmTrack, qm_track_free)

/* FALSE if a packet for @time has to wait, as it lies too far ahead or the track is full. */
gboolean qm_track_has_room (const QmTrack *track, gint64 time);
void qm_track_write (QmTrack *track, const QmPacket *packet);
/* There is no sound until @time. */
void qm_track_write_gap (QmTrack *track, gint64 time);

/* How many frames are known, as sound or as a gap, from the next to be read. */
gint64 qm_track_available (const QmTrack *track);

/* Moves on by @frames, with silence for what is missing. Returns NULL if that is all of them. The
 * caller may change the samples, which last until the next call on @track. */
gfloat *qm_track_read (QmTrack *track, guint frames);
