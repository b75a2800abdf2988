/* The original's relay: runs the user's command for an event, where a section such as [room], or
 * the event's station, has a key "on-EVENT". Commands run one at a time, in order, so that "off"
 * never overtakes "on". */

#include <gio/gio.h>
#include <unistd.h>

#include "ui/common/wait.h"
#include "ui/room/events.h"
#include "ui/room/room.h"

#define MAX_WAITING 64
#define TIME_LIMIT_SECONDS 30
#define STOPPING_PATIENCE (5 * G_TIME_SPAN_SECOND)

typedef struct {
  gchar *key;
  GStrv argv;
  GSubprocessLauncher *launcher;
} Job;

typedef struct {
  QmRoom *room;
  GQueue jobs; /* the first is running */
  GSubprocess *process;
  GCancellable *stopped;
  guint time_limit;
} Relay;

#define ON_JOIN "on-join", QM_KEY_COMMAND, NULL, "A command to run when a station joins"
#define ON_LEAVE "on-leave", QM_KEY_COMMAND, NULL, "A command to run when a station leaves"

static const QmKey room_keys[] = {
  { "on-start", QM_KEY_COMMAND, NULL, "A command to run when a meeting starts" },
  { "on-end", QM_KEY_COMMAND, NULL, "A command to run when a meeting ends" },
  { ON_JOIN },
  { ON_LEAVE },
  { "on-fault", QM_KEY_COMMAND, NULL, "A command to run when a device, screen or disk fails" },
  { NULL },
};
static const QmKey station_keys[] = { { ON_JOIN }, { ON_LEAVE }, { NULL } };

static void
check_programs (QmRoomFile *file, const QmSettings *section, const QmKey *keys)
{
  for (const QmKey *key = keys; key && key->name; key++) {
    g_auto (GStrv) argv = key->type == QM_KEY_COMMAND && g_str_has_prefix (key->name, "on-")
        ? qm_settings_get_command (section, key->name)
        : NULL;
    g_autofree gchar *program = argv ? g_find_program_in_path (argv[0]) : NULL;

    if (argv && !program)
      qm_room_file_warn (
          file, section, key->name, "\"%s\" is not a program that can be run here", argv[0]);
  }
}

/* Every file has a [room], so its check sees to the commands of all features. */
static void
check (QmRoomFile *file, const QmSettings *room)
{
  for (const QmFeature *const *feature = qm_features; *feature; feature++) {
    for (const QmSectionSpec *spec = (*feature)->sections; spec && spec->type; spec++) {
      g_autoptr (GPtrArray) sections = qm_room_file_get_sections (file, spec->type);

      for (guint i = 0; i < sections->len; i++)
        check_programs (file, sections->pdata[i], spec->keys);
    }
  }
}

static void
job_free (gpointer data)
{
  Job *job = data;

  g_object_unref (job->launcher);
  g_strfreev (job->argv);
  g_free (job->key);
  g_free (job);
}

static void run_next (Relay *self);

static void
finish_job (Relay *self, const GError *error)
{
  Job *job = g_queue_peek_head (&self->jobs);

  if (error) {
    g_autofree gchar *reason = g_strdup_printf ("%s: %s", job->argv[0], error->message);

    qm_room_report (self->room, NULL, NULL, job->key, reason);
  }
  job_free (g_queue_pop_head (&self->jobs));
  g_clear_handle_id (&self->time_limit, g_source_remove);
  g_clear_object (&self->process);
  run_next (self);
}

