#include "ui/devices/sysfs.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static gint
compare_names (gconstpointer a, gconstpointer b)
{
  return strverscmp (*(const gchar *const *) a, *(const gchar *const *) b);
}

GStrv
qm_sysfs_list (const gchar *folder, const gchar *pattern)
{
  g_autoptr (GDir) dir = g_dir_open (folder, 0, NULL);
  GPtrArray *names = g_ptr_array_new ();

  for (const gchar *name; dir && (name = g_dir_read_name (dir));) {
    if (g_utf8_validate (name, -1, NULL) && g_regex_match_simple (pattern, name, 0, 0))
      g_ptr_array_add (names, g_strdup (name));
  }
  g_ptr_array_sort (names, compare_names);
  g_ptr_array_add (names, NULL);
  return (GStrv) g_ptr_array_free (names, FALSE);
}

gchar *
qm_sysfs_make_printable (const gchar *text)
{
  g_autofree gchar *valid = g_utf8_make_valid (text, -1);
  g_auto (GStrv) words = g_regex_split_simple ("[\\p{C}\\p{Z}]+", valid, 0, 0);

  return g_strstrip (g_strjoinv (" ", words));
}

gchar *
qm_sysfs_read (const gchar *folder, const gchar *name)
{
  g_autofree gchar *path = g_build_filename (folder, name, NULL), *text = NULL;

  if (!g_file_get_contents (path, &text, NULL, NULL))
    return NULL;
  text[strcspn (text, "\n")] = '\0';
  return *text ? qm_sysfs_make_printable (text) : NULL;
}

gboolean
qm_sysfs_is_denied (const gchar *root, const gchar *folder, const gchar *node)
{
  g_autofree gchar *path = g_build_filename (root, folder, node, NULL);

  return faccessat (AT_FDCWD, path, R_OK | W_OK, AT_EACCESS) != 0 && errno == EACCES;
}

/* The nearest USB device above @entry, rather than one of that device's interfaces. */
static gchar *
find_usb_device (const gchar *folder, const gchar *entry)
{
  g_autofree gchar *link = g_build_filename (folder, entry, NULL), *path = realpath (link, NULL);

  for (gchar *slash; path && (slash = strrchr (path, '/')); *slash = '\0') {
    g_autofree gchar *vendor = qm_sysfs_read (path, "idVendor");

    if (vendor)
      return g_strdup (path);
  }
  return NULL;
}

gchar *
qm_sysfs_get_port (const gchar *folder, const gchar *entry)
{
  g_autofree gchar *device = find_usb_device (folder, entry);

  return device ? g_path_get_basename (device) : NULL;
}

static gboolean
agree_on (const gchar *device, const gchar *other, const gchar *attribute)
{
  g_autofree gchar *value = qm_sysfs_read (device, attribute);
  g_autofree gchar *other_value = qm_sysfs_read (other, attribute);

  return g_strcmp0 (value, other_value) == 0;
}

gboolean
qm_sysfs_are_twins (const gchar *folder, const gchar *entry, const gchar *other)
{
  g_autofree gchar *a = find_usb_device (folder, entry), *b = find_usb_device (folder, other);

  return a && b && !g_str_equal (a, b) && agree_on (a, b, "idVendor") &&
      agree_on (a, b, "idProduct") && agree_on (a, b, "serial");
}
