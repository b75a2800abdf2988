/* The keypad as docs/quadmeeting.md tells it, beside a real meeting that gets the same random keys
 * and commands. Both must give the same events. Seats are the roster's to decide, so they are only
 * held against what has been announced. */

#pragma once

#include <string.h>

#include "mixer/meeting/meeting.h"

#define N_STATIONS 6
#define N_CODES 2 /* the meeting's, then the alarm's */

typedef struct {
  guint count;
  gint64 last, deaf_until;
} Tries;

typedef struct {
  gboolean is_in, is_steering;
  QmVoice voice;
  GString *typed;          /* since the last silence, right code, join or leave */
  gsize heard[N_CODES];    /* how many of the last of those each code has listened to */
  gsize unjudged[N_CODES]; /* and how many since its last try */
  Tries tries[N_CODES], tries_before[N_CODES];
  gint64 last_key;
  guint told_seat;
} Person;

typedef struct {
  QmMeeting *meeting;
  GString *given, *expected; /* events, but for keys and seats */
  Person people[N_STATIONS];
  const gchar *codes[N_CODES];
  guint n_in;
  gboolean locked;
  gint64 now;
  guint32 verbs_seen;
} Model;

static void
write_event (GString *events, QmVerb verb, guint station, gint value)
{
  const QmVerbInfo *info = qm_verb_info (verb);

  g_string_append_printf (events, "%s:%u=%d ", info->name, info->has_station ? station : 0, value);
}

static void
on_real_event (const QmEvent *event, gpointer data)
{
  Model *model = data;
  guint *told = &model->people[event->station].told_seat;

  model->verbs_seen |= 1u << event->verb;
  if (event->verb == QM_VERB_JOIN || event->verb == QM_VERB_SEAT)
    *told = event->seat;
  if (qm_verb_info (event->verb)->has_station)
    g_assert_cmpuint (event->seat, ==, *told);
  if (event->verb == QM_VERB_LEAVE)
    *told = QM_NO_SEAT;
  if (event->verb != QM_VERB_KEY && event->verb != QM_VERB_SEAT)
    write_event (model->given, event->verb, event->station, event->value);
}

static void
expect (Model *model, QmVerb verb, const Person *person, gint value)
{
  write_event (model->expected, verb, person - model->people, value);
}

static void
expect_change (Model *model, QmVerb verb, const Person *person, gint *setting, gint value)
{
  if (*setting != value)
    expect (model, verb, person, value);
  *setting = value;
}

static void
forget_typing (Person *person)
{
  g_string_truncate (person->typed, 0);
  for (guint i = 0; i < N_CODES; i++) {
    person->heard[i] = person->unjudged[i] = 0;
    person->tries_before[i] = person->tries[i];
  }
}

static void
model_join (Model *model, Person *person)
{
  if (person->is_in)
    return;
  if (model->n_in++ == 0)
    expect (model, QM_VERB_START, person, 0);
  expect (model, QM_VERB_JOIN, person, 0);
  person->is_in = TRUE;
  forget_typing (person);
}

static void
model_leave (Model *model, Person *person)
{
  if (!person->is_in)
    return;
  if (person->is_steering)
    expect (model, QM_VERB_STEER, person, QM_STEER_DONE);
  expect (model, QM_VERB_LEAVE, person, 0);
  person->is_in = person->is_steering = FALSE;
  person->voice = (QmVoice){ 0 };
  forget_typing (person);
  if (--model->n_in == 0) {
    expect_change (model, QM_VERB_LOCK, person, &model->locked, FALSE);
    expect (model, QM_VERB_END, person, 0);
  }
}

/* Returns the pause in seconds. */
static gint
count_try (Tries *tries, gint64 now)
{
  static const gint pauses[] = { 10, 20, 40, 80, 160, 320 };

  tries->count = now - tries->last > G_TIME_SPAN_HOUR ? 1 : tries->count + 1;

  gint pause = tries->count % 3 ? 0 : pauses[MIN (tries->count / 3, G_N_ELEMENTS (pauses)) - 1];

  tries->last = now;
  tries->deaf_until = now + pause * G_TIME_SPAN_SECOND;
  return pause;
}

