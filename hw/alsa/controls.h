/* A sound card's own capture gain and mute switch, through ALSA's mixer. */

#pragma once

#include <glib.h>

#define QM_CONTROLS_ERROR (qm_controls_error_quark ())
GQuark qm_controls_error_quark (void);

typedef enum {
  QM_CONTROLS_ERROR_DEVICE,  /* the card is missing, or has failed */
  QM_CONTROLS_ERROR_LACKING, /* it has no such control */
} QmControlsError;

/* In a wish: leave it as it is. In a result: the control has no such thing. */
#define QM_CAPTURE_UNSET (-1)

typedef struct {
  gint gain;  /* percent of the control's range */
  gint muted; /* TRUE or FALSE */
} QmCapture;

/* The mixer that belongs to a PCM device: "hw:1" for "plughw:1,0". */
gchar *qm_controls_name_mixer (const gchar *device);

/* Applies @capture to the card of the PCM @device, and fills it with what the card then has.
 * @control is a name as amixer shows it, such as "Mic" or "Capture,1", or NULL for the likeliest.
 * May block. */
gboolean qm_controls_set_capture (
    const gchar *device, const gchar *control, QmCapture *capture, GError **error);
