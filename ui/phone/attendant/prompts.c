#include "ui/phone/attendant/prompts.h"

#include <math.h>
#include <string.h>

#include "ui/common/wait.h"
#include "ui/demo/voice.h"
#include "ui/media/elements.h"
#include "ui/room/station.h"

#define RATE 48000
#define BYTES_PER_SECOND (RATE * sizeof (gint16))
#define MAX_SECONDS 60
#define PATIENCE_SECONDS 10
#define VOICE "en-us"
/* Both lie under the tones of a keypad. */
#define LOW_BEEP 400
#define HIGH_BEEP 620
#define BEEP_LENGTH 6000 /* samples */
#define BEEP_AMPLITUDE 0.25

static const struct {
  const gchar *name;
  const gchar *beeps; /* high and low */
  const gchar *text;
} script[QM_N_PROMPTS] = {
  [QM_PROMPT_CODE] = { "code", "H", "Please enter the code." },
  [QM_PROMPT_INVITATION] = { "invitation", "H", "You are invited to a meeting. To join, press 1." },
  [QM_PROMPT_JOINED] = { "joined", "LHH", "You are in. For the menu, press star." },
  [QM_PROMPT_WRONG] = { "wrong", "LL", "Wrong code. Please try again." },
  [QM_PROMPT_TOO_MANY] = { "too-many", "LLLL", "Too many wrong codes. Goodbye." },
  [QM_PROMPT_SHUT_OUT] = { "shut-out", "LLLL", "The meeting is locked. Goodbye." },
  [QM_PROMPT_BUSY] = { "busy", "LLLL", "There is no free place. Goodbye." },
  [QM_PROMPT_GOODBYE] = { "goodbye", "HLL", "Goodbye." },
  [QM_PROMPT_MENU] = { "menu", "HHH",
      "To mute or unmute, press star 1. To lock or unlock the meeting, star 2. "
      "To hear less, star 4. To hear more, star 6. To be quieter, star 7. To be louder, star 9. "
      "To watch a seat, star 5, and its number. To steer a camera, star 0. To leave, star 8." },
  [QM_PROMPT_MUTED] = { "muted", "HL", "Muted." },
  [QM_PROMPT_UNMUTED] = { "unmuted", "LH", "Unmuted." },
  [QM_PROMPT_LOCKED] = { "locked", "HL", "Meeting locked." },
  [QM_PROMPT_UNLOCKED] = { "unlocked", "LH", "Meeting unlocked." },
  [QM_PROMPT_LISTEN_LOUDER] = { "listen-louder", "H", "Louder." },
  [QM_PROMPT_LISTEN_QUIETER] = { "listen-quieter", "L", "Quieter." },
  [QM_PROMPT_TALK_LOUDER] = { "talk-louder", "H", "Microphone louder." },
  [QM_PROMPT_TALK_QUIETER] = { "talk-quieter", "L", "Microphone quieter." },
  [QM_PROMPT_VIEW] = { "view", "H", "View changed." },
  [QM_PROMPT_UNAVAILABLE] = { "unavailable", "LL", "There is no camera to steer." },
  [QM_PROMPT_STEERING] = { "steering", "HH", QM_STEERING_HELP },
  [QM_PROMPT_ARMING] = { "arming", "LHLH", "The alarm is set. Goodbye." },
  [QM_PROMPT_NOT_ARMED] = { "not-armed", "LLLLLL", "The alarm cannot be armed. Goodbye." },
  [QM_PROMPT_DISARMED] = { "disarmed", "HLHL", "The alarm is off. Goodbye." },
  [QM_PROMPT_ALARM] = { "alarm", "HHHLLLHHH", "Alarm. To acknowledge, press 1." },
  [QM_PROMPT_ACKNOWLEDGED] = { "acknowledged", "LHH", "Acknowledged. Goodbye." },
};
G_STATIC_ASSERT (QM_N_PROMPTS < 32);

/* The making of one sound. Its thread has all but @owner until it is done. */
typedef struct {
  QmPrompts *owner; /* NULL once that has gone */
  QmPrompt prompt;
  gchar *path, *text;
  gboolean may_speak;

  GBytes *sound;
  gboolean is_from_file;
  GError *bad_file, *no_speech;
} Job;

struct _QmPrompts {
  QmRoom *room;
  void (*on_made) (gpointer data);
  gpointer data;

  gchar *folder;
  gchar *texts[QM_N_PROMPTS]; /* those that differ from the script */
  GBytes *sounds[QM_N_PROMPTS];
  guint32 to_make, wanted, from_file; /* a bit for each prompt */
  gboolean is_loaded, has_no_speech;
  gboolean has_failed, had_failed; /* in this loading, and in those before */

  Job *job;
  GCancellable *cancellable; /* the job's */
  guint watchdog;
};

