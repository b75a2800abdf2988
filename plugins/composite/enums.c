#include "plugins/composite/enums.h"

G_DEFINE_ENUM_TYPE (GstQuadStandard, gst_quad_standard,
    { QM_STANDARD_AUTO, "Whichever the input suggests", "auto" },
    { QM_STANDARD_PAL, "PAL: 625 lines, 50 fields a second", "pal" },
    { QM_STANDARD_NTSC, "NTSC: 525 lines, 59.94 fields a second", "ntsc" })

G_DEFINE_ENUM_TYPE (GstQuadSampleFormat, gst_quad_sample_format,
    { QM_SAMPLES_U8, "Unsigned 8-bit", "u8" }, { QM_SAMPLES_S8, "Signed 8-bit", "s8" },
    { QM_SAMPLES_U16, "Unsigned 16-bit, little-endian", "u16" },
    { QM_SAMPLES_S16, "Signed 16-bit, little-endian", "s16" },
    { QM_SAMPLES_F32, "32-bit floating point, little-endian", "f32" })
