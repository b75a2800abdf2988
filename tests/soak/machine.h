/* Notes when the machine holds everything up, so that a gap can be told from the room's own. */

#pragma once

#include <glib.h>

typedef struct _Machine Machine;

Machine *machine_new (void);
void machine_free (Machine *machine);

/* Times are by report_now(). */
gchar *machine_describe (Machine *machine, gdouble start, gdouble end);
void machine_report (Machine *machine);