guint
qm_prompt_get_milliseconds (GBytes *sound)
{
  return g_bytes_get_size (sound) * 1000 / BYTES_PER_SECOND;
}

/* In the job's thread */

static GBytes *
beep (const gchar *pattern)
{
  gsize length = strlen (pattern) * BEEP_LENGTH;
  gint16 *samples = g_new (gint16, length);

  for (gsize i = 0; i < length; i++) {
    gdouble pitch = pattern[i / BEEP_LENGTH] == 'H' ? HIGH_BEEP : LOW_BEEP;
    gdouble swell = sin (G_PI * (i % BEEP_LENGTH) / BEEP_LENGTH);

    samples[i] = lround (G_MAXINT16 * BEEP_AMPLITUDE * swell * sin (2 * G_PI * pitch * i / RATE));
  }
  return g_bytes_new_take (samples, length * sizeof *samples);
}

static void
collect (GstElement *sink, GstBuffer *buffer, GstPad *pad, GByteArray *sound)
{
  gsize at = sound->len, size = gst_buffer_get_size (buffer);

  if (at + size > MAX_SECONDS * BYTES_PER_SECOND) {
    GST_ELEMENT_ERROR (sink, STREAM, FAILED, ("it is longer than %d s", MAX_SECONDS), (NULL));
    return;
  }
  g_byte_array_set_size (sound, at + size);
  gst_buffer_extract (buffer, 0, sound->data + at, size);
}

static GBytes *
decode (GInputStream *wav, GError **error)
{
  g_autoptr (GstElement) pipeline = qm_elements_parse (error,
      "giostreamsrc name=source ! wavparse ! decodebin ! audioconvert ! audioresample ! "
      "%s ! fakesink name=sink signal-handoffs=true",
      QM_RETURN_CAPS);

  if (!pipeline)
    return NULL;
  gst_object_ref_sink (pipeline);

  g_autoptr (GByteArray) sound = g_byte_array_new ();
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");

  gst_child_proxy_set (GST_CHILD_PROXY (pipeline), "source::stream", wav, NULL);
  g_signal_connect (sink, "handoff", G_CALLBACK (collect), sound);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) end = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
      PATIENCE_SECONDS * GST_SECOND, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

  gst_element_set_state (pipeline, GST_STATE_NULL);
  /* A copy, as the array has grown to as much as twice the size. */
  if (end && GST_MESSAGE_TYPE (end) == GST_MESSAGE_EOS && sound->len > 0)
    return g_bytes_new (sound->data, sound->len);

  if (end && GST_MESSAGE_SRC (end) == GST_OBJECT (sink))
    gst_message_parse_error (end, error, NULL);
  else
    g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA, "it holds no WAV sound");
  return NULL;
}

static GBytes *
read_file (const gchar *path, GCancellable *cancellable, GError **error)
{
  g_autoptr (GFile) file = g_file_new_for_path (path);
  g_autoptr (GFileInputStream) wav = g_file_read (file, cancellable, error);

  return wav ? decode (G_INPUT_STREAM (wav), error) : NULL;
}

static GBytes *
speak (const gchar *text, GCancellable *cancellable, GError **error)
{
  g_autoptr (GBytes) bytes = qm_voice_make_wav (VOICE, text, cancellable, error);
  g_autoptr (GInputStream) wav = bytes ? g_memory_input_stream_new_from_bytes (bytes) : NULL;

  return wav ? decode (wav, error) : NULL;
}

static void
run_job (GTask *task, gpointer unused, gpointer data, GCancellable *cancellable)
{
  Job *job = data;

  if (job->path && g_file_test (job->path, G_FILE_TEST_IS_REGULAR))
    job->sound = read_file (job->path, cancellable, &job->bad_file);
  job->is_from_file = job->sound != NULL;
  /* A text may be too long to say, and then the script's is better than beeps. */
  if (!job->sound && job->may_speak && job->text)
    job->sound = speak (job->text, cancellable, NULL);
  if (!job->sound && job->may_speak)
    job->sound = speak (script[job->prompt].text, cancellable, &job->no_speech);
  if (!job->sound)
    job->sound = beep (script[job->prompt].beeps);
  g_task_return_boolean (task, TRUE);
}

/* In the main thread */

static void start_job (QmPrompts *self);

static void
job_free (Job *job)
{
  g_free (job->path);
  g_free (job->text);
  g_clear_pointer (&job->sound, g_bytes_unref);
  g_clear_error (&job->bad_file);
  g_clear_error (&job->no_speech);
  g_free (job);
}

static void
complain (QmPrompts *self, gchar *reason)
{
  self->has_failed = self->had_failed = TRUE;
  qm_room_report (self->room, NULL, NULL, "prompts", reason);
  g_free (reason);
}

