#include "mixer/audio/track.h"

#include <math.h>
#include <string.h>

#include "mixer/audio/playout.h"
#include "mixer/audio/stretch.h"

/* All in seconds. */
#define CAPACITY 4.0
#define FADE 0.005
/* Timestamps that stray further than this from the count of samples mark a break. Live ones get
 * more room, as they may be the arrival times of a burst. */
#define BREAK_DISCONT 0.002
#define BREAK_RECORDED 0.04
#define BREAK_LIVE 0.2
/* Time constants: of the filter on timestamp jitter, and of the correction. */
#define SMOOTHING 2.0
#define CORRECTION 1.0
/* A smaller error starts no correction. Sound that lags by more than the larger is cut instead. */
#define ERROR_IGNORED 0.001
#define ERROR_CUT 0.25
/* The most that filters on the way hold back, and let go of only at a break. */
#define REMNANT 0.05

struct QmTrack {
  gint rate;
  guint channels;

  gfloat *samples; /* from the time "origin" until "end" */
  gsize capacity;  /* in frames */
  gint64 origin, end;
  gint64 next_read;
  gint64 sound_end; /* only silence follows */
  gint64 gap_end;
  gboolean was_read;

  gboolean live;
  gboolean playing; /* the next packet goes on at "end" */
  gdouble expected; /* its timestamp, without jitter */
  gboolean correcting;
  QmPlayout playout;
  QmPlayout when_dry;  /* as it was when the sound last ran out */
  gint64 remnant_left; /* frames, while all that came since may be a remnant */
  QmStretch stretch;

  /* After a break the last frame dies away, under whatever comes next. */
  gfloat last[QM_AUDIO_MAX_CHANNELS], tail[QM_AUDIO_MAX_CHANNELS];
  guint fade_frames, tail_left, fade_in_left;
};

QmTrack *
qm_track_new (gint rate, guint channels, gint64 time)
{
  g_return_val_if_fail (channels >= 1 && channels <= QM_AUDIO_MAX_CHANNELS, NULL);

  QmTrack *track = g_new0 (QmTrack, 1);

  track->rate = rate;
  track->channels = channels;
  track->origin = track->end = track->next_read = track->sound_end = track->gap_end = time;
  track->fade_frames = FADE * rate;
  track->capacity = rate / QM_AUDIO_BLOCKS_PER_SECOND;
  track->samples = g_new (gfloat, track->capacity * channels);
  qm_playout_init (&track->playout, rate);
  return track;
}

void
qm_track_free (QmTrack *track)
{
  g_free (track->samples);
  g_free (track);
}

static gfloat *
frame_at (const QmTrack *track, gint64 time)
{
  return track->samples + (time - track->origin) * track->channels;
}

/* Room for @frames at the end, to be followed by commit(). */
static gfloat *
reserve (QmTrack *track, gsize frames)
{
  gsize unread = track->end - track->next_read;

  if (track->end - track->origin + frames > track->capacity) {
    memmove (track->samples, frame_at (track, track->next_read),
        unread * track->channels * sizeof (gfloat));
    track->origin = track->next_read;
    if (2 * unread + frames > track->capacity) {
      track->capacity = 2 * (unread + frames);
      track->samples = g_renew (gfloat, track->samples, track->capacity * track->channels);
    }
  }
  return frame_at (track, track->end);
}

static gfloat
fade_gain (const QmTrack *track, guint left)
{
  return 0.5f - 0.5f * cosf (G_PI * left / track->fade_frames);
}

static void
commit (QmTrack *track, gsize frames)
{
  gfloat *sample = frame_at (track, track->end);

  if (frames == 0)
    return;
  if (track->playing || track->tail_left)
    track->sound_end = track->end + (track->playing ? frames : MIN (frames, track->tail_left));
  for (gsize i = 0; i < frames && (track->tail_left || track->fade_in_left); i++) {
    gfloat in = 1 - fade_gain (track, track->fade_in_left);
    gfloat out = fade_gain (track, track->tail_left);

    for (guint c = 0; c < track->channels; c++, sample++)
      *sample = *sample * in + track->tail[c] * out;
    track->fade_in_left -= track->fade_in_left > 0;
    track->tail_left -= track->tail_left > 0;
  }
  track->end += frames;
  memcpy (track->last, frame_at (track, track->end - 1), track->channels * sizeof (gfloat));
}

static void
break_off (QmTrack *track)
{
  if (track->playing && track->live) {
    memcpy (track->tail, track->last, sizeof track->tail);
    track->tail_left = track->fade_frames;
  }
  track->playing = FALSE;
}

static void
pad_until (QmTrack *track, gint64 time)
{
  if (time <= track->end)
    return;

  gsize frames = time - track->end;

  break_off (track);
  memset (reserve (track, frames), 0, frames * track->channels * sizeof (gfloat));
  commit (track, frames);
}

