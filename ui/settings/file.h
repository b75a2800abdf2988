/* A room file that has been read and checked. */

#pragma once

#include "ui/settings/settings.h"

typedef struct _QmRoomFile QmRoomFile;

/* Keys of one type of section. Several features may each bring keys to the same type. */
typedef struct {
  const gchar *type;
  gboolean named; /* [station Office], of which there may be many, rather than [room] */
  const QmKey *keys;
  /* Finds the mistakes that no key shows by itself, and opens no device or port. May be NULL. */
  void (*check) (QmRoomFile *file, const QmSettings *section);
} QmSectionSpec;

/* @specs holds the QmSectionSpec. Fails only if there is no text to read: look at the problems. */
QmRoomFile *qm_room_file_read (const gchar *path, GPtrArray *specs, GError **error);
void qm_room_file_free (QmRoomFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmRoomFile, qm_room_file_free)

/* For a check: notes a mistake, or something that may be one, at @key or else at the heading. */
void qm_room_file_refuse (QmRoomFile *file, const QmSettings *section, const gchar *key,
    const gchar *format, ...) G_GNUC_PRINTF (4, 5);
void qm_room_file_warn (QmRoomFile *file, const QmSettings *section, const gchar *key,
    const gchar *format, ...) G_GNUC_PRINTF (4, 5);

/* Mistakes and warnings, as "FILE:LINE: text" in order of line. */
GStrv qm_room_file_get_problems (const QmRoomFile *file);
/* NULL if there is none. */
const gchar *qm_room_file_get_first_mistake (const QmRoomFile *file);

/* What the file says, as it was understood. It holds whatever secrets the file does. */
gchar *qm_room_file_to_text (const QmRoomFile *file);

/* The QmSettings of each section of @type, in the file's order. The caller owns only the array. */
GPtrArray *qm_room_file_get_sections (const QmRoomFile *file, const gchar *type);

/* NULL if the file has no such section. @name is NULL for a type without names. */
const QmSettings *qm_room_file_find (const QmRoomFile *file, const gchar *type, const gchar *name);

/* For a @name that was not found. Such as: no screen "tb". Did you mean "tv"? */
gchar *qm_room_file_describe_unknown (const QmRoomFile *file, const gchar *type, const gchar *name);

/* [room], which has its fallbacks if the file leaves it out. */
const QmSettings *qm_room_file_get_room (const QmRoomFile *file);

/* Whether two names of sections are the same, whatever their letter case. */
gboolean qm_names_match (const gchar *name, const gchar *other);
