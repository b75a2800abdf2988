/* Keeps the gain and the mute switch of a station's capture card as they are wished. The card is
 * set in another thread; the result comes as a "capture" event, or a fault. Main thread only. */

#pragma once

#include "hw/alsa/controls.h"
#include "ui/room/room.h"

typedef struct _QmCaptureCard QmCaptureCard;

/* @control may be NULL. Nothing is touched until there is a wish. */
QmCaptureCard *qm_capture_card_new (
    QmRoom *room, const gchar *station, const gchar *device, const gchar *control);
void qm_capture_card_free (QmCaptureCard *card);

/* Adds to the wishes so far, and applies them. */
void qm_capture_card_set (QmCaptureCard *card, QmCapture wish);
/* Applies them again, as the card may have forgotten them. */
void qm_capture_card_restore (QmCaptureCard *card);
