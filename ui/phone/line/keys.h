/* The keys of [phone] that concern signalling. */

#pragma once

#include "ui/settings/file.h"

/* A change to one of these opens the line anew. */
extern const QmKey qm_listening_keys[];
/* A change to one of these registers anew. */
extern const QmKey qm_account_keys[];

extern const QmSectionSpec qm_line_sections[];

/* NULL also for a key that is set to nothing. */
const gchar *qm_line_get_text (const QmSettings *phone, const gchar *key);
