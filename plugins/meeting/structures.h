/* Translates the meeting's vocabulary to and from GstStructure. */

#pragma once

#include <gst/gst.h>

#include "mixer/meeting/command.h"

gboolean gst_quad_command_from_structure (
    const GstStructure *structure, QmCommand *command, GError **error);

GstStructure *gst_quad_event_to_structure (const QmEvent *event, GstClockTime running_time);
