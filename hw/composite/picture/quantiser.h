/* The 8-bit converter: reads a line of points at the pixel clock. */

#pragma once

#include <glib.h>

typedef struct _QmQuantiser QmQuantiser;

/* Makes @width pixels, one for every @step points. A @band_limited signal needs no filter before
 * every other point is dropped. */
QmQuantiser *qm_quantiser_new (gdouble step, gint width, gboolean band_limited);
void qm_quantiser_free (QmQuantiser *quantiser);

/* How many points before the first pixel, and after the last, count towards them. */
gint qm_quantiser_get_reach (const QmQuantiser *quantiser);

/* The first pixel is at points[@first]. A code is level * @scale + @offset, clipped. */
void qm_quantiser_run (QmQuantiser *quantiser, const gfloat *points, gint n_points, gint first,
    gfloat scale, gfloat offset, guint8 *codes);
