/* Sofia-SIP reads its certificates from a folder, under names of its own. */

#pragma once

#include "ui/settings/settings.h"

/* Returns a new private folder with copies of the files that @phone names. */
gchar *qm_certificates_lay_out (const QmSettings *phone, GError **error);
/* Removes the folder, and frees its name. */
void qm_certificates_remove (gchar *folder);
