/* Plays what a station hears on a sound card, and reports that card's faults. Main thread only. */

#pragma once

#include "ui/room/station.h"

typedef struct _QmSpeaker QmSpeaker;

/* It may outlive @station. */
QmSpeaker *qm_speaker_new (QmRoom *room, QmStation *station, const gchar *device, GError **error);
void qm_speaker_free (QmSpeaker *speaker);

/* The quadspeaker, borrowed. */
GstElement *qm_speaker_get_element (QmSpeaker *speaker);
