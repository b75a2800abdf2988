/* Speech for the demo and the telephone, in mono. */

#pragma once

#include <gio/gio.h>

/* The rate of eSpeak NG's own voices. */
#define QM_VOICE_RATE 22050

/* Runs the espeak-ng program, and waits for it. */
GBytes *qm_voice_make_wav (
    const gchar *voice, const gchar *text, GCancellable *cancellable, GError **error);

/* Each adds to @samples, and stops at their end. */

/* By qm_voice_make_wav(). */
gboolean qm_voice_speak (
    const gchar *voice, const gchar *text, gfloat *samples, gsize n_samples, GError **error);

/* A stand-in for speech: one note around @pitch, in Hz, for each word. */
void qm_voice_hum (gdouble pitch, const gchar *text, gfloat *samples, gsize n_samples);
