#include "ui/room/sound/reference.h"

#include <gst/audio/audio.h>
#include <string.h>

#include "mixer/audio/samples.h"
#include "mixer/audio/track.h"

/* Clocks that part by more than this at once have not drifted: one of the cards has restarted. */
#define LEAP (30 * GST_MSECOND)
/* The microphone has been away, and what was played meanwhile has left no echo in its sound. */
#define OUTAGE (200 * GST_MSECOND)

struct _QmReference {
  QmTrack *track; /* its time is the count of the microphone's frames */
  gint64 frames_read;
  GstClockTimeDiff origin; /* the running time at which that count was 0, by the latest read */
  GstClockTimeDiff next;   /* where the speaker's next sample is expected, from the origin */

  GstAudioInfo info; /* of the speaker */
  GstAudioConverter *converter;
};

QmReference *
qm_reference_new (void)
{
  QmReference *reference = g_new0 (QmReference, 1);

  reference->track = qm_track_new (QM_REFERENCE_RATE, 1, 0);
  gst_audio_info_init (&reference->info);
  return reference;
}

void
qm_reference_free (QmReference *reference)
{
  qm_track_free (reference->track);
  g_clear_pointer (&reference->converter, gst_audio_converter_free);
  g_free (reference);
}

static gboolean
follow_caps (QmReference *reference, const GstCaps *caps)
{
  GstAudioInfo info, mono;

  if (!gst_audio_info_from_caps (&info, caps))
    return FALSE;
  if (!gst_audio_info_is_equal (&info, &reference->info)) {
    gst_audio_info_set_format (&mono, GST_AUDIO_FORMAT_F32, QM_REFERENCE_RATE, 1, NULL);
    g_clear_pointer (&reference->converter, gst_audio_converter_free);
    reference->converter = gst_audio_converter_new (0, &info, &mono, NULL);
    reference->info = info;
  }
  return reference->converter != NULL;
}

static gfloat *
convert (QmReference *reference, GstBuffer *buffer, gsize *frames)
{
  GstMapInfo map;

  if (!gst_buffer_map (buffer, &map, GST_MAP_READ))
    return NULL;

  gsize frames_in = map.size / reference->info.bpf;

  *frames = gst_audio_converter_get_out_frames (reference->converter, frames_in);

  gfloat *samples = g_new (gfloat, *frames + 1);

  gst_audio_converter_samples (reference->converter, 0, (gpointer[]){ map.data }, frames_in,
      (gpointer[]){ samples }, *frames);
  gst_buffer_unmap (buffer, &map);
  return samples;
}

void
qm_reference_write (QmReference *reference, GstSample *played)
{
  GstBuffer *buffer = gst_sample_get_buffer (played);
  GstClockTimeDiff time =
      GST_CLOCK_DIFF (reference->origin + QM_REFERENCE_LEAD, GST_BUFFER_PTS (buffer));

  if (reference->frames_read == 0 || time < 0 ||
      !follow_caps (reference, gst_sample_get_caps (played)))
    return;

  QmPacket packet = {
    .time = GST_CLOCK_TIME_TO_FRAMES (time, QM_REFERENCE_RATE),
    .discont = ABS (time - reference->next) > LEAP,
    .live = TRUE,
  };
  g_autofree gfloat *samples = convert (reference, buffer, &packet.frames);

  /* Late or early, it belongs at its timestamp, so the track is told that it came in good time. */
  packet.arrival = packet.time - QM_REFERENCE_RATE;
  packet.samples = samples;
  reference->next = time + GST_BUFFER_DURATION (buffer);
  if (samples && qm_track_has_room (reference->track, packet.time))
    qm_track_write (reference->track, &packet);
}

void
qm_reference_read (QmReference *reference, GstClockTime time, gint16 *samples, guint frames)
{
  GstClockTimeDiff origin =
      GST_CLOCK_DIFF (GST_FRAMES_TO_CLOCK_TIME (reference->frames_read, QM_REFERENCE_RATE), time);

  if (ABS (origin - reference->origin) > OUTAGE) {
    qm_track_free (reference->track);
    reference->track = qm_track_new (QM_REFERENCE_RATE, 1, reference->frames_read);
  }

  gfloat *sound = qm_track_read (reference->track, frames);

  reference->origin = origin;
  reference->frames_read += frames;
  if (!sound) {
    memset (samples, 0, frames * sizeof *samples);
    return;
  }
  /* Resampling can overshoot. */
  for (guint i = 0; i < frames; i++)
    sound[i] = CLAMP (sound[i], -0.999f, 0.999f);
  qm_samples_to_s16 (samples, sound, frames);
}
