/* Speech for the demo, as mono samples. */

#pragma once

#include <glib.h>

/* The rate of eSpeak NG's own voices. */
#define QM_VOICE_RATE 22050

/* Each adds to @samples, and stops at their end. */

/* Runs the espeak-ng program. */
gboolean qm_voice_speak (
    const gchar *voice, const gchar *text, gfloat *samples, gsize n_samples, GError **error);

/* A stand-in for speech: one note around @pitch, in Hz, for each word. */
void qm_voice_hum (gdouble pitch, const gchar *text, gfloat *samples, gsize n_samples);
