/* The stations of the room file, and their cameras and microphones. */

#pragma once

#include "ui/room/station.h"

/* What reaches the pad "audio" of such a station, in any number of channels. */
#define QM_MICROPHONE_CAPS "audio/x-raw,format=S16LE,layout=interleaved,rate=48000"

extern const QmFeature qm_stations_feature;

/* By the name of its section. NULL if there is none. */
QmStation *qm_stations_find (QmRoom *room, const gchar *name);

/* The location of the microphone that a [station] has, perhaps in its camera, or NULL. */
const gchar *qm_stations_get_microphone (const QmSettings *settings);

/* Whether a [station] lets its camera be seen while it has not joined. */
gboolean qm_stations_is_watched (const QmSettings *settings);

/* Whether a reload from @old to @settings opens the camera again. */
gboolean qm_stations_camera_differs (const QmSettings *old, const QmSettings *settings);

/* Gives the quadsrc @source the size, rate, input and norm of a [station] section. */
void qm_stations_set_up_camera (GstElement *source, const QmSettings *settings);
