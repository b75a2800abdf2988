#include "ui/room/control/socket.h"

#include <errno.h>
#include <gio/gunixsocketaddress.h>
#include <glob.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "ui/room/room.h"

#define SERVICE_SOCKETS "/run/quadmeet/*/*.sock"
#define HASH_LENGTH 8
#define MAX_STEM_LENGTH 24
#define PATIENCE_SECONDS 20

static gchar *
user_folder (void)
{
  if (g_getenv ("XDG_RUNTIME_DIR"))
    return g_build_filename (g_getenv ("XDG_RUNTIME_DIR"), "quadmeet", NULL);
  return g_strdup_printf ("%s/quadmeet-%u", g_get_tmp_dir (), getuid ());
}

static gchar *
stem_of (const gchar *path)
{
  g_autofree gchar *stem = g_path_get_basename (path);

  if (g_str_has_suffix (stem, ".ini"))
    *strrchr (stem, '.') = '\0';
  return g_strndup (stem, MAX_STEM_LENGTH);
}

/* The hash tells apart files of one name in different folders. */
static gchar *
socket_name (const gchar *room_path)
{
  g_autofree gchar *stem = stem_of (room_path), *real = realpath (room_path, NULL);
  g_autofree gchar *hash =
      g_compute_checksum_for_string (G_CHECKSUM_SHA256, real ? real : room_path, -1);

  return g_strdup_printf ("%s-%.*s.sock", stem, HASH_LENGTH, hash);
}

gchar *
qm_control_socket_path (const gchar *room_path, const QmRoomFile *file)
{
  const gchar *chosen = qm_settings_get_text (qm_room_file_get_room (file), "control");
  g_autofree gchar *folder = user_folder (), *name = socket_name (room_path);
  const gchar *service_folder = g_getenv ("RUNTIME_DIRECTORY");

  if (chosen)
    return g_strdup (chosen);
  /* A terminal that systemd started may pass on a folder that is not ours. */
  if (service_folder && g_str_has_prefix (service_folder, "/run/quadmeet/"))
    return g_build_filename (service_folder, name, NULL);
  return g_build_filename (folder, name, NULL);
}

gboolean
qm_control_socket_is_for (const gchar *socket_path, const gchar *name)
{
  g_autofree gchar *own = g_path_get_basename (socket_path);
  g_autofree gchar *for_file = socket_name (name), *stem = stem_of (name);

  if (g_file_test (name, G_FILE_TEST_IS_REGULAR))
    return g_str_equal (own, for_file);
  return g_str_has_prefix (own, stem) && strlen (own) == strlen (for_file);
}

static GSocket *
socket_new (const gchar *path, GSocketAddress **address, GError **error)
{
  if (strlen (path) >= sizeof ((struct sockaddr_un *) NULL)->sun_path) {
    qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
        "%s is too long for a socket. Name a shorter path with \"control\" in [room]", path);
    return NULL;
  }
  *address = g_unix_socket_address_new (path);
  return g_socket_new (
      G_SOCKET_FAMILY_UNIX, G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_DEFAULT, error);
}

GSocket *
qm_control_socket_connect (const gchar *path, GError **error)
{
  g_autoptr (GSocketAddress) address = NULL;
  g_autoptr (GSocket) socket = socket_new (path, &address, error);

  if (!socket)
    return NULL;
  g_socket_set_timeout (socket, PATIENCE_SECONDS);
  return g_socket_connect (socket, address, NULL, error) ? g_steal_pointer (&socket) : NULL;
}

static gboolean
answers (const gchar *path)
{
  g_autoptr (GSocket) socket = qm_control_socket_connect (path, NULL);

  return socket != NULL;
}

GPtrArray *
qm_control_socket_list (void)
{
  g_autofree gchar *folder = user_folder (), *own = g_build_filename (folder, "*.sock", NULL);
  GPtrArray *paths = g_ptr_array_new_with_free_func (g_free);
  glob_t found = { 0 };

  glob (own, 0, NULL, &found);
  glob (SERVICE_SOCKETS, GLOB_APPEND, NULL, &found);
  for (gsize i = 0; i < found.gl_pathc; i++) {
    if (answers (found.gl_pathv[i]))
      g_ptr_array_add (paths, g_strdup (found.gl_pathv[i]));
  }
  globfree (&found);
  return paths;
}

/* In /tmp, someone else could have made the folder first. */
static gboolean
prepare_user_folder (const gchar *folder, GError **error)
{
  struct stat status;

  if (g_mkdir_with_parents (folder, 0700) != 0 || lstat (folder, &status) != 0)
    return qm_room_refuse (
        error, QM_ROOM_ERROR_REFUSED, "cannot make %s: %s", folder, g_strerror (errno));
  if (!S_ISDIR (status.st_mode) || status.st_uid != getuid () || (status.st_mode & 022))
    return qm_room_refuse (
        error, QM_ROOM_ERROR_REFUSED, "%s is not this user's alone. Remove it", folder);
  return TRUE;
}

GSocket *
qm_control_socket_listen (const gchar *path, GError **error)
{
  g_autofree gchar *folder = g_path_get_dirname (path), *usual = user_folder ();
  g_autoptr (GSocketAddress) address = NULL;
  g_autoptr (GSocket) socket = socket_new (path, &address, error);
  struct stat status;

  if (!socket || (g_str_equal (folder, usual) && !prepare_user_folder (folder, error)))
    return NULL;
  if (answers (path)) {
    qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "this room is running already: %s answers", path);
    return NULL;
  }
  /* Left behind by a room that was killed. */
  if (lstat (path, &status) == 0 && S_ISSOCK (status.st_mode))
    unlink (path);

  /* On Linux the file takes its mode from the socket, so it is never open to others. */
  fchmod (g_socket_get_fd (socket), 0600);
  if (g_socket_bind (socket, address, FALSE, error) && g_socket_listen (socket, error))
    return g_steal_pointer (&socket);
  g_prefix_error (error, "cannot make the control socket %s: ", path);
  return NULL;
}
