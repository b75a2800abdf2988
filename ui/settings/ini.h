/* The syntax of a room file, however an editor or a person has written it. GKeyFile would refuse
 * most of that, and cannot tell on which line a key stands. */

#pragma once

#include <glib.h>

typedef enum {
  QM_INI_BLANK,
  QM_INI_HEADING, /* [word text] */
  QM_INI_ENTRY,   /* word=text */
} QmIniLineType;

typedef struct {
  QmIniLineType type;
  gchar *word; /* in lower case, with hyphens */
  gchar *text; /* without its quotes or a comment */
} QmIniLine;

/* The lines of @contents in UTF-8, or NULL if it is not text. Sets @guessed if it is in no encoding
 * of Unicode, and so was read as Windows-1252. */
GStrv qm_ini_decode (const gchar *contents, gsize size, gboolean *guessed);

gboolean qm_ini_parse_line (const gchar *text, QmIniLine *line, GError **error);
void qm_ini_line_clear (QmIniLine *line);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (QmIniLine, qm_ini_line_clear)
