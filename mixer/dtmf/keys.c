#include "mixer/dtmf/keys.h"

#include <math.h>
#include <string.h>

#define FULL_SCALE_DBM 3.14f
#define LOW_TONE_DBM -11
#define HIGH_TONE_DBM -9
#define EDGE_SECONDS 0.002

static const gchar by_number[] = "0123456789*#ABCD";
static const gchar by_position[] = "123A456B789C*0#D";

const gfloat qm_dtmf_frequencies[QM_DTMF_TONES] = { 697, 770, 852, 941, 1209, 1336, 1477, 1633 };

static gint
index_in (const gchar *keys, gchar key)
{
  const gchar *found = key ? strchr (keys, key) : NULL;

  return found ? found - keys : -1;
}

gchar
qm_dtmf_key (guint number)
{
  return number < strlen (by_number) ? by_number[number] : 0;
}

gint
qm_dtmf_number (gchar key)
{
  return index_in (by_number, key);
}

gchar
qm_dtmf_key_of_tones (guint low, guint high)
{
  return by_position[low * QM_DTMF_GROUP_SIZE + high - QM_DTMF_GROUP_SIZE];
}

gfloat
qm_dtmf_amplitude (gfloat dbm)
{
  return powf (10, (dbm - FULL_SCALE_DBM) / 20);
}

static void
add_sine (guint tone, gfloat dbm, gfloat *samples, gsize n_samples, gint rate)
{
  gdouble step = 2 * G_PI * qm_dtmf_frequencies[tone] / rate, amplitude = qm_dtmf_amplitude (dbm);

  for (gsize i = 0; i < n_samples; i++) {
    gdouble edge = MIN (i, n_samples - 1 - i) / (EDGE_SECONDS * rate);
    gdouble envelope = edge < 1 ? (1 - cos (G_PI * edge)) / 2 : 1;

    samples[i] += amplitude * envelope * sin (step * i);
  }
}

void
qm_dtmf_add_tone (gchar key, gfloat *samples, gsize n_samples, gint rate)
{
  gint position = index_in (by_position, key);

  if (position < 0)
    return;
  add_sine (position / QM_DTMF_GROUP_SIZE, LOW_TONE_DBM, samples, n_samples, rate);
  add_sine (
      QM_DTMF_GROUP_SIZE + position % QM_DTMF_GROUP_SIZE, HIGH_TONE_DBM, samples, n_samples, rate);
}
