/* Reading what the kernel says of its devices. What is missing is no error. */

#pragma once

#include <glib.h>

/* The names in @folder that match the regular expression @pattern, with video2 before video10. */
GStrv qm_sysfs_list (const gchar *folder, const gchar *pattern);

/* The first line of @folder/@name, made printable. NULL if it is empty. */
gchar *qm_sysfs_read (const gchar *folder, const gchar *name);

/* A device chooses its own name, so this turns any bytes into one line of UTF-8. */
gchar *qm_sysfs_make_printable (const gchar *text);

/* Whether the device node is there, and this user may not open it. */
gboolean qm_sysfs_is_denied (const gchar *root, const gchar *folder, const gchar *node);

/* The USB port of @entry in the folder of its class, or NULL. */
gchar *qm_sysfs_get_port (const gchar *folder, const gchar *entry);

/* Whether two entries belong to different USB devices of one model and serial number. */
gboolean qm_sysfs_are_twins (const gchar *folder, const gchar *entry, const gchar *other);
