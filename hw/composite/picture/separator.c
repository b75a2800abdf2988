#include "hw/composite/picture/separator.h"

#include "hw/composite/picture/vector.h"

/* Once demodulated, colour is the same on all three lines and luma detail changes sign, so the mean
 * with either neighbour is colour alone. At a horizontal edge one of the two means is wrong, and
 * the median of them and the line itself leaves that one out. */
static inline gfloat
comb (gfloat above, gfloat here, gfloat below)
{
  gfloat low = (here + MIN (above, below)) / 2, high = (here + MAX (above, below)) / 2;
  gfloat raised = MAX (here, low);

  return MIN (raised, high);
}

QM_VECTORISED static void
separate (QmDemodulated above, QmDemodulated line, QmDemodulated below, gfloat *restrict y,
    gfloat *restrict u, gfloat *restrict v, gint length)
{
  for (gint i = 0; i < length; i++) {
    u[i] = comb (above.u[i], line.u[i], below.u[i]);
    v[i] = comb (above.v[i], line.v[i], below.v[i]);
    y[i] = line.composite[i] - u[i] * line.u_carrier[i] - v[i] * line.v_carrier[i];
  }
}

void
qm_comb_separate (const QmDemodulated *above, const QmDemodulated *line, const QmDemodulated *below,
    gfloat *y, gfloat *u, gfloat *v, gint length)
{
  separate (*above, *line, *below, y, u, v, length);
}

/* The neighbours are one comb spacing apart, so their luma detail cancels too. */
QM_VECTORISED static void
average (const gfloat *above, gfloat *restrict chroma, const gfloat *below, gint length)
{
  for (gint i = 0; i < length; i++)
    chroma[i] = chroma[i] / 2 + (above[i] + below[i]) / 4;
}

void
qm_delay_line_average (const gfloat *above, gfloat *chroma, const gfloat *below, gint length)
{
  average (above, chroma, below, length);
}
