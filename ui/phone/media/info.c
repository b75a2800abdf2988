#include "ui/phone/media/info.h"

#include <string.h>

#include "mixer/dtmf/keys.h"

#define MAX_BODY 2048
#define MAX_DURATION_MS 10000

/* The key itself, or its number as an event. */
static gchar
parse_key (const gchar *text)
{
  gchar key = g_ascii_toupper (text[0]);
  guint64 number;

  if (key && !text[1] && qm_dtmf_number (key) >= 0)
    return key;
  return g_ascii_string_to_unsigned (text, 10, 0, 255, &number, NULL) ? qm_dtmf_key (number) : 0;
}

static void
parse_relay (QmInfo *info, const gchar *text)
{
  g_auto (GStrv) lines = g_strsplit_set (text, "\r\n", -1);

  for (gchar **line = lines; *line; line++) {
    gchar *value = strchr (*line, '=');

    if (!value)
      continue;
    *value++ = '\0';
    g_strstrip (*line);
    g_strstrip (value);
    if (g_ascii_strcasecmp (*line, "Signal") == 0) {
      info->key = parse_key (value);
    } else if (g_ascii_strcasecmp (*line, "Duration") == 0) {
      gint64 duration = g_ascii_strtoll (value, NULL, 10);

      info->duration = CLAMP (duration, 0, MAX_DURATION_MS) * G_TIME_SPAN_MILLISECOND;
    }
  }
}

gboolean
qm_info_parse (QmInfo *info, const gchar *type, const gchar *body, gsize length)
{
  g_autofree gchar *text = g_strndup (body ? body : "", body ? MIN (length, MAX_BODY) : 0);

  *info = (QmInfo){ 0 };
  if (!type)
    return FALSE;
  if (g_ascii_strcasecmp (type, "application/dtmf-relay") == 0)
    parse_relay (info, text);
  else if (g_ascii_strcasecmp (type, "application/dtmf") == 0)
    info->key = parse_key (g_strstrip (text));
  else if (g_ascii_strcasecmp (type, "application/media_control+xml") == 0)
    info->wants_key_frame = strstr (text, "picture_fast_update") != NULL;
  else
    return FALSE;
  return TRUE;
}
