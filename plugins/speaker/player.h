/* The thread that keeps an ALSA device open and fed, for as long as a quadspeaker runs. */

#pragma once

#include <gst/audio/audio.h>

GST_DEBUG_CATEGORY_EXTERN (gst_quad_speaker_debug);

/* From a write until it is heard, if the writes are steady. */
#define GST_QUAD_PLAYER_DELAY (80 * GST_MSECOND)

typedef struct GstQuadPlayer GstQuadPlayer;

/* Both run in the player's thread. */
typedef struct {
  /* The device plays, if @reason is NULL, or is lost. Only called at a change. */
  void (*changed) (GstElement *owner, const gchar *device, const gchar *reason);
  /* A block has gone to the device, and will begin to sound after @delay. */
  void (*played) (
      GstElement *owner, const gfloat *samples, guint frames, GstCaps *caps, GstClockTime delay);
} GstQuadPlayerHooks;

GstQuadPlayer *gst_quad_player_new (
    GstElement *owner, const GstQuadPlayerHooks *hooks, const gchar *device);
/* Waits a second at most: a thread that hangs in the device is left to end by itself. */
void gst_quad_player_free (GstQuadPlayer *self);

/* Waits, for half a second at most, until the first attempt to open the device is over. */
void gst_quad_player_await_device (GstQuadPlayer *self);

/* Never waits for the device. While that is lost, the sound is dropped. */
void gst_quad_player_write (
    GstQuadPlayer *self, GstBuffer *buffer, const GstAudioInfo *info, const GstSegment *segment);

/* How long until all that was written has been heard. */
GstClockTime gst_quad_player_get_remaining (GstQuadPlayer *self);
