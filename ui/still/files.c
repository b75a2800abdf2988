#include "ui/still/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "ui/still/codecs.h"
#include "ui/still/raw.h"

#define RAW_SIZES "26,624 bytes (104x256) or 262,144 (512x512)"

QmStillFormat
qm_still_format_of (const gchar *name)
{
  static const struct {
    const gchar *ending;
    QmStillFormat format;
  } formats[] = { { ".png", QM_STILL_PNG }, { ".jpg", QM_STILL_JPEG }, { ".jpeg", QM_STILL_JPEG },
    { ".bmp", QM_STILL_BMP }, { ".raw", QM_STILL_RAW }, { ".y", QM_STILL_PLANES },
    { ".ry", QM_STILL_DIFFERENCE }, { ".by", QM_STILL_DIFFERENCE }, { ".pdf", QM_STILL_PDF } };
  const gchar *ending = strrchr (name, '.');

  for (guint i = 0; ending && i < G_N_ELEMENTS (formats); i++) {
    if (g_ascii_strcasecmp (ending, formats[i].ending) == 0)
      return formats[i].format;
  }
  return QM_STILL_UNKNOWN;
}

GStrv
qm_still_name_planes (const gchar *path)
{
  static const gchar *const endings[][3] = { { "y", "ry", "by" }, { "Y", "RY", "BY" } };
  const gchar *ending = strrchr (path, '.') + 1;
  g_autoptr (GStrvBuilder) paths = g_strv_builder_new ();

  for (guint i = 0; i < 3; i++) {
    g_autofree gchar *plane = g_strdup_printf (
        "%.*s%s", (int) (ending - path), path, endings[g_ascii_isupper (*ending)][i]);

    g_strv_builder_add (paths, plane);
  }
  return g_strv_builder_end (paths);
}

static gboolean
refuse_errno (GError **error, const gchar *verb, const gchar *path)
{
  gint code = errno;

  g_set_error (error, G_FILE_ERROR, g_file_error_from_errno (code), "cannot %s %s: %s", verb, path,
      g_strerror (code));
  return FALSE;
}

GBytes *
qm_still_read_bytes (const gchar *path, GError **error)
{
  struct stat status;
  gchar *data;
  gsize size;

  if (stat (path, &status) != 0 || access (path, R_OK) != 0) {
    refuse_errno (error, "read", path);
    return NULL;
  }
  if (!S_ISREG (status.st_mode))
    return qm_still_refuse (error, "cannot read %s: it is not an ordinary file", path);
  if (status.st_size > QM_STILL_MAX_MEBIBYTES << 20)
    return qm_still_refuse (error, "cannot read %s: it is larger than the limit of %d MiB", path,
        QM_STILL_MAX_MEBIBYTES);
  return g_file_get_contents (path, &data, &size, error) ? g_bytes_new_take (data, size) : NULL;
}

static QmStill *
parse (GBytes *bytes, QmStillFormat format, GError **error)
{
  gsize size = g_bytes_get_size (bytes);
  gboolean has_raw_size = size == QM_RAW_MOTION_SIZE || size == QM_RAW_PLANE_SIZE;

  if (size == 0)
    return qm_still_refuse (error, "it is empty");
  if (format == QM_STILL_PDF)
    return qm_still_refuse (error, "PDF is only written. Export the page as a PNG");
  if (format == QM_STILL_PNG || format == QM_STILL_JPEG || format == QM_STILL_BMP)
    return qm_still_decode (bytes, error);

  /* A raw file may begin with any bytes at all. */
  if (format == QM_STILL_UNKNOWN && qm_still_sniff (bytes)) {
    QmStill *still = qm_still_decode (bytes, has_raw_size ? NULL : error);

    if (still || !has_raw_size)
      return still;
  }
  if (has_raw_size)
    return qm_still_from_planes (bytes);
  return qm_still_refuse (error,
      "%sit has %" G_GSIZE_FORMAT " bytes, and a raw file has " RAW_SIZES,
      format == QM_STILL_UNKNOWN ? "it is not a PNG, JPEG or BMP picture; " : "", size);
}

QmStill *
qm_still_parse (GBytes *bytes, const gchar *name, GError **error)
{
  QmStill *still = parse (bytes, qm_still_format_of (name), error);

  if (!still)
    g_prefix_error (error, "cannot read %s: ", name);
  return still;
}

static QmStill *
date (QmStill *still, const gchar *path)
{
  struct stat status;

  if (still && !still->time && stat (path, &status) == 0)
    still->time = g_date_time_new_from_unix_local (status.st_mtime);
  return still;
}

QmStill *
qm_still_read_planes (const gchar *const *paths, GError **error)
{
  g_autoptr (GByteArray) all = g_byte_array_new ();

  for (guint i = 0; i < 3; i++) {
    g_autoptr (GBytes) plane = qm_still_read_bytes (paths[i], error);

    if (!plane)
      return NULL;
    if (g_bytes_get_size (plane) != QM_RAW_PLANE_SIZE)
      return qm_still_refuse (error,
          "cannot read %s: it has %" G_GSIZE_FORMAT " bytes, and a plane of colour has 262,144",
          paths[i], g_bytes_get_size (plane));
    g_byte_array_append (all, g_bytes_get_data (plane, NULL), QM_RAW_PLANE_SIZE);
  }

  g_autoptr (GBytes) planes = g_byte_array_free_to_bytes (g_steal_pointer (&all));

  return date (qm_still_from_planes (planes), paths[0]);
}

QmStill *
qm_still_read (const gchar *path, GError **error)
{
  QmStillFormat format = qm_still_format_of (path);
  g_auto (GStrv) paths = format == QM_STILL_PLANES || format == QM_STILL_DIFFERENCE
      ? qm_still_name_planes (path)
      : NULL;

  if (paths &&
      (g_file_test (paths[1], G_FILE_TEST_EXISTS) || g_file_test (paths[2], G_FILE_TEST_EXISTS)))
    return qm_still_read_planes ((const gchar *const *) paths, error);

  g_autoptr (GBytes) bytes = qm_still_read_bytes (path, error);

  return bytes ? date (qm_still_parse (bytes, path, error), path) : NULL;
}

static gboolean
write_all (int file, GBytes *bytes)
{
  gsize left;
  const guint8 *data = g_bytes_get_data (bytes, &left);

  while (left > 0) {
    gssize written = TEMP_FAILURE_RETRY (write (file, data, left));

    if (written < 0)
      return FALSE;
    data += written;
    left -= written;
  }
  return fsync (file) == 0;
}

static gboolean
give_name (const gchar *draft, const gchar *path, gboolean replace)
{
  if (renameat2 (AT_FDCWD, draft, AT_FDCWD, path, replace ? 0 : RENAME_NOREPLACE) == 0)
    return TRUE;
  /* NFS does not know the flag. */
  return errno == EINVAL && link (draft, path) == 0 && unlink (draft) == 0;
}

gboolean
qm_still_write_bytes (const gchar *path, GBytes *bytes, gboolean replace, GError **error)
{
  g_autofree gchar *folder = g_path_get_dirname (path);
  g_autofree gchar *draft = g_build_filename (folder, ".quadmeet-XXXXXX", NULL);
  int file = g_mkstemp_full (draft, O_WRONLY | O_CLOEXEC, 0666);

  if (file < 0)
    return refuse_errno (error, "write", path);

  gboolean written = write_all (file, bytes) && give_name (draft, path, replace);

  if (!written) {
    refuse_errno (error, "write", path);
    unlink (draft);
  }
  close (file);
  return written;
}
