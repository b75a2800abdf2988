/* webrtcdsp as a function of one block. Left to pair the two streams by itself, it cuts the
 * speaker's sound at every wobble of the timestamps, and does not follow drift. */

#pragma once

#include <gst/gst.h>

#define QM_DSP_BLOCK 480 /* frames of mono sound at 48 kHz */

typedef struct _QmDsp QmDsp;

QmDsp *qm_dsp_new (gboolean cancel_echo, gboolean suppress_noise, GError **error);
void qm_dsp_free (QmDsp *dsp);

/* By how many frames the sound comes out late: less than two blocks. */
guint qm_dsp_get_delay (const QmDsp *dsp);

/* Cleans a block that was @heard, in place, while the speaker @played another. */
void qm_dsp_process (QmDsp *dsp, const gint16 *played, gint16 *heard);
