#include "ui/room/screens/output.h"

#include <string.h>

QmChores qm_screen_chores;

static const QmOutput *const outputs[] = {
  &qm_composite_output,
  &qm_file_output,
  &qm_fullscreen_output,
  &qm_kms_output,
  &qm_rtsp_output,
  &qm_srt_output,
  &qm_window_output,
};

const QmOutput *
qm_output_find (const QmSettings *settings)
{
  const gchar *output = qm_settings_get_text (settings, "output");

  if (!output)
    return NULL;

  g_autofree gchar *scheme =
      g_path_is_absolute (output) ? NULL : g_strndup (output, strcspn (output, ":"));

  for (guint i = 0; i < G_N_ELEMENTS (outputs); i++) {
    if (g_strcmp0 (outputs[i]->scheme, scheme) == 0)
      return outputs[i];
  }
  return NULL;
}

const gchar *
qm_output_get_argument (const QmSettings *settings)
{
  const gchar *colon = strchr (qm_settings_get_text (settings, "output"), ':');

  return colon ? colon + 1 : "";
}

QmEncoding
qm_output_get_encoding (const QmSettings *settings)
{
  QmEncoding encoding = { QM_CODEC_H264, .rate = qm_settings_get_integer (settings, "rate"),
    .bitrate = qm_settings_get_integer (settings, "bitrate") };

  qm_settings_get_size (settings, "size", &encoding.width, &encoding.height);
  return encoding;
}

GPtrArray *
qm_output_get_earlier (const QmRoomFile *file, const QmSettings *settings)
{
  g_autoptr (GPtrArray) all = qm_room_file_get_sections (file, "screen");
  GPtrArray *earlier = g_ptr_array_new ();

  for (guint i = 0; i < all->len && all->pdata[i] != settings; i++) {
    if (qm_output_find (all->pdata[i]) == qm_output_find (settings))
      g_ptr_array_add (earlier, all->pdata[i]);
  }
  return earlier;
}
