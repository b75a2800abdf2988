/* Only one open file of a card may set modes. We hold that one, and lease each connector from it,
 * so that two screens on one card share neither a CRTC nor their page-flip events. */

#include "ui/room/screens/connector.h"

#include <errno.h>
#include <fcntl.h>
#include <gio/gio.h>
#include <string.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#define SYSFS "/sys/class/drm"

G_DEFINE_AUTOPTR_CLEANUP_FUNC (drmModeRes, drmModeFreeResources)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (drmModeConnector, drmModeFreeConnector)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (drmModeEncoder, drmModeFreeEncoder)

struct _QmConnector {
  gchar *name; /* such as card0-HDMI-A-1 */
  gint card_fd, lease_fd;
  guint32 crtc;
};

/* Held while a connector is opened or closed, and so never taken by the main thread. */
static GMutex lock;
static GList *open_connectors; /* guarded by the lock */

#define fail(error, ...) (g_set_error (error, G_IO_ERROR, G_IO_ERROR_FAILED, __VA_ARGS__), FALSE)

static const gchar *
without_card (const gchar *name)
{
  return strchr (name, '-') + 1;
}

static gboolean
is_plugged (const gchar *name)
{
  g_autofree gchar *path = g_build_filename (SYSFS, name, "status", NULL);
  g_autofree gchar *status = NULL;

  /* One that cannot tell, such as a composite socket, says "unknown". */
  return g_file_get_contents (path, &status, NULL, NULL) &&
      !g_str_has_prefix (status, "disconnected");
}

static gboolean
is_wished (const gchar *name, const gchar *wish)
{
  g_autofree gchar *card = g_strndup (name, strcspn (name, "-"));

  return !*wish || g_ascii_strcasecmp (wish, name) == 0 || g_ascii_strcasecmp (wish, card) == 0 ||
      g_ascii_strcasecmp (wish, without_card (name)) == 0;
}

static gboolean
is_open (const gchar *name)
{
  for (GList *link = open_connectors; link; link = link->next) {
    if (g_str_equal (((QmConnector *) link->data)->name, name))
      return TRUE;
  }
  return FALSE;
}

static gint
compare_names (gconstpointer name, gconstpointer other)
{
  return strcmp (*(gchar **) name, *(gchar **) other);
}

static GStrv
list_connectors (void)
{
  g_autoptr (GDir) folder = g_dir_open (SYSFS, 0, NULL);
  GPtrArray *names = g_ptr_array_new ();
  const gchar *name;

  while (folder && (name = g_dir_read_name (folder))) {
    if (g_pattern_match_simple ("card*-*", name) && !strstr (name, "Writeback"))
      g_ptr_array_add (names, g_strdup (name));
  }
  g_ptr_array_sort (names, compare_names);
  g_ptr_array_add (names, NULL);
  return (GStrv) g_ptr_array_free (names, FALSE);
}

static gboolean
choose (QmConnector *self, const gchar *wish, GError **error)
{
  g_auto (GStrv) names = list_connectors ();
  g_autofree gchar *all = g_strjoinv (", ", names);
  gboolean exists = FALSE, is_taken = FALSE;

  for (GStrv name = names; *name; name++) {
    if (!is_wished (*name, wish))
      continue;
    exists = TRUE;
    if (is_open (*name)) {
      is_taken = TRUE;
    } else if (is_plugged (*name)) {
      self->name = g_strdup (*name);
      return TRUE;
    }
  }

  if (!*names)
    return fail (error, "this machine has no graphics card with a KMS driver");
  if (!exists)
    return fail (error, "there is no connector \"%s\". There are: %s", wish, all);
  if (is_taken)
    return fail (error, "another screen has the display");
  return fail (error, "no display is plugged into %s", *wish ? wish : all);
}

static gboolean
shares_card (const QmConnector *self, const QmConnector *other)
{
  return strncmp (self->name, other->name, without_card (self->name) - self->name) == 0;
}

static gboolean
open_card (QmConnector *self, GError **error)
{
  g_autofree gchar *path =
      g_strdup_printf ("/dev/dri/%.*s", (int) strcspn (self->name, "-"), self->name);
  GList *link = open_connectors;

  while (link && !shares_card (self, link->data))
    link = link->next;
  self->card_fd = link ? fcntl (((QmConnector *) link->data)->card_fd, F_DUPFD_CLOEXEC, 0)
                       : open (path, O_RDWR | O_CLOEXEC);

  gint cause = errno;

  return self->card_fd >= 0 ||
      fail (error, "cannot open %s: %s%s", path, g_strerror (cause),
          cause == EACCES ? ". Add this user to the group \"video\"" : "");
}

