#include "hw/composite/output/inserter.h"

#include "hw/composite/output/command.h"

#define WHITE 1

static gdouble
bit_start (gint bit)
{
  return QM_LINE_COMMAND_START + bit * QM_LINE_COMMAND_BIT_PERIOD;
}

static gboolean
bit_is_set (guint8 code, gint bit)
{
  guint framed = (0x100 | code) << 1;

  return (framed >> (QM_LINE_COMMAND_BITS - 1 - bit)) & 1;
}

void
qm_inserter_draw (const QmStandard *standard, const QmSweep *sweep, gint code)
{
  if (code == QM_LINE_COMMAND_NONE)
    return;
  if (sweep->number != qm_line_command_line (standard, 0) &&
      sweep->number != qm_line_command_line (standard, 1))
    return;

  /* Each run of ones is one pulse. The stop bit ends the last. */
  for (gint bit = 0, run = 0; bit < QM_LINE_COMMAND_BITS; bit++) {
    if (bit_is_set (code, bit))
      continue;
    if (run < bit)
      qm_sweep_draw_pulse (
          sweep, &(QmGate){ bit_start (run), bit_start (bit), standard->blanking_rise }, WHITE);
    run = bit + 1;
  }
}
