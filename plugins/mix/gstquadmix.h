/* quadmix: seats cameras in join order and reads them out into one picture. */

#pragma once

#include "plugins/mix/enums.h"
#include "plugins/mix/gstquadmixbase.h"

#define GST_TYPE_QUAD_MIX (gst_quad_mix_get_type ())
G_DECLARE_FINAL_TYPE (GstQuadMix, gst_quad_mix, GST, QUAD_MIX, GstQuadMixBase)

/* From now on shows a copy of @roster, whose ids are pad numbers, and ignores "joined" and
 * "close-ranks". Called from "samples-selected", it applies to that very frame. */
void gst_quad_mix_follow_roster (GstQuadMix *self, const QmRoster *roster);

GST_ELEMENT_REGISTER_DECLARE (quadmix);
