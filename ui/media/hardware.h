/* Which hardware video codecs this process may use. The choice is kept in GStreamer's ranks, so it
 * reaches every decodebin too. Use it on the main thread. */

#pragma once

#include <gst/gst.h>

/* For codecs that start from now on. One that GST_PLUGIN_FEATURE_RANK turns off stays off. */
void qm_hardware_set_allowed (gboolean allowed);

/* Whether the element exists, and may be used. */
gboolean qm_hardware_has (const gchar *name);

/* The name of the best hardware GstVideoDecoder for @media_type, or NULL. */
const gchar *qm_hardware_find_decoder (const gchar *media_type);
