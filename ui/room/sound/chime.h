/* Short tunes of two notes, which no keypad takes for a key. */

#pragma once

#include <glib.h>

/* For a QmPrompter. In @tune, H is the high note, L the low one and anything else a rest. */
GBytes *qm_chime_compose (const gchar *tune);
