/* The demo's cameras and microphones. They never end, and are not live. */

#pragma once

#include <gst/gst.h>

#include "ui/demo/script.h"

const gchar *qm_station_name (QmPlace place);

/* Each adds a source to @bin, which owns it. @script must outlive it. */
GstElement *qm_station_add_camera (
    GstBin *bin, const QmScript *script, QmPlace place, GError **error);
GstElement *qm_station_add_microphone (
    GstBin *bin, const QmScript *script, QmPlace place, GError **error);
