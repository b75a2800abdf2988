/* Sound against picture. A clapper flashes and beeps at once, for a tenth of each second. */

#pragma once

#include "tests/helpers/desk.h"

#define CLAPPER_FILE "clapper.mkv"
#define CLAPPER_LENGTH 0.1
#define CLAPPER_LEVEL 0.2

/* In Hz. The file also hums without a break. */
#define FILE_BEEP 2000
#define FILE_HUM 500
#define FILE_HUM_LEVEL 0.1
#define CAMERA_BEEP 3000

/* Red, with a beep that is @skew seconds late. */
void clapper_make_file (Desk *desk, gdouble skew);

/* How many seconds the beeps at @frequency come after the flashes, in the part of @recording that
 * starts at @start. Returns the number of claps, of which @lag is the median. */
guint clapper_measure (Desk *desk, const gchar *recording, gdouble start, gdouble length,
    gint frequency, gdouble *lag);
