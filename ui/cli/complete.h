/* What the shells' completion scripts ask of the program. */

#pragma once

#include <glib.h>

/* Prints, one a line, what may stand in place of the last of @words, which start with the name of
 * a subcommand. Returns FALSE if that is a file. */
gboolean qm_complete (GStrv words);
