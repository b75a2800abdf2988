/* Renumbers a caller's audio packets as one unbroken stream, and tells when each was due.
 *
 * A PBX that switches between sources lets the SSRC, sequence or timestamps jump, in any
 * combination. And events and comfort noise use up sequence numbers, which would pass for loss. */

#pragma once

#include <glib.h>

typedef struct {
  guint32 source;
  guint16 sequence;
  guint32 timestamp;
} QmRtpNumbers;

/* Zeroed, with the clock rate set, it is ready. */
typedef struct {
  guint clock_rate;
  gboolean has_started;
  QmRtpNumbers newest; /* as it came; the timestamp is that of the newest audio */
  guint64 skipped;     /* bit n: the packet n before the newest was no audio */
  gint since_audio;    /* how far the newest is ahead of the newest audio */
  guint16 sequence_shift;
  guint32 timestamp_shift;
  guint32 transit; /* about the least of late, from timestamp to arrival */
  gint32 unspent;  /* ticks that have not yet let it rise */
  guint32 step;    /* between the timestamps of neighbours */
} QmSplicer;

/* Changes the @numbers of an audio packet. Returns when it would have come if it had been as quick
 * as the quickest of late. Times are in microseconds. */
gint64 qm_splicer_take (QmSplicer *splicer, QmRtpNumbers *numbers, gint64 now);

/* How long the caller's packets last. */
gint64 qm_splicer_get_packet_time (const QmSplicer *splicer);

/* Notes any other packet. */
void qm_splicer_skip (QmSplicer *splicer, const QmRtpNumbers *numbers);