static drmModeConnector *
probe (QmConnector *self, const drmModeRes *card)
{
  for (gint i = 0; i < card->count_connectors; i++) {
    g_autoptr (drmModeConnector) known =
        drmModeGetConnectorCurrent (self->card_fd, card->connectors[i]);
    const gchar *type = known ? drmModeGetConnectorTypeName (known->connector_type) : NULL;
    g_autofree gchar *name =
        type ? g_strdup_printf ("%s-%u", type, known->connector_type_id) : NULL;

    if (g_strcmp0 (name, without_card (self->name)) == 0)
      return drmModeGetConnector (self->card_fd, card->connectors[i]);
  }
  return NULL;
}

/* The kernel lists the preferred mode first. */
static gboolean
choose_mode (const drmModeConnector *connector, gint *width, gint *height, GError **error)
{
  g_autoptr (GString) sizes = g_string_new (NULL);

  for (gint i = 0; i < connector->count_modes; i++) {
    const drmModeModeInfo *mode = &connector->modes[i];
    g_autofree gchar *size = g_strdup_printf (" %dx%d", mode->hdisplay, mode->vdisplay);

    if (*width == 0 || (*width == mode->hdisplay && *height == mode->vdisplay)) {
      *width = mode->hdisplay;
      *height = mode->vdisplay;
      return TRUE;
    }
    if (!strstr (sizes->str, size))
      g_string_append (sizes, size);
  }
  return fail (error, "the display cannot show %dx%d. It has:%s", *width, *height, sizes->str);
}

static gboolean
is_crtc_taken (const QmConnector *self, guint32 crtc)
{
  for (GList *link = open_connectors; link; link = link->next) {
    if (shares_card (self, link->data) && ((QmConnector *) link->data)->crtc == crtc)
      return TRUE;
  }
  return FALSE;
}

/* The one that drives the connector already, or else a free one that can. 0 if there is none. */
static guint32
choose_crtc (const QmConnector *self, const drmModeRes *card, const drmModeConnector *connector)
{
  guint32 crtc = 0;

  for (gint e = 0; e < connector->count_encoders; e++) {
    g_autoptr (drmModeEncoder) encoder = drmModeGetEncoder (self->card_fd, connector->encoders[e]);

    for (gint c = 0; encoder && c < card->count_crtcs; c++) {
      if (!(encoder->possible_crtcs & (1U << c)) || is_crtc_taken (self, card->crtcs[c]))
        continue;
      if (encoder->encoder_id == connector->encoder_id && encoder->crtc_id == card->crtcs[c])
        return card->crtcs[c];
      /* The last, as the console takes them from the first. */
      crtc = card->crtcs[c];
    }
  }
  return crtc;
}

static gboolean
lease (QmConnector *self, gint *width, gint *height, GError **error)
{
  g_autoptr (drmModeRes) card = drmModeGetResources (self->card_fd);
  g_autoptr (drmModeConnector) connector = card ? probe (self, card) : NULL;
  guint32 lessee;

  if (!connector || connector->count_modes == 0)
    return fail (error, "no display answers on %s", self->name);
  if (!choose_mode (connector, width, height, error))
    return FALSE;
  self->crtc = choose_crtc (self, card, connector);
  if (!self->crtc)
    return fail (error, "the graphics card cannot drive another display");

  /* The CRTC's primary plane comes with it. */
  self->lease_fd = drmModeCreateLease (
      self->card_fd, (guint32[]){ connector->connector_id, self->crtc }, 2, O_CLOEXEC, &lessee);
  if (self->lease_fd == -EACCES)
    return fail (error, "another program has %s. On a desktop, use output=fullscreen", self->name);
  return self->lease_fd >= 0 ||
      fail (error, "cannot take %s: %s", self->name, g_strerror (-self->lease_fd));
}

QmConnector *
qm_connector_open (const gchar *wish, gint *width, gint *height, GError **error)
{
  QmConnector *self = g_new (QmConnector, 1);

  *self = (QmConnector){ .card_fd = -1, .lease_fd = -1 };
  g_mutex_lock (&lock);

  gboolean opened =
      choose (self, wish, error) && open_card (self, error) && lease (self, width, height, error);

  if (opened)
    open_connectors = g_list_prepend (open_connectors, self);
  g_mutex_unlock (&lock);
  if (!opened)
    g_clear_pointer (&self, qm_connector_free);
  return self;
}

void
qm_connector_free (QmConnector *connector)
{
  g_mutex_lock (&lock);
  open_connectors = g_list_remove (open_connectors, connector);
  if (connector->lease_fd >= 0)
    close (connector->lease_fd);
  if (connector->card_fd >= 0)
    close (connector->card_fd);
  g_mutex_unlock (&lock);
  g_free (connector->name);
  g_free (connector);
}

gint
qm_connector_get_fd (const QmConnector *connector)
{
  return connector->lease_fd;
}

gboolean
qm_connector_check_plugged (const QmConnector *connector, GError **error)
{
  return is_plugged (connector->name) ||
      fail (error, "the display on %s was unplugged or switched off", connector->name);
}