/* Whether the latest key completes code @i. A wrong try raises @pause, from -1. */
static gboolean
completes_code (Model *model, Person *person, guint i, gint *pause)
{
  const gchar *code = model->codes[i];
  gsize length = strlen (code);

  if (length == 0 || model->now < person->tries[i].deaf_until) {
    person->heard[i] = 0;
    return FALSE;
  }
  person->unjudged[i]++;
  if (++person->heard[i] < length)
    return FALSE;

  const gchar *keys = person->typed->str + person->typed->len - length;
  gboolean is_marked = strchr ("#*", *code) && !strchr (code + 1, *code);

  if (g_str_equal (keys, code))
    return TRUE;
  if (is_marked ? *keys == *code && !strchr (keys + 1, *code) : person->unjudged[i] >= length) {
    gint earned = count_try (&person->tries[i], model->now);

    *pause = MAX (*pause, earned);
    person->unjudged[i] = 0;
  }
  return FALSE;
}

static void
model_dial (Model *model, Person *person)
{
  gint pause = -1;
  gboolean admits = completes_code (model, person, 0, &pause);
  gboolean is_alarm = completes_code (model, person, 1, &pause);

  if (!admits && !is_alarm) {
    if (pause >= 0)
      expect (model, QM_VERB_WRONG_CODE, person, pause);
    return;
  }

  guint right = !admits, other = admits;

  /* A right code with nothing before it was no try at the other. */
  if (g_str_equal (person->typed->str, model->codes[right]))
    person->tries[other] = person->tries_before[other];
  person->tries[right] = (Tries){ 0 };
  forget_typing (person);
  if (admits && !model->locked)
    model_join (model, person);
  else
    expect (model, admits ? QM_VERB_REFUSED : QM_VERB_ALARM_CODE, person, 0);
}

static void
model_step (Model *model, QmVerb verb, const Person *person, gint *db, gboolean louder)
{
  expect_change (model, verb, person, db, CLAMP (*db + (louder ? 3 : -3), -60, 12));
}

static void
model_command (Model *model, Person *person, gchar key)
{
  QmVoice *voice = &person->voice;

  if (key == '1') {
    expect_change (model, QM_VERB_MUTE, person, &voice->muted, !voice->muted);
  } else if (key == '2') {
    expect_change (model, QM_VERB_LOCK, person, &model->locked, !model->locked);
  } else if (key == '4' || key == '6') {
    model_step (model, QM_VERB_LISTEN, person, &voice->listen_db, key == '6');
  } else if (key == '7' || key == '9') {
    model_step (model, QM_VERB_VOLUME, person, &voice->volume_db, key == '9');
  } else if (key == '8') {
    model_leave (model, person);
  } else if (key == '0') {
    person->is_steering = TRUE;
    expect (model, QM_VERB_CAMERA, person, 0);
  }
}

static void
model_press (Model *model, Person *person, gchar key)
{
  static const gchar moves[] = "46285130#*"; /* in the order of QmSteer */
  GString *typed = person->typed;

  if (model->now - person->last_key > 5 * G_TIME_SPAN_SECOND)
    forget_typing (person);
  person->last_key = model->now;
  g_string_append_c (typed, key);

  const gchar *star = strrchr (typed->str, '*');
  gsize length = star ? strlen (star) : 0;

  if (!person->is_in) {
    model_dial (model, person);
  } else if (person->is_steering) {
    if (strchr (moves, key))
      expect (model, QM_VERB_STEER, person, strchr (moves, key) - moves);
    person->is_steering = key != '*';
  } else if (length == 2) {
    model_command (model, person, key);
  } else if (length == 3 && star[1] == '5' && g_ascii_isdigit (key)) {
    expect (model, QM_VERB_VIEW, person, key - '0');
  }
}

static void
assert_agreement (Model *model)
{
  const QmScene *scene = qm_meeting_get_scene (model->meeting);

  g_assert_cmpstr (model->given->str, ==, model->expected->str);
  g_string_truncate (model->given, 0);
  g_string_truncate (model->expected, 0);
  for (guint i = 0; i < N_STATIONS; i++) {
    const Person *person = &model->people[i];

    g_assert_cmpint (qm_roster_find (&scene->roster, i) != NULL, ==, person->is_in);
    g_assert_cmpuint (qm_roster_seat_of (&scene->roster, i), ==, person->told_seat);
    g_assert_cmpmem (&scene->voices[i], sizeof (QmVoice), &person->voice, sizeof (QmVoice));
  }
}

