#include "ui/phone/alert/keys.h"

#include "ui/phone/line/line.h"

#define MAX_NUMBERS 16

static const QmKey keys[] = {
  { "call", QM_KEY_TEXT, NULL, "Numbers or SIP URIs to call on an alarm, with commas between" },
  { "call-ring", QM_KEY_DURATION, "30", "How long each number may ring", 1, 300 },
  { "call-listen", QM_KEY_DURATION, "40", "How long whoever answers has to acknowledge", 1, 300 },
  { "call-rounds", QM_KEY_INTEGER, "10", "How often to go through the list", 1, 1000 },
  { "call-pause", QM_KEY_DURATION, "2min", "How long to wait between rounds", 1, 86400 },
  { NULL },
};

GStrv
qm_alert_get_numbers (const QmSettings *alarm)
{
  const gchar *list = alarm ? qm_settings_get_text (alarm, "call") : NULL;
  g_auto (GStrv) parts = g_strsplit (list ? list : "", ",", -1);
  g_autoptr (GStrvBuilder) numbers = g_strv_builder_new ();

  for (GStrv part = parts; *part; part++) {
    if (*g_strstrip (*part))
      g_strv_builder_add (numbers, *part);
  }
  return g_strv_builder_end (numbers);
}

/* A mistake here would show only on the night of the alarm, so nothing is guessed at: "201 202" may
 * be one number or two, and "201;202" would pass for a host with a parameter. */
static gboolean
check_number (const QmSettings *phone, const gchar *number, GError **error)
{
  if (!g_regex_match_simple (
          "^(sips?:.*|.*@.*|\\+?[-*#\\w]+)\\z", number, G_REGEX_CASELESS | G_REGEX_RAW, 0)) {
    return qm_settings_refuse (error,
        "write a number without spaces, dots or brackets, as in +15555550123, or a URI such as "
        "sip:ann@192.168.1.30. Put commas between them");
  }
  return qm_line_can_call (phone, number, error);
}

static void
check (QmRoomFile *file, const QmSettings *alarm)
{
  const QmSettings *phone = qm_room_file_find (file, "phone", NULL);
  g_auto (GStrv) numbers = qm_alert_get_numbers (alarm);

  if (numbers[0] && !phone) {
    qm_room_file_refuse (
        file, alarm, "call", "\"call\" needs a telephone line. Add a [phone] section");
    return;
  }
  if (g_strv_length (numbers) > MAX_NUMBERS) {
    qm_room_file_refuse (file, alarm, "call", "\"call\" takes at most %d numbers", MAX_NUMBERS);
    return;
  }
  for (GStrv number = numbers; *number; number++) {
    g_autoptr (GError) error = NULL;

    if (!check_number (phone, *number, &error))
      qm_room_file_refuse (file, alarm, "call", "cannot call \"%s\": %s", *number, error->message);
  }
}

const QmSectionSpec qm_alert_sections[] = { { "alarm", FALSE, keys, check }, { NULL } };
