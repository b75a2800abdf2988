/* The sixteen keys of a telephone and their tones (ITU-T Q.23). A key's number is its event code
 * in RFC 4733: the digits, then * as 10, # as 11, and A to D as 12 to 15. */

#pragma once

#include <glib.h>

/* A key sounds one tone of the low group, for its row, and one of the high, for its column. */
enum {
  QM_DTMF_LOW,
  QM_DTMF_HIGH,
  QM_DTMF_GROUPS
};
#define QM_DTMF_GROUP_SIZE 4
#define QM_DTMF_TONES (QM_DTMF_GROUPS * QM_DTMF_GROUP_SIZE)

/* In Hz: the rows, then the columns. */
extern const gfloat qm_dtmf_frequencies[QM_DTMF_TONES];

/* 0 if there is no such key. */
gchar qm_dtmf_key (guint number);
/* -1 if there is no such key. */
gint qm_dtmf_number (gchar key);
/* The key of two indices into qm_dtmf_frequencies. */
gchar qm_dtmf_key_of_tones (guint low, guint high);

/* The amplitude of a sine at @dbm. As in G.711, one of full scale is +3.14 dBm. */
gfloat qm_dtmf_amplitude (gfloat dbm);

/* Adds the tones of @key to all of @samples, at a telephone's level and with soft edges. Adds
 * nothing if there is no such key. */
void qm_dtmf_add_tone (gchar key, gfloat *samples, gsize n_samples, gint rate);
