/* The codes of a room file, and what each is for. */

#pragma once

#include "ui/settings/file.h"

typedef enum {
  QM_CODE_ROOM,    /* joins the visitor */
  QM_CODE_STATION, /* switches a station of the room file in */
} QmCodeKind;

typedef struct {
  QmCodeKind kind;
  const gchar *keys;
  const QmSettings *section; /* the one that has it, under the key "code" */
} QmCode;

/* Of QmCode, with the room's first. It borrows from @file. */
GArray *qm_codes_list (const QmRoomFile *file);

/* NULL if @keys is none of them. The time that it takes depends neither on the codes' keys and
 * lengths nor on which one matches. */
const QmCode *qm_codes_find (const GArray *codes, const gchar *keys);

/* Refuses the code of @station if it cannot be dialled, or cannot be told from an earlier one. */
void qm_codes_check_station (QmRoomFile *file, const QmSettings *station);
