#include "hw/pan/location.h"

#include <string.h>

#include "hw/composite/output/command.h"
#include "hw/pan/driver.h"
#include "hw/pan/serial.h"

#define DEFAULT_SPEED 50
#define MAX_TIMEOUT_MS 60000

static const QmPanDriver *const drivers[] = { &qm_pelco_d_driver, &qm_visca_driver, &qm_v4l2_driver,
  &qm_line13_driver };

static const QmPanDriver *
find_driver (const gchar *scheme, GError **error)
{
  g_autoptr (GString) examples = g_string_new (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (drivers); i++) {
    if (g_ascii_strcasecmp (drivers[i]->scheme, scheme) == 0)
      return drivers[i];
    g_string_append_printf (examples, "%s%s", i ? ", " : "", drivers[i]->example);
  }
  qm_pan_fail (error, QM_PAN_ERROR_INVALID, "there is no driver \"%s\". Write one of %s", scheme,
      examples->str);
  return NULL;
}

static gboolean
parse_number (const gchar *name, const gchar *value, guint max, guint *number, GError **error)
{
  guint64 parsed;

  if (!g_ascii_string_to_unsigned (value, 10, 1, max, &parsed, NULL))
    return qm_pan_fail (error, QM_PAN_ERROR_INVALID,
        "\"%s\" cannot be \"%s\": it must be a whole number from 1 to %u", name, value, max);
  *number = parsed;
  return TRUE;
}

/* 1 and 2 are in the original's table. A receiver with more cameras has bytes of its own. */
static gboolean
parse_camera (const gchar *value, guint *address, GError **error)
{
  gboolean is_byte = g_str_has_prefix (value, "0x");
  g_autofree gchar *name = g_strconcat (is_byte ? "" : "camera-", value, NULL);
  gint code;

  if (!qm_line_command_parse (name, &code, NULL))
    return qm_pan_fail (error, QM_PAN_ERROR_INVALID,
        "\"camera\" cannot be \"%s\": it must be 1, 2, or the receiver's byte such as 0x70", value);

  const gchar *meaning = qm_line_command_name (code);

  *address = code;
  return g_str_has_prefix (meaning, "camera-") ||
      (g_str_equal (meaning, "automatic") && code != G_MAXUINT8) ||
      qm_pan_fail (error, QM_PAN_ERROR_INVALID, "\"camera\" cannot be %s, which means \"%s\"",
          value, meaning);
}

static gboolean
parse_option (QmPanLocation *location, const gchar *name, const gchar *value, GError **error)
{
  const QmPanDriver *driver = location->driver;
  g_auto (GStrv) known = g_strsplit (driver->options, " ", -1);
  guint timeout_ms = 0;

  if (!g_strv_contains ((const gchar *const *) known, name))
    return qm_pan_fail (error, QM_PAN_ERROR_INVALID, "%s has no option \"%s\". It takes: %s",
        driver->scheme, name, *known ? driver->options : "none");
  if (g_str_equal (name, "address"))
    return parse_number (name, value, driver->max_address, &location->address, error);
  if (g_str_equal (name, "camera"))
    return parse_camera (value, &location->address, error);
  if (g_str_equal (name, "baud"))
    return qm_serial_parse_baud (value, &location->baud, error);
  if (g_str_equal (name, "position")) {
    location->wants_position = g_str_equal (value, "yes");
    return location->wants_position || g_str_equal (value, "no") ||
        qm_pan_fail (error, QM_PAN_ERROR_INVALID, "\"position\" must be yes or no");
  }
  if (!parse_number (name, value, MAX_TIMEOUT_MS, &timeout_ms, error))
    return FALSE;
  location->patience = timeout_ms * G_TIME_SPAN_MILLISECOND;
  return TRUE;
}

static gboolean
parse_options (QmPanLocation *location, const gchar *text, GError **error)
{
  g_autofree gchar *lower = g_ascii_strdown (text, -1);
  g_auto (GStrv) options = g_strsplit (lower, "&", -1);

  for (GStrv option = options; *option; option++) {
    g_auto (GStrv) parts = g_strsplit (*option, "=", 2);

    if (parts[0] &&
        !parse_option (
            location, g_strstrip (parts[0]), parts[1] ? g_strstrip (parts[1]) : "", error))
      return FALSE;
  }
  return TRUE;
}

gboolean
qm_pan_location_parse (QmPanLocation *location, const gchar *text, GError **error)
{
  const gchar *rest = text + strcspn (text, ":?"), *options = strrchr (rest, '?');
  g_autofree gchar *scheme = g_strndup (text, rest - text);
  const QmPanDriver *driver = find_driver (g_strstrip (scheme), error);

  *location = (QmPanLocation){ driver };
  if (!driver)
    return FALSE;

  rest += *rest == ':';
  location->device = g_strndup (rest, options ? (gsize) (options - rest) : strlen (rest));
  location->address = 1;
  location->baud = driver->baud;
  location->patience = driver->timeout_ms * G_TIME_SPAN_MILLISECOND;
  location->speed = DEFAULT_SPEED;
  location->abilities = driver->abilities;
  if (driver == &qm_line13_driver)
    parse_camera ("1", &location->address, NULL);
  if (!*g_strstrip (location->device) && driver != &qm_v4l2_driver)
    return qm_pan_fail (error, QM_PAN_ERROR_INVALID, "say where it is, as in %s", driver->example);
  return !options || parse_options (location, options + 1, error);
}

void
qm_pan_location_clear (QmPanLocation *location)
{
  g_clear_pointer (&location->device, g_free);
}