static void
on_exit_of_job (GObject *process, GAsyncResult *result, gpointer self)
{
  g_autoptr (GError) error = NULL;

  g_subprocess_wait_check_finish (G_SUBPROCESS (process), result, &error);
  if (!g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    finish_job (self, error);
}

static gboolean
on_time_limit (gpointer data)
{
  Relay *self = data;

  self->time_limit = 0;
  g_subprocess_force_exit (self->process);
  return G_SOURCE_REMOVE;
}

static void
run_next (Relay *self)
{
  g_autoptr (GError) error = NULL;
  const Job *job = g_queue_peek_head (&self->jobs);

  if (!job)
    return;

  self->process =
      g_subprocess_launcher_spawnv (job->launcher, (const gchar *const *) job->argv, &error);
  if (!self->process) {
    finish_job (self, error);
    return;
  }
  self->time_limit = g_timeout_add_seconds (TIME_LIMIT_SECONDS, on_time_limit, self);
  g_subprocess_wait_check_async (self->process, self->stopped, on_exit_of_job, self);
}

static gboolean
export_field (GQuark field, const GValue *value, gpointer launcher)
{
  g_autofree gchar *upper = g_ascii_strup (g_quark_to_string (field), -1);
  g_autofree gchar *name = g_strconcat ("QUADMEET_", g_strdelimit (upper, "-", '_'), NULL);
  g_autofree gchar *text = qm_event_value_to_text (value);

  g_subprocess_launcher_setenv (launcher, name, text ? text : "", TRUE);
  return TRUE;
}

static void
add_job (Relay *self, const QmSettings *section, const gchar *key, const GstStructure *event)
{
  if (!section || !qm_settings_is_set (section, key))
    return;
  if (self->jobs.length == MAX_WAITING) {
    qm_room_report (self->room, NULL, NULL, key, "skipped, as too many commands are waiting");
    return;
  }

  GSubprocessLauncher *launcher = g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_NONE);
  Job job = { g_strdup (key), qm_settings_get_command (section, key), launcher };

  /* Standard output is for events alone. */
  g_subprocess_launcher_take_stdout_fd (launcher, dup (STDERR_FILENO));
  g_subprocess_launcher_set_cwd (launcher, qm_settings_get_folder (section));
  g_subprocess_launcher_unsetenv (launcher, "NOTIFY_SOCKET");
  g_subprocess_launcher_setenv (launcher, "QUADMEET_EVENT", gst_structure_get_name (event), TRUE);
  g_subprocess_launcher_setenv (launcher, "QUADMEET_ROOM", qm_room_get_path (self->room), TRUE);
  gst_structure_foreach (event, export_field, launcher);

  g_queue_push_tail (&self->jobs, g_memdup2 (&job, sizeof job));
  if (self->jobs.length == 1)
    run_next (self);
}

static gboolean
has_command (const QmSectionSpec *spec, const gchar *name)
{
  for (const QmKey *key = spec->keys; key && key->name; key++) {
    if (key->type == QM_KEY_COMMAND && g_str_equal (key->name, name))
      return TRUE;
  }
  return FALSE;
}

/* From the sections without names, or else from the named one that the event is about. */
static void
add_jobs (Relay *self, gboolean named, const gchar *key, const GstStructure *event)
{
  const QmRoomFile *file = qm_room_get_file (self->room);

  for (const QmFeature *const *feature = qm_features; *feature; feature++) {
    for (const QmSectionSpec *spec = (*feature)->sections; spec && spec->type; spec++) {
      const gchar *name = named ? gst_structure_get_string (event, spec->type) : NULL;

      if (spec->named == named && (name || !named) && has_command (spec, key))
        add_job (self, qm_room_file_find (file, spec->type, name), key, event);
    }
  }
}

static void
on_event (gpointer self, const GstStructure *event)
{
  g_autofree gchar *key = g_strconcat ("on-", gst_structure_get_name (event), NULL);

  /* A command for faults that fails must not call itself. */
  if (g_strcmp0 (gst_structure_get_string (event, "part"), key) == 0)
    return;

  add_jobs (self, FALSE, key, event);
  add_jobs (self, TRUE, key, event);
}

static gpointer
start (QmRoom *room)
{
  return g_memdup2 (&(Relay){ room, .stopped = g_cancellable_new () }, sizeof (Relay));
}

static gboolean
is_idle (gpointer self)
{
  return g_queue_is_empty (&((Relay *) self)->jobs);
}

static void
stop (gpointer data)
{
  Relay *self = data;

  qm_wait_until (is_idle, self, STOPPING_PATIENCE);
  g_cancellable_cancel (self->stopped);
  g_clear_handle_id (&self->time_limit, g_source_remove);
  g_clear_object (&self->process);
  g_queue_clear_full (&self->jobs, job_free);
  g_object_unref (self->stopped);
  g_free (self);
}

static const QmSectionSpec sections[] = {
  { "room", FALSE, room_keys, check },
  { "station", TRUE, station_keys },
  { NULL },
};

const QmFeature qm_relay_feature = {
  .sections = sections, .start = start, .event = on_event, .stop = stop
};
