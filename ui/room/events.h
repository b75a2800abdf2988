/* Events and arguments as the world outside sees them: as JSON, and as lines of the log. */

#pragma once

#include "ui/room/feature.h"

/* Adds "time": now, in ISO 8601 and UTC. */
void qm_event_stamp (GstStructure *event);

/* NULL for an event that must not leave the program: a key may be part of the code. */
JsonObject *qm_event_to_json (const GstStructure *event);

/* As a line of JSON on standard output. A reader that falls behind loses events, and stops nothing.
 */
void qm_event_print (const GstStructure *event);

/* A field, for a person or a script. NULL for a string that is. */
gchar *qm_event_value_to_text (const GValue *value);

/* As a sentence on standard error, if it is worth one. */
void qm_event_log (const GstStructure *event);

/* Sets @arguments from the members of @values, which may be NULL. */
gboolean qm_arguments_from_json (QmSettings *arguments, JsonObject *values, GError **error);

/* On one line. */
gchar *qm_json_to_text (JsonObject *object);
/* Fails unless @text is one JSON object. */
JsonObject *qm_json_from_text (const gchar *text, gssize length, GError **error);
