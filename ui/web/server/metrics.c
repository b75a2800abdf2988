#include "ui/web/server/metrics.h"

#include "ui/media/tap.h"
#include "ui/room/views.h"

/* Counted in streaming threads, whose callbacks hold references. */
typedef struct {
  _Atomic guint64 overruns;
} Counts;

struct _QmMetrics {
  QmRoom *room;
  Counts *counts;
  gulong overrun_handler;
  guint64 reconnects, faults, wrong_codes, wrong_logins, alarms, clips;
};

static void
count_overrun (GstBus *bus, GstMessage *message, Counts *counts)
{
  if (gst_message_has_name (message, "quadsrc-overrun"))
    counts->overruns++;
}

static void
release_counts (gpointer counts, GClosure *closure)
{
  g_atomic_rc_box_release (counts);
}

void
qm_metrics_count (QmMetrics *self, const GstStructure *event)
{
  self->reconnects += gst_structure_has_name (event, "recovered") &&
      (gst_structure_has_field (event, "station") || gst_structure_has_field (event, "screen"));
  self->faults += gst_structure_has_name (event, "fault");
  self->wrong_codes += gst_structure_has_name (event, "wrong-code");
  self->wrong_logins += gst_structure_has_name (event, "wrong-login");
  self->alarms +=
      gst_structure_has_name (event, "alarm") && !gst_structure_has_field (event, "restored");
  self->clips += gst_structure_has_name (event, "clipped");
}

static guint
count_rows (JsonObject *state, const gchar *list, const gchar *flag)
{
  JsonArray *rows =
      json_object_has_member (state, list) ? json_object_get_array_member (state, list) : NULL;
  guint count = 0;

  for (guint i = 0; rows && i < json_array_get_length (rows); i++)
    count +=
        !flag || json_object_get_boolean_member (json_array_get_object_element (rows, i), flag);
  return count;
}

/* An empty object if the room has no such part. */
static JsonObject *
take_part (JsonObject *state, const gchar *name)
{
  return json_object_has_member (state, name)
      ? json_object_ref (json_object_get_object_member (state, name))
      : json_object_new ();
}

static gboolean
is_in_state (JsonObject *part, const gchar *state)
{
  return g_str_equal (json_object_get_string_member_with_default (part, "state", ""), state);
}

GBytes *
qm_metrics_write (QmMetrics *self)
{
  g_autoptr (JsonObject) state = qm_room_describe (self->room);
  g_autoptr (JsonObject) alarm = take_part (state, "alarm");
  g_autoptr (JsonObject) archive = take_part (state, "archive");
  const struct {
    const gchar *name, *help;
    guint64 value;
  } metrics[] = {
    { "frames_total", "Frames that the mixers of all views have made", qm_views_count_frames () },
    { "frames_late_total", "Of those, frames made over 33 ms after they were due",
        qm_views_count_late_frames () },
    { "frames_dropped_total", "Frames that a screen, encoder or viewer had no room for",
        qm_taps_count_dropped_frames () },
    { "reconnects_total", "Times that a station's device or a screen came back", self->reconnects },
    { "overruns_total", "Times that a sound card's input was not read in time",
        self->counts->overruns },
    { "faults_total", "Faults of any kind", self->faults },
    { "wrong_codes_total", "Wrong codes from callers and guests", self->wrong_codes },
    { "wrong_logins_total", "Wrong passwords and tokens", self->wrong_logins },
    { "mixing", "Whether the mixer has made a frame lately", qm_room_is_mixing (self->room) },
    { "recording", "Whether recording is on", json_object_get_boolean_member (state, "recording") },
    { "stations", "Stations, with callers and guests", count_rows (state, "stations", NULL) },
    { "stations_joined", "Stations in the meeting", count_rows (state, "stations", "joined") },
    { "callers", "Telephone calls", count_rows (state, "calls", NULL) },
    { "guests", "Guests in browsers", json_object_get_int_member (state, "guests") },
    { "viewers", "Consoles that watch live", json_object_get_int_member (state, "viewers") },
    { "alarms_total", "Times that a camera raised the alarm", self->alarms },
    { "alarm_armed", "Whether the alarm is armed or raised",
        is_in_state (alarm, "armed") || is_in_state (alarm, "alarm") },
    { "alarm_raised", "Whether the alarm is raised", is_in_state (alarm, "alarm") },
    { "alarm_cameras", "Cameras that can raise the alarm", count_rows (alarm, "cameras", NULL) },
    { "alarm_cameras_lost", "Of those, the lost ones", count_rows (alarm, "cameras", "lost") },
    { "alarm_cameras_covered", "Of those, the covered ones",
        count_rows (alarm, "cameras", "covered") },
    { "clips_total", "Clips that have ended", self->clips },
    { "archive_clips", "Clips in the archive",
        json_object_get_int_member_with_default (archive, "clips", 0) },
    { "archive_stills", "Stills in the archive",
        json_object_get_int_member_with_default (archive, "stills", 0) },
    { "archive_bytes", "The size of both",
        json_object_get_int_member_with_default (archive, "bytes", 0) },
    { "archive_failing", "Whether the archive cannot be written", is_in_state (archive, "fault") },
  };
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (metrics); i++) {
    const gchar *name = metrics[i].name;

    g_string_append_printf (text,
        "# HELP quadmeet_%s %s.\n# TYPE quadmeet_%s %s\nquadmeet_%s %" G_GUINT64_FORMAT "\n", name,
        metrics[i].help, name, g_str_has_suffix (name, "_total") ? "counter" : "gauge", name,
        metrics[i].value);
  }
  return g_string_free_to_bytes (text);
}

QmMetrics *
qm_metrics_new (QmRoom *room)
{
  QmMetrics *self = g_new (QmMetrics, 1);
  GstBus *bus = GST_ELEMENT_BUS (qm_room_get_pipeline (room));

  *self = (QmMetrics){ room, g_atomic_rc_box_new0 (Counts) };
  gst_bus_enable_sync_message_emission (bus);
  self->overrun_handler = g_signal_connect_data (bus, "sync-message::element",
      G_CALLBACK (count_overrun), g_atomic_rc_box_acquire (self->counts), release_counts, 0);
  return self;
}

void
qm_metrics_free (QmMetrics *self)
{
  GstBus *bus = GST_ELEMENT_BUS (qm_room_get_pipeline (self->room));

  g_signal_handler_disconnect (bus, self->overrun_handler);
  gst_bus_disable_sync_message_emission (bus);
  g_atomic_rc_box_release (self->counts);
  g_free (self);
}
