#include "hw/composite/output/dac.h"

#define SWING (QM_DAC_WHITE - QM_DAC_BLANKING)

/* Flipping the top bit with @sign makes an unsigned code a signed one. */
static void
convert_8 (const gfloat *restrict levels, gint length, guint8 sign, guint8 *restrict samples)
{
  for (gint i = 0; i < length; i++) {
    gint16 code = (gint16) (gint) (levels[i] * SWING + (QM_DAC_BLANKING + 0.5f));

    samples[i] = CLAMP (code, 0, G_MAXUINT8) ^ sign;
  }
}

static void
convert_16 (const gfloat *restrict levels, gint length, guint16 sign, guint16 *restrict samples)
{
  for (gint i = 0; i < length; i++) {
    gfloat code = levels[i] * (SWING * 256) + (QM_DAC_BLANKING * 256 + 0.5f);

    code = MIN (code, (gfloat) G_MAXUINT16);
    code = MAX (code, 0.f);
    samples[i] = GUINT16_TO_LE ((gint) code ^ sign);
  }
}

static void
convert_float (const gfloat *restrict levels, gint length, guint32 *restrict samples)
{
  for (gint i = 0; i < length; i++) {
    gfloat value = levels[i] * (SWING / 128.f) + (QM_DAC_BLANKING / 128.f - 1);
    union {
      gfloat value;
      guint32 bits;
    } sample = { CLAMP (value, -1, 1) };

    samples[i] = GUINT32_TO_LE (sample.bits);
  }
}

void
qm_dac_convert (const QmSweep *sweep, QmSampleFormat format, gpointer samples)
{
  switch (format) {
    case QM_SAMPLES_U8:
    case QM_SAMPLES_S8:
      convert_8 (sweep->levels, sweep->length, format == QM_SAMPLES_S8 ? 0x80 : 0, samples);
      break;
    case QM_SAMPLES_U16:
    case QM_SAMPLES_S16:
      convert_16 (sweep->levels, sweep->length, format == QM_SAMPLES_S16 ? 0x8000 : 0, samples);
      break;
    case QM_SAMPLES_F32:
      convert_float (sweep->levels, sweep->length, samples);
      break;
  }
}
