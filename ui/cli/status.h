/* A command's reply, for people. */

#pragma once

#include <json-glib/json-glib.h>

/* On standard output: a line for each plain member, and a table for each list. */
void qm_status_print (JsonObject *reply);
