/* PNG, JPEG and BMP, in memory. All of it takes time, so keep it off the room's main thread. */

#pragma once

#include "ui/still/still.h"

#define QM_STILL_MAX_SIDE 16384
#define QM_STILL_MAX_MEGAPIXELS 52

/* "png", "jpeg" or "bmp" by how @bytes begin, or NULL. */
const gchar *qm_still_sniff (GBytes *bytes);

QmStill *qm_still_decode (GBytes *bytes, GError **error);

/* @type is as above. Only PNG keeps the camera, the time and the raw planes. */
GBytes *qm_still_encode (const QmStill *still, const gchar *type, GError **error);

/* A frame of any raw video as a JPEG, shrunk to fit the size given unless that is 0 by 0. */
GBytes *qm_sample_to_jpeg (GstSample *sample, gint max_width, gint max_height, GError **error);

/* Sets whichever of the two the PNG file at @path tells of, without decoding it. */
void qm_png_peek (const gchar *path, gchar **camera, GDateTime **time);