static void
take_result (QmPrompts *self, Job *job)
{
  g_clear_pointer (&self->sounds[job->prompt], g_bytes_unref);
  self->sounds[job->prompt] = g_steal_pointer (&job->sound);
  if (job->is_from_file)
    self->from_file |= 1U << job->prompt;
  else
    self->from_file &= ~(1U << job->prompt);

  if (job->bad_file)
    complain (self, g_strdup_printf ("%s is not used: %s", job->path, job->bad_file->message));
  if (job->no_speech) {
    self->has_no_speech = TRUE;
    complain (self,
        g_strdup_printf ("callers hear beeps for words. Install espeak-ng, and reload (%s)",
            job->no_speech->message));
  }
  if (!self->to_make && self->had_failed && !self->has_failed) {
    self->had_failed = FALSE;
    qm_room_report (self->room, NULL, NULL, "prompts", NULL);
  }
  self->on_made (self->data);
}

static void
on_job_done (GObject *unused, GAsyncResult *result, gpointer data)
{
  Job *job = data;
  QmPrompts *self = job->owner;

  if (self) {
    self->job = NULL;
    g_clear_handle_id (&self->watchdog, g_source_remove);
    g_clear_object (&self->cancellable);
    if (self->is_loaded && g_strcmp0 (job->text, self->texts[job->prompt]) == 0)
      take_result (self, job);
    start_job (self);
  }
  job_free (job);
}

static void
on_job_overdue (gpointer data)
{
  QmPrompts *self = data;

  self->watchdog = 0;
  g_cancellable_cancel (self->cancellable);
}

/* One at a time, as the meeting has more need of the processor. */
static void
start_job (QmPrompts *self)
{
  if (self->job || !self->to_make)
    return;

  guint32 urgent = self->to_make & self->wanted;
  QmPrompt prompt = g_bit_nth_lsf (urgent ? urgent : self->to_make, -1);

  self->to_make &= ~(1U << prompt);
  self->job = g_new (Job, 1);
  *self->job = (Job){ self, prompt,
    self->folder ? g_strdup_printf ("%s/%s.wav", self->folder, script[prompt].name) : NULL,
    g_strdup (self->texts[prompt]), !self->has_no_speech };
  self->cancellable = g_cancellable_new ();
  self->watchdog = g_timeout_add_once (PATIENCE_SECONDS * 1000, on_job_overdue, self);

  g_autoptr (GTask) task = g_task_new (NULL, self->cancellable, on_job_done, self->job);

  g_task_set_task_data (task, self->job, NULL);
  g_task_run_in_thread (task, run_job);
}

void
qm_prompts_load (QmPrompts *self, const gchar *folder)
{
  if (self->is_loaded && !folder && !self->folder && !self->had_failed)
    return;

  g_free (self->folder);
  self->folder = g_strdup (folder);
  self->is_loaded = TRUE;
  self->has_failed = self->has_no_speech = FALSE;
  self->to_make = (1U << QM_N_PROMPTS) - 1;
  self->from_file = 0;
  start_job (self);
}

void
qm_prompts_set_text (QmPrompts *self, QmPrompt prompt, const gchar *text)
{
  g_autofree gchar *plain = g_strdup (text);

  /* eSpeak NG takes brackets for phonemes, and a control character for a command. */
  for (gchar *c = plain; *c; c++) {
    if (*c == '[' || *c == ']' || g_ascii_iscntrl (*c))
      *c = ' ';
  }
  if (g_strcmp0 (plain, self->texts[prompt]) == 0)
    return;

  g_free (self->texts[prompt]);
  self->texts[prompt] = g_steal_pointer (&plain);
  if (self->from_file & 1U << prompt)
    return;
  g_clear_pointer (&self->sounds[prompt], g_bytes_unref);
  self->to_make |= 1U << prompt;
  self->wanted |= 1U << prompt;
  start_job (self);
}

GBytes *
qm_prompts_get (QmPrompts *self, QmPrompt prompt)
{
  self->wanted |= 1U << prompt;
  return self->sounds[prompt];
}

QmPrompts *
qm_prompts_new (QmRoom *room, void (*on_made) (gpointer data), gpointer data)
{
  return g_memdup2 (&(QmPrompts){ room, on_made, data }, sizeof (QmPrompts));
}

static gboolean
is_idle (gpointer self)
{
  return ((QmPrompts *) self)->job == NULL;
}

void
qm_prompts_free (QmPrompts *self)
{
  self->is_loaded = FALSE;
  self->to_make = 0;
  g_cancellable_cancel (self->cancellable);
  qm_wait_until (is_idle, self, 2 * G_TIME_SPAN_SECOND);
  if (self->job)
    self->job->owner = NULL;

  g_clear_handle_id (&self->watchdog, g_source_remove);
  g_clear_object (&self->cancellable);
  for (guint i = 0; i < QM_N_PROMPTS; i++) {
    g_clear_pointer (&self->sounds[i], g_bytes_unref);
    g_free (self->texts[i]);
  }
  g_free (self->folder);
  g_free (self);
}
