/* Takes echo and noise out of a microphone's sound on its way through a pad, and delays it by
 * 30 ms. Use it on the main thread.
 *
 * Noise suppression takes a key's steady tones for noise, and echo suppression chops them while the
 * far end talks. So the untouched sound is listened to as well, and is let through for as long as
 * it holds a key. The meeting then hears the key, and silences it.
 *
 *   microphone --+--> webrtcdsp --> delay --+--> meeting
 *                +----------------> delay --+
 *                +--> key receiver ---------^ chooses */

#pragma once

#include <gst/gst.h>

typedef struct _QmCleaner QmCleaner;

/* @pad carries QM_MICROPHONE_CAPS. @speaker is the quadspeaker whose echo is to go, or NULL. */
QmCleaner *qm_cleaner_new (
    GstPad *pad, GstElement *speaker, gboolean suppress_noise, GError **error);
void qm_cleaner_free (QmCleaner *cleaner);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmCleaner, qm_cleaner_free)

/* Whether it was made with these. */
gboolean qm_cleaner_is (
    const QmCleaner *cleaner, GstPad *pad, GstElement *speaker, gboolean suppress_noise);
