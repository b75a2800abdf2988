/* The codes of a room file, and what each is for. */

#pragma once

#include "ui/settings/file.h"

typedef enum {
  QM_CODE_ROOM,    /* joins the visitor */
  QM_CODE_STATION, /* switches a station of the room file in */
  QM_CODE_ALARM,   /* arms or disarms */
} QmCodeKind;

typedef struct {
  QmCodeKind kind;
  const gchar *keys;
  const QmSettings *section; /* the one that has it, under the key "code" */
} QmCode;

/* Of QmCode, with the room's first and the alarm's last. It borrows from @file. */
GArray *qm_codes_list (const QmRoomFile *file);

/* NULL if @keys is none of them. The time that it takes depends neither on the codes' keys and
 * lengths nor on which one matches. */
const QmCode *qm_codes_find (const GArray *codes, const gchar *keys);

/* The heading of its section, such as "[station Shed]". */
gchar *qm_code_get_owner (const QmCode *code);

/* Refuses the code of @section if it cannot be dialled, or cannot be told from an earlier one. */
void qm_codes_check (QmRoomFile *file, const QmSettings *section);
