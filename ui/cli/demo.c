/* quadmeet demo: a whole meeting with no hardware. */

#include "ui/cli/commands.h"
#include "ui/cli/show.h"
#include "ui/common/console.h"
#include "ui/demo/station.h"
#include "ui/media/elements.h"

#define SUMMARY                                                                                    \
  "Four stations dial " QM_SCRIPT_CODE " and talk, in a window. With no display, it writes a file."

static gboolean
add_station (QmShow *show, QmScript *script, guint number, GError **error)
{
  GstBin *bin = qm_show_get_bin (show);
  const gchar *name = qm_station_name (number);
  QmShowStation station = { name, name, qm_station_add_camera (bin, script, number, error) };

  if (station.camera)
    station.microphone = qm_station_add_microphone (bin, script, number, error);
  return station.microphone && qm_show_add_station (show, &station, error);
}

gboolean
qm_command_demo (GStrv *args, GError **error)
{
  static const GOptionEntry no_entries[] = { G_OPTION_ENTRY_NULL };
  g_auto (QmShowOptions) options = QM_SHOW_OPTIONS_INIT (1280, 720);

  options.duration = QM_SCRIPT_SECONDS * GST_SECOND;
  if (!qm_show_options_parse (&options, "demo", SUMMARY, no_entries, args, error))
    return FALSE;
  if ((*args)[1])
    return qm_usage_error (error, "demo takes only options, not \"%s\"", (*args)[1]);
  if (!qm_elements_init (error))
    return FALSE;

  g_autoptr (GError) no_speech = NULL;
  g_autoptr (QmScript) script = qm_script_new (&no_speech);
  if (no_speech)
    qm_console_say ("The stations will hum. For speech, install espeak-ng: %s", no_speech->message);

  g_autoptr (QmShow) show = qm_show_new ("demo", &options, FALSE, error);
  if (!show)
    return FALSE;

  GObject *meeting = G_OBJECT (qm_show_get_meeting (show));
  g_object_set (meeting, "code", QM_SCRIPT_CODE, "border", 4, "show-muted", TRUE, "show-talker",
      TRUE, "idle-text", "Dial " QM_SCRIPT_CODE " to join", NULL);
  gst_util_set_object_arg (meeting, "scaling", "fill");
  for (guint number = 0; number < QM_N_PLACES; number++) {
    if (!add_station (show, script, number, error))
      return FALSE;
  }
  return qm_show_play (show, options.duration, error);
}