static void
append (QmTrack *track, gdouble speed, const gfloat *samples, gsize frames)
{
  gfloat *out = reserve (track, qm_stretch_max_output (frames));

  commit (track, qm_stretch_process (&track->stretch, speed, samples, frames, out));
}

/* Starts playing with @packet at @time, less what would lie over sound that is already placed. */
static void
resume (QmTrack *track, const QmPacket *packet, gint64 time)
{
  gsize overlap = MAX (track->end - time, 0);

  if (overlap >= packet->frames || time - track->next_read > 2 * CAPACITY * track->rate)
    return;
  pad_until (track, time);
  track->playing = TRUE;
  track->correcting = FALSE;
  track->stretch = (QmStretch){ .channels = track->channels };
  track->fade_in_left = packet->live && track->was_read ? track->fade_frames : 0;
  append (track, 1, packet->samples + overlap * track->channels, packet->frames - overlap);
}

static gboolean
is_break (const QmTrack *track, const QmPacket *packet)
{
  gdouble limit = packet->discont ? BREAK_DISCONT : packet->live ? BREAK_LIVE : BREAK_RECORDED;

  return fabs (packet->time - track->expected) > limit * track->rate;
}

/* The last of the sound before a hole comes late, and that is no reason to delay what follows. */
static void
excuse_remnant (QmTrack *track, const QmPacket *packet)
{
  if (is_break (track, packet)) {
    if (track->remnant_left > 0 && packet->time > track->expected)
      track->playout = track->when_dry;
    track->remnant_left = 0;
  } else if (!track->playing && track->remnant_left == 0) {
    track->when_dry = track->playout;
    track->remnant_left = llround (REMNANT * track->rate);
  }
  track->remnant_left = MAX (track->remnant_left - (gint64) packet->frames, 0);
}

static gint64
choose_delay (QmTrack *track, const QmPacket *packet)
{
  gint block = track->rate / QM_AUDIO_BLOCKS_PER_SECOND;
  gint64 time = track->playing ? llround (track->expected) : packet->time;
  gint64 margin = time - block - packet->arrival;
  gboolean aligned =
      !track->correcting && packet->frames % block == 0 && (time - track->next_read) % block == 0;

  excuse_remnant (track, packet);
  if (is_break (track, packet))
    qm_playout_jump (&track->playout, margin);
  return qm_playout_update (&track->playout, packet->arrival, margin, aligned);
}

/* The speed that works off @lag, the frames by which the sound is placed later than it should be.
 */
static gdouble
choose_speed (QmTrack *track, gdouble lag)
{
  track->correcting = fabs (lag) > (track->correcting ? 0.5 : ERROR_IGNORED * track->rate);
  if (!track->correcting)
    return 1;
  return 1 + CLAMP (lag / (CORRECTION * track->rate), -QM_STRETCH_RANGE, QM_STRETCH_RANGE);
}

void
qm_track_write (QmTrack *track, const QmPacket *packet)
{
  if (packet->frames == 0)
    return;
  track->live = packet->live;
  if (is_break (track, packet))
    break_off (track);

  gint64 delay = packet->live ? choose_delay (track, packet) : 0;
  gdouble lag = track->end + track->stretch.held - (track->expected + delay);

  if (packet->live && lag > ERROR_CUT * track->rate)
    break_off (track);
  if (!track->playing) {
    track->expected = packet->time + (gdouble) packet->frames;
    resume (track, packet, packet->time + delay);
    return;
  }

  append (track, packet->live ? choose_speed (track, lag) : 1, packet->samples, packet->frames);
  if (packet->live) {
    track->expected +=
        (packet->time - track->expected) * MIN (packet->frames / (SMOOTHING * track->rate), 1);
  }
  track->expected += packet->frames;
}

void
qm_track_write_gap (QmTrack *track, gint64 time)
{
  if (time <= track->expected)
    return;
  break_off (track);
  track->gap_end = MAX (track->gap_end, time);
}

gboolean
qm_track_has_room (const QmTrack *track, gint64 time)
{
  return MAX (time - track->playout.gained, track->end) - track->next_read < CAPACITY * track->rate;
}

gint64
qm_track_available (const QmTrack *track)
{
  return MAX (track->end, track->gap_end) - track->next_read;
}

gfloat *
qm_track_read (QmTrack *track, guint frames)
{
  gint64 start = track->next_read, missing = start + frames - track->end;

  if (missing > 0 && track->playing)
    commit (track, qm_stretch_drain (&track->stretch, missing, reserve (track, missing)));
  pad_until (track, start + frames);
  track->next_read += frames;
  track->was_read = TRUE;
  return start < track->sound_end ? frame_at (track, start) : NULL;
}
