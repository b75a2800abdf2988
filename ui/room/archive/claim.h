/* Taking a folder for one room's archive: its format, its owner and its lock. Blocks. */

#pragma once

#include <glib.h>

#define QM_LEDGER_FOLDER ".quadmeet"

/* @root is the open @folder. Returns QM_LEDGER_FOLDER, locked for as long as it stays open. Returns
 * -1, and changes nothing, if the archive is of a newer format or is another room's. */
int qm_archive_claim (int root, const gchar *folder, const gchar *room_path, GError **error);
