/* The list of what the archive has written: a line for each entry, a thousand to a page. A line is
 * changed in place and a page goes with its last entry, so that a full disk stops neither finishing
 * nor pruning. All of it blocks. Those that return FALSE set errno. */

#pragma once

#include "ui/room/archive/entry.h"

typedef struct _QmLedger QmLedger;

/* Takes the descriptor of its @folder. */
QmLedger *qm_ledger_new (int folder);
void qm_ledger_free (QmLedger *self);

/* First of all: gives each entry that is not struck out, by number. Damaged lines are left out. */
typedef void (*QmLedgerFunc) (const QmEntry *entry, gboolean is_finished, gpointer data);
gboolean qm_ledger_read (QmLedger *self, QmLedgerFunc function, gpointer data);

/* The last that was begun, even if it has gone since. Its number is 0 if there was none. */
const QmEntry *qm_ledger_get_last (QmLedger *self);

/* Gives @entry its number and place. */
gboolean qm_ledger_begin (QmLedger *self, QmEntry *entry);
/* Notes its sizes and length. */
gboolean qm_ledger_finish (QmLedger *self, const QmEntry *entry);
/* Does not flush: if that is lost, the entry's files are found to be gone. */
gboolean qm_ledger_strike (QmLedger *self, const QmEntry *entry);