static gboolean
run_real (Model *model, QmVerb verb, guint station, gint value)
{
  return qm_meeting_run (model->meeting, &(QmCommand){ verb, station, value }, model->now, NULL);
}

/* Now and then a finger slips, or hesitates for about as long as is allowed. */
static void
type_keys (Model *model, guint station, const gchar *keys)
{
  for (; *keys; keys++) {
    gchar key = g_test_rand_int_range (0, 12) ? *keys : QM_KEYS[g_test_rand_int_range (0, 16)];

    model->now += g_test_rand_int_range (0, 40) ? G_TIME_SPAN_SECOND / 4
                                                : g_test_rand_int_range (4, 7) * G_TIME_SPAN_SECOND;
    g_assert_true (run_real (model, QM_VERB_KEY, station, key));
    model_press (model, &model->people[station], key);
    assert_agreement (model);
  }
}

#define ONE_OF(array) (array)[g_test_rand_int_range (0, G_N_ELEMENTS (array))]

static void
act_at_random (Model *model, guint station)
{
  static const gchar *const habits[] = { "*1", "*2", "*4*7", "*6*9", "*8", "*8", "*53", "*0",
    "*046", "28#5130", "#999*000", "555555555555" };
  static const gint waits[] = { 1, 6, 6, 10, 20, 320, 3600 };
  Person *person = &model->people[station];
  guint choice = g_test_rand_int_range (0, 40);

  if (choice < 10) {
    type_keys (model, station, ONE_OF (model->codes));
  } else if (choice < 29) {
    type_keys (model, station, ONE_OF (habits));
  } else if (choice < 34) {
    model->now += ONE_OF (waits) * G_TIME_SPAN_SECOND;
  } else if (choice == 34) {
    g_assert_true (run_real (model, QM_VERB_JOIN, station, 0));
    model_join (model, person);
  } else if (choice < 37) {
    g_assert_true (run_real (model, QM_VERB_LEAVE, station, 0));
    model_leave (model, person);
  } else if (choice == 37) {
    run_real (model, QM_VERB_SEAT, station, g_test_rand_int_range (1, 6));
  } else if (choice == 38) {
    qm_meeting_add_station (model->meeting, station, g_test_rand_bit ());
  } else {
    qm_meeting_set_seating (model->meeting, g_test_rand_int_range (1, 6), g_test_rand_bit ());
  }
  assert_agreement (model);
}

/* Returns the verbs that it came upon, a bit each. */
static guint32
use_at_random (const gchar *code, const gchar *alarm_code, guint n_stations)
{
  Model model = { qm_meeting_new (on_real_event, &model), g_string_new (NULL), g_string_new (NULL),
    .codes = { code, alarm_code }, .now = g_test_rand_int_range (0, 400) * G_TIME_SPAN_DAY };

  g_assert_true (qm_meeting_set_code (model.meeting, code));
  g_assert_true (qm_meeting_run (
      model.meeting, &(QmCommand){ QM_VERB_SET_ALARM_CODE, .code = alarm_code }, 0, NULL));
  for (guint i = 0; i < N_STATIONS; i++) {
    qm_meeting_add_station (model.meeting, i, TRUE);
    model.people[i].typed = g_string_new (NULL);
  }
  for (guint i = 0; i < 300; i++)
    act_at_random (&model, g_test_rand_int_range (0, n_stations));

  for (guint i = 0; i < N_STATIONS; i++)
    g_string_free (model.people[i].typed, TRUE);
  g_string_free (model.given, TRUE);
  g_string_free (model.expected, TRUE);
  qm_meeting_free (model.meeting);
  return model.verbs_seen;
}

static void
test_random_use_follows_the_model (void)
{
  static const gchar *const codes[] = { "#123", "*77", "1123", "#1#2", "5", "471100" };
  static const gchar *const alarm_codes[] = { "", "975310", "#9753", "*80", "23", "1123A" };
  /* No key or command gives these events. */
  guint32 seen = 1u << QM_VERB_TALK | 1u << QM_VERB_SIGNAL | 1u << QM_VERB_SET_ALARM_CODE;

  for (guint i = 0; i < 200; i++) {
    const gchar *code = ONE_OF (codes), *alarm_code = ONE_OF (alarm_codes);

    seen |= use_at_random (code, alarm_code, g_test_rand_int_range (1, N_STATIONS + 1));
  }
  g_assert_cmphex (seen, ==, (2u << QM_VERB_ALARM_CODE) - 1);
}
