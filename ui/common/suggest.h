/* Guessing what a mistyped word was meant to be. */

#pragma once

#include <glib.h>

/* The one of @choices (NULL-terminated) that is nearest to @word, or NULL if none is near. */
const gchar *qm_suggest (const gchar *word, const gchar *const *choices);
