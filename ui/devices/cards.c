#include <string.h>

#include "ui/devices/finders.h"
#include "ui/devices/sysfs.h"

/* What the group in @pattern matches in a line of one of ALSA's tables, or NULL. */
static gchar *
look_up (const gchar *root, const gchar *table, const gchar *pattern)
{
  g_autofree gchar *path = g_build_filename (root, "proc/asound", table, NULL), *text = NULL;
  g_autoptr (GRegex) regex = g_regex_new (pattern, G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  if (!g_file_get_contents (path, &text, NULL, NULL) || !g_regex_match (regex, text, 0, &match))
    return NULL;

  g_autofree gchar *found = g_match_info_fetch (match, 1);

  return qm_sysfs_make_printable (found);
}

/* The tables have lines such as " 1 [C920    ]: USB-Audio - HD Pro Webcam C920" and
 * "00-03: HDMI 0 : HDMI 0 : playback 1". */
static gchar *
name_of (const gchar *root, const gchar *card, const gchar *pcm)
{
  g_autofree gchar *card_line = g_strdup_printf ("^ *%s \\[.*?\\]: .*? - (.+)$", card);
  g_autofree gchar *pcm_line = g_strdup_printf ("^0*%s-0*%s: (.+?) : ", card, pcm);
  g_autofree gchar *card_name = look_up (root, "cards", card_line);
  g_autofree gchar *pcm_name = look_up (root, "pcm", pcm_line);

  return card_name ? g_strjoin (", ", card_name, pcm_name, NULL) : NULL;
}

static gchar *
id_of (const gchar *folder, const gchar *card)
{
  g_autofree gchar *attributes = g_build_filename (folder, card, NULL);

  return qm_sysfs_read (attributes, "id");
}

/* The kernel calls cards of one name "Device", "Device_1" and so on, as it comes upon them. */
static gboolean
is_numbered_after (const gchar *id, const gchar *first)
{
  const gchar *suffix = strrchr (id, '_');

  /* A long name is cut to make room for the number. */
  return suffix && g_regex_match_simple ("^_[0-9A-F]$", suffix, 0, 0) &&
      strncmp (id, first, suffix - id) == 0;
}

static gboolean
has_namesake (const gchar *folder, const gchar *id)
{
  g_auto (GStrv) cards = qm_sysfs_list (folder, "^card\\d+$");

  for (GStrv card = cards; *card; card++) {
    g_autofree gchar *other = id_of (folder, *card);

    if (other && !g_str_equal (id, other) &&
        (is_numbered_after (id, other) || is_numbered_after (other, id)))
      return TRUE;
  }
  return FALSE;
}

void
qm_find_cards (QmDevices *devices, const gchar *root)
{
  g_autofree gchar *folder = g_build_filename (root, "sys/class/sound", NULL);
  g_auto (GStrv) entries = qm_sysfs_list (folder, "^pcmC\\d+D\\d+[cp]$");

  for (GStrv entry = entries; *entry; entry++) {
    g_auto (GStrv) numbers = g_strsplit_set (*entry + strlen ("pcmC"), "Dcp", -1);
    g_autofree gchar *card = g_strconcat ("card", numbers[0], NULL), *id = id_of (folder, card);
    QmDeviceKind kind = g_str_has_suffix (*entry, "c") ? QM_DEVICE_MICROPHONE : QM_DEVICE_SPEAKER;

    if (!id)
      continue;

    QmDevice *device = g_new0 (QmDevice, 1);

    device->location = g_strdup_printf ("alsa:hw:CARD=%s,DEV=%s", id, numbers[1]);
    device->name = name_of (root, numbers[0], numbers[1]);
    device->port = qm_sysfs_get_port (folder, card);
    device->denied = qm_sysfs_is_denied (root, "dev/snd", *entry);
    device->movable = device->port && has_namesake (folder, id);
    g_ptr_array_add (devices->of[kind], device);
  }
}
