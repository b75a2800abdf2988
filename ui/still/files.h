/* Stills in files. All of it blocks. Errors name the file. */

#pragma once

#include "ui/still/still.h"

#define QM_STILL_MAX_MEBIBYTES 64

typedef enum {
  QM_STILL_UNKNOWN,
  QM_STILL_PNG,
  QM_STILL_JPEG,
  QM_STILL_BMP,
  QM_STILL_RAW,        /* one plane */
  QM_STILL_PLANES,     /* NAME.y, which has NAME.ry and NAME.by beside it if it is in colour */
  QM_STILL_DIFFERENCE, /* either of those two */
  QM_STILL_PDF,
} QmStillFormat;

/* By the ending of @name, in any letter case. */
QmStillFormat qm_still_format_of (const gchar *name);

/* The paths of Y, R-Y and B-Y, from that of any one. */
GStrv qm_still_name_planes (const gchar *path);

/* Of a regular file that is within the limit. */
GBytes *qm_still_read_bytes (const gchar *path, GError **error);

/* What a file called @name holds, which is a picture or one raw plane. */
QmStill *qm_still_parse (GBytes *bytes, const gchar *name, GError **error);

/* The picture has the file's time unless it tells its own. */
QmStill *qm_still_read (const gchar *path, GError **error);
/* From the three files Y, R-Y and B-Y. */
QmStill *qm_still_read_planes (const gchar *const *paths, GError **error);

/* The file is whole and on the disk before it has its name. Without @replace, one that is in the
 * way gives G_FILE_ERROR_EXIST. */
gboolean qm_still_write_bytes (const gchar *path, GBytes *bytes, gboolean replace, GError **error);
